"""The shortest path of a point among boxes in a square."""

import heapq
import math
from collections.abc import Sequence

Point = tuple[float, float]
# Left, right, bottom and top.
Box = tuple[float, float, float, float]


def crosses(start: Point, end: Point, box: Box) -> bool:
    enters = 0.0
    leaves = 1.0
    for begin, finish, low, high in zip(start, end, box[::2], box[1::2], strict=True):
        times = sorted((bound - begin) / (finish - begin or 1e-300) for bound in (low, high))
        enters = max(enters, times[0])
        leaves = min(leaves, times[1])
    return enters <= leaves


def shortest(boxes: Sequence[Box], side: float, start: Point, goal: Point) -> float:
    """The exact optimum, by A* over the corners that see each other."""
    margin = 1e-6
    corners = [
        (x, y) for box in boxes for x in (box[0] - margin, box[1] + margin) for y in (box[2] - margin, box[3] + margin)
    ]
    unreached = {start, goal, *(corner for corner in corners if min(corner) > 0 and max(corner) < side)}
    open_list = [(0.0, 0.0, start)]
    while open_list:
        _, length, point = heapq.heappop(open_list)
        if point == goal:
            return length
        if point in unreached:
            unreached.remove(point)
            for other in unreached:
                if not any(crosses(point, other, box) for box in boxes):
                    further = length + math.dist(point, other)
                    heapq.heappush(open_list, (further + math.dist(other, goal), further, other))
    return math.inf
