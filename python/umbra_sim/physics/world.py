"""The MuJoCo model: our arm with torque-limited servos, a floor, and obstacles that wait out of reach."""

import xml.etree.ElementTree as ET

import mujoco
import numpy as np
from shape_msgs.msg import SolidPrimitive

from umbra_launch.files import ARM_SRDF, ARM_URDF

from ..arm import CONTROL_PERIOD, Array, SimulatedArm, Spline
from ..simulation import Simulation
from ..stages import ARM_START, JOINTS

# Each obstacle has the type and the dimensions of a SolidPrimitive.
OBSTACLES = {
    "marble": (SolidPrimitive.SPHERE, [0.03]),
    "ball": (SolidPrimitive.SPHERE, [0.09]),
    "crate": (SolidPrimitive.BOX, [0.16, 0.12, 0.2]),
    "plate": (SolidPrimitive.BOX, [0.25, 0.25, 0.01]),
    "pole": (SolidPrimitive.BOX, [0.03, 0.03, 0.4]),
}
FLOOR = (SolidPrimitive.BOX, [4.0, 4.0, 0.1])
FLOOR_CENTRE = np.array([0.0, 0.0, -0.07])
OUT_OF_REACH = np.array([0.0, 0.0, 10.0])

# A servo reaches its joint's greatest torque at this error in radians, and damps with this time constant.
SATURATING_ERROR = 0.025
DAMPING_TIME = 0.03
ROTOR_INERTIA = 0.05


def build_model() -> mujoco.MjModel:
    """Builds the model. MuJoCo reads the URDF itself, and gives each link the mass of its shapes in water."""
    urdf = ET.parse(ARM_URDF).getroot()
    ET.SubElement(ET.SubElement(urdf, "mujoco"), "compiler", fusestatic="false")
    spec = mujoco.MjSpec.from_string(ET.tostring(urdf, encoding="unicode"))
    spec.option.timestep = CONTROL_PERIOD
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    for pair in ET.parse(ARM_SRDF).iter("disable_collisions"):
        spec.add_exclude(bodyname1=pair.attrib["link1"], bodyname2=pair.attrib["link2"])
    for name in JOINTS:
        torque = float(urdf.findall(f"joint[@name='{name}']/limit")[0].attrib["effort"])
        spec.joint(name).armature = ROTOR_INERTIA
        servo = spec.add_actuator(target=name, trntype=mujoco.mjtTrn.mjTRN_JOINT, forcerange=[-torque, torque])
        servo.set_to_position(kp=torque / SATURATING_ERROR, kv=DAMPING_TIME * torque / SATURATING_ERROR)
    for name, (kind, dimensions) in (OBSTACLES | {"floor": FLOOR}).items():
        body = spec.worldbody.add_body(name=name, mocap=True, pos=FLOOR_CENTRE if name == "floor" else OUT_OF_REACH)
        # With no contype of their own, they touch the arm and not each other.
        if kind == SolidPrimitive.SPHERE:
            body.add_geom(name=name, type=mujoco.mjtGeom.mjGEOM_SPHERE, size=[*dimensions, 0, 0], contype=0)
        else:
            body.add_geom(name=name, type=mujoco.mjtGeom.mjGEOM_BOX, size=np.array(dimensions) / 2, contype=0)
    return spec.compile()


class PhysicalArm(SimulatedArm):
    """An arm whose servos track the controller's spline, with gravity compensation. It reports MuJoCo's state."""

    def __init__(self, simulation: Simulation, namespace: str) -> None:
        super().__init__(simulation, namespace, ARM_START)
        self.model = build_model()
        self._data = mujoco.MjData(self.model)
        self._scratch = mujoco.MjData(self.model)
        self._own_geoms = np.flatnonzero(self.model.geom_contype)
        self.reset(self.positions[-1])

    def reset(self, positions: Array) -> None:
        """Puts the arm at rest at these positions, moves every obstacle out of reach, and clears the contacts."""
        self.contacts: set[str] = set()
        self.worst_lag = 0.0
        self.spline = Spline(np.array(self.times[-1:]), positions[None], 0 * positions[None])
        mujoco.mj_resetData(self.model, self._data)
        self._data.qpos[:] = positions
        mujoco.mj_forward(self.model, self._data)

    def place(self, obstacle: str, centre: Array) -> None:
        self._data.mocap_pos[self.model.body(obstacle).mocapid[0]] = centre

    def link_at(self, link: str, positions: Array) -> Array:
        self._pose(positions)
        return np.array(self._scratch.body(link).xipos)

    def clearance(self, positions: Array, obstacle: str, centre: Array) -> float:
        """Returns how far the arm would be from an obstacle, up to half a metre."""
        self._scratch.mocap_pos[self.model.body(obstacle).mocapid[0]] = centre
        self._pose(positions)
        other = self.model.geom(obstacle).id
        return float(
            min(mujoco.mj_geomDistance(self.model, self._scratch, g, other, 0.5, None) for g in self._own_geoms)
        )

    def _pose(self, positions: Array) -> None:
        self._scratch.qpos[:] = positions
        mujoco.mj_kinematics(self.model, self._scratch)

    def _cycle(self, time: float) -> tuple[Array, Array]:
        position, velocity = self.spline.at(time - CONTROL_PERIOD)
        data = self._data
        data.ctrl[:] = position + DAMPING_TIME * velocity + data.qfrc_bias / self.model.actuator_gainprm[:, 0]
        mujoco.mj_step(self.model, data)
        for geoms in data.contact.geom:
            self.contacts.add(" and ".join(self.model.body(body).name for body in self.model.geom_bodyid[geoms]))
        self.worst_lag = max(self.worst_lag, float(np.abs(data.qpos - self.spline.at(time)[0]).max()))
        return data.qpos.copy(), data.qvel.copy()
