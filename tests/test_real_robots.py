"""The command line on the robots of PyPI's example-robot-data, judged by the independent checker.

A few are tried by default. UMBRA_ALL_ROBOTS=1 loads every URDF of the package, and plans for every arm.
"""

import importlib.metadata
import json
import os
import re
import subprocess

import coal
import numpy as np
import pinocchio as pin
import pytest

ALL = bool(os.environ.get("UMBRA_ALL_ROBOTS"))
SHARE = importlib.metadata.distribution("example-robot-data").locate_file("cmeel.prefix/share")
URDFS = {str(path.relative_to(SHARE)).split("/", 2)[2]: path for path in sorted(SHARE.rglob("*.urdf"))}

# These two are faulty as they are published.
REFUSED = {
    "alex_description/urdf/alex_psyonic_hands.urdf": 'joint "Left_index_q2": it mimics "index_q1"',
    "ur_description/urdf/ur3.urdf": "<robot> on line 6 holds no <link>",
}

# The name of a URDF, that of its SRDF, and a pattern for the joints to plan.
SOME_ARMS = [
    ("ur5_robot", None, ".*"),
    ("panda", "panda", "panda_joint.*"),
    ("baxter", None, "(left|right)_[sew].*"),
    ("tiago_no_hand", None, "torso_lift.*|arm_.*"),
]
OTHER_ARMS = [
    *((f"ur{size}_{kind}", None, ".*") for size in (3, 5) for kind in ("gripper", "joint_limited_robot")),
    *((name, None, ".*") for name in ("ur3_robot", "ur10_robot", "ur10_joint_limited_robot", "kinova", "xarm7")),
    *((name, None, ".*") for name in ("z1", "so100", "so101", "finger_edu", "talos_left_arm")),
    *((name, None, "panda_joint.*") for name in ("panda", "panda_collision")),
    *((name, name, ".*") for name in ("ur3_gripper", "ur5_gripper", "xarm7")),
    *((name, None, "torso_lift.*|arm_.*") for name in ("tiago", "tiago_dual", "tiago_pro")),
    ("pr2", "pr2", "torso_lift.*|[lr]_(shoulder|upper_arm|elbow|forearm|wrist).*"),
]


def umbra(*arguments):
    done = subprocess.run(["umbra", "plan", "--json", *arguments], capture_output=True, text=True)
    assert done.returncode in (0, 1, 2), done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", URDFS if ALL else REFUSED)
def test_a_urdf_loads_or_its_fault_is_named(name):
    result = umbra("--urdf", URDFS[name], "--goal-state", "none")
    assert REFUSED.get(name, 'there is no group_state "none"') in result["message"]


class Arm:
    def __init__(self, checker, urdf, srdf, pattern):
        urdf = next(SHARE.rglob(f"{urdf}.urdf"))
        srdf = srdf and next(SHARE.rglob(f"{srdf}.srdf"))
        self.checker = checker
        self.rng = np.random.default_rng(0)
        self.options = ["--urdf", urdf, *(["--srdf", srdf] if srdf else [])]
        self.robot = robot = checker.Robot(urdf, srdf, [SHARE], [])
        limits = {name: joint.find("limit") for name, joint in robot.joints.items() if joint.get("type") != "fixed"}
        limits = {name: limit for name, limit in limits.items() if name not in robot.mimics}
        robot.planned = [name for name in limits if re.fullmatch(pattern, name)]
        self.ranges = {name: self.range(name) for name in limits}
        # Others stand where Umbra puts a joint that a request leaves out, but a gripper is half open.
        self.rest = {
            name: 0.0 if low <= 0 <= high and "finger" not in name else (low + high) / 2
            for name, (low, high) in self.ranges.items()
        }
        self.speeds = np.array([float(limits[name].get("velocity")) or 1.0 for name in robot.planned])
        self.limits = {"joint_limits": {n: {"has_acceleration_limits": True, "max_acceleration": 9} for n in limits}}

    def range(self, name):
        joint = self.robot.joints[name]
        if joint.get("type") == "continuous":
            return -np.pi, np.pi
        limit = joint.find("limit")
        soft = joint.find("safety_controller")
        soft = {} if soft is None else soft.attrib
        low = float(limit.get("lower"))
        high = float(limit.get("upper"))
        return max(low, float(soft.get("soft_lower_limit", low))), min(high, float(soft.get("soft_upper_limit", high)))

    def excuse(self):
        """Takes over the pairs that Umbra says always touch, after trying them in postures of our own."""
        warnings = umbra(*self.options, "--goal-state", "none")["warnings"]
        pairs = [pair for text in warnings if "touch in each" in text for pair in json.loads(text.split(": ", 1)[1])]
        for _ in range(10):
            shapes = self.shapes({name: self.rng.uniform(*ends) for name, ends in self.ranges.items()})
            for pair in pairs:
                first, second = ([part for link, part in shapes if link == name] for name in pair)
                assert any(meet(a, b) for a in first for b in second), pair
        self.robot.allowed |= set(map(frozenset, pairs))

    def shapes(self, positions):
        """Each shape's link, with its geometry and its pose."""
        model = self.robot.model
        geometry = self.robot.geometry
        placed = pin.GeometryData(self.robot.geometry)
        pin.updateGeometryPlacements(model, model.createData(), geometry, placed, self.robot.configuration(positions))
        poses = [coal.Transform3s(pose.rotation, pose.translation) for pose in placed.oMg]
        return [(self.robot.link(i), (it.geometry, poses[i])) for i, it in enumerate(geometry.geometryObjects)]

    def problems(self):
        """A start and a goal that are free, and a ball that blocks the straight way between them."""
        planned = self.robot.planned
        empty = self.checker.World(self.robot, [], self.rest)
        low, high = np.array([self.ranges[name] for name in planned]).T
        outermost = max(range(self.robot.geometry.ngeoms), key=lambda shape: len(self.robot.movers(shape)))
        rest = np.array([self.rest[name] for name in planned])
        for _ in range(1000):
            # Few postures of two arms are free, but more of those near the rest.
            start = rest + self.rng.random() * (self.rng.uniform(low, high) - rest)
            goal = np.clip(start + self.rng.uniform(-1, 1, len(start)) * np.minimum(1, self.speeds), low, high)
            if empty.contact(start) or empty.contact(goal):
                continue
            shape, pose = self.shapes(self.rest | dict(zip(planned, (start + goal) / 2, strict=True)))[outermost][1]
            shape.computeLocalAABB()
            place = {"position": pose.transform(shape.aabb_center).tolist()}
            ball = {"id": "ball", "primitives": [{"type": "sphere", "dimensions": [0.03]}], "primitive_poses": [place]}
            scene = {"world": {"collision_objects": [ball]}}
            world = self.checker.World(self.robot, [scene], self.rest)
            if world.contact((start + goal) / 2) and not (world.contact(start) or world.contact(goal)):
                state = self.rest | dict(zip(planned, start.tolist(), strict=True))
                targets = [{"joint_name": n, "position": at} for n, at in zip(planned, goal.tolist(), strict=True)]
                start_state = {"joint_state": {"name": list(state), "position": list(state.values())}}
                yield scene, {"start_state": start_state, "goal_constraints": [{"joint_constraints": targets}]}

    def plan(self, scene, request, folder):
        files = []
        for flag, content in (("scene", scene), ("request", request), ("joint-limits", self.limits)):
            (folder / flag).write_text(json.dumps(content))
            files += [f"--{flag}", folder / flag]
        return umbra(*self.options, *files, "--time", "20")


def meet(first, second):
    """Whether two placed shapes touch, or one's centre lies in the other's box: to Coal a mesh is hollow."""
    request = coal.CollisionRequest()
    request.security_margin = 1e-4
    return (
        coal.collide(*first, *second, request, coal.CollisionResult()) or holds(first, second) or holds(second, first)
    )


def holds(outer, inner):
    for shape, _ in (outer, inner):
        shape.computeLocalAABB()
    return outer[0].aabb_local.contain(outer[1].inverse().transform(inner[1].transform(inner[0].aabb_center)))


@pytest.mark.parametrize(("urdf", "srdf", "joints"), SOME_ARMS + (OTHER_ARMS if ALL else []))
def test_an_arm_goes_round_a_ball(checker, tmp_path, urdf, srdf, joints):
    arm = Arm(checker, urdf, srdf, joints)
    arm.excuse()
    refusals = []
    for scene, request in arm.problems():
        result = arm.plan(scene, request, tmp_path)
        # Umbra is stricter than the checker: its closed meshes are solid, and fewer links count as neighbours.
        if result["status"] in ("start_in_collision", "goal_in_collision") and len(refusals) < 5:
            refusals.append(result["message"])
            continue
        assert result["status"] == "solved", [*refusals, result["message"]]
        arm.robot.planned = result["joint_names"]
        assert checker.check(result, arm.robot, scene, request, [], arm.limits) == []
        return
    pytest.fail(f"no problem was posed that has a free start and goal: {refusals}")
