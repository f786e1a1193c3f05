"""An arm with elastic joints under gravity. MuJoCo does the physics of links and springs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from xml.etree import ElementTree

import mujoco

from flexjoint_adaptive.sim.servo import Servo, ServoFigures
from flexjoint_adaptive.sim.signals import ENCODER_STEP, DelayLine, quantise

_TABLE = 2000.0  # [N/m] Harder than a small arm, and soft enough for the step.
_TABLE_DAMPING = 0.005  # [s] Times that stiffness: a link does not bounce.
_LONGEST_STEP = 0.0005
_FRICTION_TIME = 0.002  # [s] MuJoCo's dry friction creeps unless its constraint is this hard.


@dataclass(frozen=True)
class ArmFigures:
    """The true figures of an arm beyond its URDF.

    `stiffness` [Nm/rad] has an entry per joint. Friction is in proportion to it: `viscous` [s] and
    `coulomb` [rad]. The links weigh `mass_scale` times what the URDF says, and the base is turned
    by `tilt` [rad] about its y axis. `servo` gives the servos' figures other than lag and delay.

    A spring may stand for a servo's own position loop. It then has a `damping` [Nm s/rad], gives
    at most `torque` [Nm] with that, and turns a rotor whose `armature` [kg m²] adds to the link's.
    """

    stiffness: tuple[float, ...]
    lag: float = 0.025
    delay: float = 0.004
    viscous: float = 0.002
    coulomb: float = 0.001
    mass_scale: float = 1.0
    encoder_step: float = ENCODER_STEP
    tilt: float = 0.0
    servo: ServoFigures = ServoFigures(speed=math.inf)
    damping: float = 0.0
    torque: float = math.inf
    armature: float = 0.0


class ArmRig:
    """Starts at rest at `start` [rad], or at zero, with each spring wound to carry its load."""

    def __init__(
        self, urdf: str, joints: Sequence[str], figures: ArmFigures, start: Sequence[float] = ()
    ) -> None:
        self.figures = figures
        self._model = build_model(urdf, joints, figures)
        self._data = mujoco.MjData(self._model)
        self._indices = [int(self._model.joint(name).qposadr[0]) for name in joints]
        self._tip = int(self._model.joint(joints[-1]).bodyid[0])
        self._data.qpos[self._indices] = start or 0.0
        mujoco.mj_forward(self._model, self._data)
        loads = self._data.qfrc_bias[self._indices].tolist()
        rows = zip(self.position, loads, figures.stiffness, strict=True)
        motors = [angle + load / stiffness for angle, load, stiffness in rows]
        servo = replace(figures.servo, lag=figures.lag, delay=figures.delay)
        self._servos = [Servo(servo, motor) for motor in motors]
        self._commands = DelayLine(figures.delay, list(map(servo.holding, motors, loads)))
        self._data.ctrl[:] = motors
        self._blocked: list[float] = []
        self.table = -math.inf
        """The height [m] of a table, which the last link's origin presses with `force` [N]."""
        self.force = self._depth = 0.0
        mujoco.mj_forward(self._model, self._data)

    @property
    def height(self) -> float:
        return float(self._data.xpos[self._tip, 2])

    @property
    def position(self) -> list[float]:
        return self._data.qpos[self._indices].tolist()

    def add_payload(self, mass: float) -> None:
        """Add `mass` [kg] at the last link's centre of mass. A negative one is put down."""
        self._model.body_mass[self._tip] += mass
        mujoco.mj_setConst(self._model, mujoco.MjData(self._model))

    def push(self, torque: float) -> None:
        """Let `torque` [Nm] act on every joint's link."""
        self._data.qfrc_applied[self._indices] = torque

    def block(self, blocked: bool) -> None:
        """Hold every link where it is, or let go."""
        self._blocked = (self._blocked or self.position) if blocked else []

    def command(self, setpoints: Sequence[float], presets: Sequence[float]) -> None:
        self._commands.send(list(setpoints))

    def advance(self, dt: float) -> None:
        for setpoints, step in self._commands.steps(dt, _LONGEST_STEP):
            loads = self._data.actuator_force.tolist()
            for servo, target, load in zip(self._servos, setpoints, loads, strict=True):
                servo.advance(target, load, step)
            self._data.ctrl[:] = [s.position - s.velocity * step for s in self._servos]
            before, self._depth = self._depth, max(self.table - self.height, 0.0)
            self.force = table_force(self._depth, before, step)
            self._data.xfrc_applied[self._tip, 2] = self.force
            self._model.opt.timestep = step
            mujoco.mj_step(self._model, self._data)
            if self._blocked:
                self._data.qpos[self._indices], self._data.qvel[:] = self._blocked, 0.0

    def read(self) -> tuple[list[float], list[Sequence[float]]]:
        step = self.figures.encoder_step
        links = [quantise(angle, step) for angle in self.position]
        return links, [(quantise(servo.position, step),) for servo in self._servos]


def table_force(depth: float, before: float, step: float) -> float:
    """On a link that is `depth` [m] inside a table, and was `before` that one `step` ago [N]."""
    return _TABLE * max(depth + _TABLE_DAMPING * (depth - before) / step, 0.0)


def build_model(urdf: str, joints: Sequence[str], figures: ArmFigures) -> mujoco.MjModel:
    spec = mujoco.MjSpec.from_string(_bare(urdf, joints))
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    for name, stiffness in zip(joints, figures.stiffness, strict=True):
        # A position actuator is a linear spring to its control.
        actuator = spec.add_actuator(target=name, trntype=mujoco.mjtTrn.mjTRN_JOINT)
        actuator.set_to_position(kp=stiffness, kv=figures.damping)
        if figures.torque < math.inf:
            actuator.forcerange = [-figures.torque, figures.torque]
    model = spec.compile()
    down = model.opt.gravity[2]
    model.opt.gravity[:] = -down * math.sin(figures.tilt), 0.0, down * math.cos(figures.tilt)
    model.body_mass[:] *= figures.mass_scale
    model.body_inertia[:] *= figures.mass_scale
    for name, stiffness in zip(joints, figures.stiffness, strict=True):
        index = model.joint(name).dofadr[0]
        model.dof_armature[index] = figures.armature
        model.dof_damping[index] = figures.viscous * stiffness
        model.dof_frictionloss[index] = figures.coulomb * stiffness
        model.dof_solref[index, 0] = _FRICTION_TIME
    mujoco.mj_setConst(model, mujoco.MjData(model))
    return model


def _bare(urdf: str, joints: Sequence[str]) -> str:
    """The URDF without shapes, whose meshes may be absent, and with the other joints fixed."""
    try:
        robot = ElementTree.fromstring(urdf.strip())
    except ElementTree.ParseError as error:
        raise ValueError(f"it is not XML ({error})") from None
    for link in robot.findall("link"):
        for shape in link.findall("visual") + link.findall("collision"):
            link.remove(shape)
    found = {joint.get("name"): joint for joint in robot.findall("joint")}
    for name in joints:
        if name not in found:
            raise ValueError(f"it has no joint '{name}'")
        joint = found.pop(name)
        for limit in joint.findall("limit"):
            limit.set("effort", "1e9")  # A spring has no effort limit.
            if joint.get("type") == "continuous":  # MuJoCo 3 would still keep to its range.
                limit.attrib.pop("lower", None)
                limit.attrib.pop("upper", None)
    for joint in found.values():
        joint.set("type", "fixed")
    return ElementTree.tostring(robot, encoding="unicode")
