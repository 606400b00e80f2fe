"""What the tests of Nav2's interface share."""

import numpy as np
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped, Transform, TransformStamped, Vector3
from move_group import connect
from nav2_msgs.action import ComputePathToPose
from nav2_msgs.srv import IsPathValid
from nav_msgs.msg import MapMetaData, OccupancyGrid, Path
from rclpy.action import ActionClient
from std_msgs.msg import Header
from umbra_planner.srv import FollowVehicleGoal

from umbra_sim.messages import LATCHED, planar, pose, to_stamp
from umbra_sim.planner import Planner
from umbra_sim.stages import CELL, hall, occupancy_grid

WEST = (1.5, 3.5, 0.0)
EAST = (9.0, 3.5, 0.0)
EXACT = {"goal_tolerance": 0.0, "yaw_tolerance": 0.0, "improve_time": 0.0}
Result = ComputePathToPose.Result


def stamped(place, frame="map"):
    return PoseStamped(header=Header(frame_id=frame), pose=pose(*place[:2], yaw=place[2]))


def poses_of(path):
    return np.array([planar(one.pose) for one in path.poses])


def length(poses):
    return np.hypot(*np.diff(poses[:, :2], axis=0).T).sum()


def costmap(*areas):
    """The hall, with a value in each area: (left, bottom, right, top, value), in metres."""
    grid = occupancy_grid(hall())
    cells = np.frombuffer(grid.data, np.int8).reshape(grid.info.height, grid.info.width)
    for *corners, value in areas:
        left, bottom, right, top = np.rint(np.array(corners) / CELL).astype(int)
        cells[bottom:top, left:right] = value
    return grid


def transform(parent, child, place, seconds=0.0):
    moved = Transform(translation=Vector3(x=place[0], y=place[1]), rotation=pose(0, 0, yaw=place[2]).orientation)
    header = Header(frame_id=parent, stamp=to_stamp(seconds))
    return TransformStamped(header=header, child_frame_id=child, transform=moved)


class Navigator:
    """Asks as Nav2's behaviour tree does."""

    def __init__(self, simulation, namespace="/vehicle"):
        self.simulation = simulation
        self.namespace = namespace
        self.plans = []
        self.client = ActionClient(simulation.node, ComputePathToPose, f"{namespace}/compute_path_to_pose")
        simulation.node.create_subscription(Path, f"{namespace}/plan", self.plans.append, 10)
        self.validity = connect(simulation, IsPathValid, f"{namespace}/is_path_valid")
        simulation.run_until(self.client.server_is_ready, "the action")
        simulation.run_for(0.3)

    def wait(self, future):
        self.simulation.run_until(future.done, "the action's server")
        return future.result()

    def send(self, goal=EAST, start=WEST, planner="GridBased", frame="map"):
        request = ComputePathToPose.Goal(goal=stamped(goal, frame), planner_id=planner, use_start=start is not None)
        request.start = stamped(start or (0, 0, 0))
        handle = self.wait(self.client.send_goal_async(request))
        assert handle.accepted
        return handle

    def ask(self, *arguments, **fields):
        reply = self.wait(self.send(*arguments, **fields).get_result_async())
        assert reply.status == (GoalStatus.STATUS_ABORTED if reply.result.error_code else GoalStatus.STATUS_SUCCEEDED)
        return reply.result

    def path(self, *arguments, **fields):
        result = self.ask(*arguments, **fields)
        assert (result.error_code, result.error_msg) == (0, "")
        return poses_of(result.path)

    def until(self, condition, *arguments, **fields):
        """Asks until a message that is on its way has had its effect."""
        for _ in range(100):
            if condition(result := self.ask(*arguments, **fields)):
                return result
            self.simulation.run_for(0.1)
        raise AssertionError(f"the last answer was {result.error_code}: {result.error_msg}")

    def judge(self, path):
        return self.simulation.call(self.validity, IsPathValid.Request(path=path))


class Floor(Navigator):
    """A node for a vehicle, on a map that a test may replace."""

    def __init__(self, shared, name, **parameters):
        simulation, started = shared
        self.maps = simulation.node.create_publisher(OccupancyGrid, f"/{name}/map", LATCHED)
        self.planner = started(Planner(simulation, f"/{name}", FollowVehicleGoal, EXACT | parameters))
        super().__init__(simulation, f"/{name}")

    def lay(self, *areas, size=400, resolution=0.05, origin=(-10.0, -10.0, 0.0)):
        """Each area is a column, a row, a width, a height and a value."""
        cells = np.zeros((size, size), np.int8)
        for left, bottom, width, height, value in areas:
            cells[bottom : bottom + height, left : left + width] = value
        info = MapMetaData(resolution=resolution, width=size, height=size, origin=pose(*origin[:2], yaw=origin[2]))
        self.grid = OccupancyGrid(header=Header(frame_id="map"), info=info)
        self.grid.data.frombytes(cells.tobytes())
        self.maps.publish(self.grid)
        self.simulation.run_for(0.3)

    def allows(self, *poses):
        return self.judge(Path(header=Header(frame_id="map"), poses=[stamped(each) for each in poses])).is_valid


def bends(result):
    return result.error_code == 0 and np.ptp(poses_of(result.path)[:, 1]) > 0.1
