"""An arm's true figures, and the MuJoCo model that they and its URDF make."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from xml.etree import ElementTree

import mujoco

from flexjoint_adaptive.sim.plant import PlantFigures
from flexjoint_adaptive.sim.servo import ServoFigures
from flexjoint_adaptive.sim.signals import ENCODER_STEP

TOOL = "flexjoint tool"  # The body at the tool's origin, which takes its payload and its forces.
_FRICTION_TIME = 0.002  # [s] MuJoCo's dry friction creeps unless its constraint is this hard.


@dataclass(frozen=True)
class JointFigures:
    """One joint's own figures: the springs, friction, servo and encoder of `plant`.

    A qbmove starts at `preset` [rad]. A `linear` joint has one motor and the arm's `stiffness`.
    """

    plant: PlantFigures
    preset: float = 0.5
    linear: bool = False


@dataclass(frozen=True)
class ArmFigures:
    """The true figures of an arm beyond its URDF.

    `stiffness` [Nm/rad] has an entry per joint. Friction is in proportion to it: `viscous` [s] and
    `coulomb` [rad]. The links weigh `mass_scale` times what the URDF says, and the base is turned
    by `tilt` [rad] about its y axis. `servo` gives the servos' figures other than lag and delay.

    A spring may stand for a servo's own position loop. It then has a `damping` [Nm s/rad], gives
    at most `torque` [Nm] with that, and turns a rotor whose `armature` [kg m²] adds to the link's.

    `joints`, if given, has an entry per joint, which replaces the shared friction, servo and
    encoder. `tool` names the URDF's link that is the tool.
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
    joints: tuple[JointFigures, ...] = ()
    tool: str = ""

    def each_joint(self) -> tuple[JointFigures, ...]:
        servo = replace(self.servo, lag=self.lag, delay=self.delay)
        shared = PlantFigures(servo=servo, encoder_step=self.encoder_step)
        return self.joints or tuple(
            JointFigures(
                replace(shared, viscous=self.viscous * k, coulomb=self.coulomb * k), linear=True
            )
            for k in self.stiffness
        )


def build_model(urdf: str, joints: Sequence[str], figures: ArmFigures) -> mujoco.MjModel:
    spec = mujoco.MjSpec.from_string(_bare(urdf, joints))
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    for name, stiffness in zip(joints, figures.stiffness, strict=True):
        # A position actuator is a linear spring to its control.
        actuator = spec.add_actuator(target=name, trntype=mujoco.mjtTrn.mjTRN_JOINT)
        actuator.set_to_position(kp=stiffness, kv=figures.damping)
        if figures.torque < math.inf:
            actuator.forcerange = [-figures.torque, figures.torque]
    if figures.tool:
        _add_tool(spec, figures.tool)
    model = spec.compile()
    down = model.opt.gravity[2]
    model.opt.gravity[:] = -down * math.sin(figures.tilt), 0.0, down * math.cos(figures.tilt)
    model.body_mass[:] *= figures.mass_scale
    model.body_inertia[:] *= figures.mass_scale
    for name, joint in zip(joints, figures.each_joint(), strict=True):
        index = model.joint(name).dofadr[0]
        model.dof_armature[index] = figures.armature
        model.dof_damping[index] = joint.plant.viscous
        model.dof_frictionloss[index] = joint.plant.coulomb
        model.dof_solref[index, 0] = _FRICTION_TIME
    mujoco.mj_setConst(model, mujoco.MjData(model))
    return model


def _add_tool(spec: mujoco.MjSpec, frame: str) -> None:
    links = {body.name: body for body in spec.bodies[1:]}
    if frame not in links:
        raise ValueError(f"it has no link '{frame}' for `tool.frame`, only {', '.join(links)}")
    spec.compiler.fusestatic = False  # Or the tool would melt into the link that carries it.
    links[frame].add_body(name=TOOL)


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
