"""The simulator's parameters, and which of them apply to a given robot."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from flexjoint_adaptive.settings.controller import DEFLECTION_SENSOR, JOINTS, MOTORS, OUTPUT
from flexjoint_adaptive.settings.parameter import Parameter, ParameterError, expand, resolve
from flexjoint_adaptive.settings.robot import named
from flexjoint_adaptive.sim.plant import PlantFigures
from flexjoint_adaptive.sim.sensors import SensorFigures
from flexjoint_adaptive.sim.servo import ServoFigures

_LINK, _SERVO = PlantFigures(), ServoFigures()
PER_JOINT = "per_joint."
_OF_ARMS = ("arm.", "tool.")
# What a joint of an arm takes of `plant`: always, with a `curve`, and as a qbmove.
_ON_ARMS = ("position", "viscous", "coulomb", "curve", "push", "blocked")
_WITH_A_CURVE = ("top_torque",)
_AS_A_QBMOVE = ("springs", "exponents", "preset", "preset_speed")
MOST_PRESET = 0.8  # [rad] A qbmove's springs go no further.

# fmt: off
TABLE = (
    JOINTS,
    replace(MOTORS, derived="no motors are published"),
    DEFLECTION_SENSOR,
    OUTPUT,
    Parameter("rate", "number", 200.0, "How often joint states are published.", "Hz", 20.0, 2000.0),
    Parameter("lockstep", "flag", False,
              "Publish `/clock`, and hold it until each state is answered. The other nodes then "
              "need `use_sim_time`, and the controller the same `rate`."),
    Parameter("robot_description", "text", "",
              "A URDF to run as an elastic arm in MuJoCo. Without it, each joint is a qbmove."),
    Parameter("encoder_step", "number", _LINK.encoder_step,
              "The resolution of every encoder.", "rad", 0, 0.1),
    Parameter("sensor.noise", "number", 0.0, "The RMS noise on every angle.", "rad", 0, 0.1),
    Parameter("sensor.spikes", "number", 0.0,
              "The share of a turning motor's readings that are too high.", "", 0, 1),
    Parameter("sensor.spike_height", "number", SensorFigures().spike_height,
              "The largest error of such a reading.", "rad", -100, 100),
    Parameter("sensor.delay", "number", 0.0,
              "The dead time on the way in: how old a state is when it is published.", "s", 0, 0.5),
    Parameter("sensor.link_zero", "number", 0.0,
              "An offset on every link's reading.", "rad", -99, 99),
    Parameter("sensor.link_scale", "number", 1.0,
              "The factor on every link's reading; −1 counts the other way.", "", -1e4, 1e4),
    Parameter("sensor.links", "flag", True, "False leaves the links out of the states."),
    Parameter("servo.reduction", "number", 1.0,
              "The gear ratio: how far a motor's reading and command change for each radian on "
              "the link's side.", "", -1e6, 1e6),
    Parameter("servo.zero", "number", 0.0,
              "A motor's reading and command when the link is at zero.", "rad", -1e9, 1e9),
    Parameter("servo.geared_commands", "flag", True,
              "If false, commands are angles on the link's side of the gear."),
    Parameter("servo.lag", "number", _SERVO.lag,
              "The time by which a motor trails a ramp.", "s", 0.001, 0.5),
    Parameter("servo.delay", "number", _SERVO.delay,
              "The dead time before a motor starts to answer a setpoint.", "s", 0, 0.5),
    Parameter("servo.kind", "text", _SERVO.kind,
              "The servos' model. The spring pushes back on a `torque` one.",
              choices=("first_order", "second_order", "torque")),
    Parameter("servo.speed", "number", _SERVO.speed, "A motor's top speed.", "rad/s", 0.01, 1000),
    Parameter("servo.stiction", "number", _SERVO.stiction,
              "The dead band: the error below which a motor does not move.", "rad", 0, 0.2),
    Parameter("servo.give", "number", _SERVO.give,
              "How far a load turns a motor away from its setpoint.", "rad/Nm", 0, 1e9),
    Parameter("servo.damping_ratio", "number", _SERVO.damping_ratio,
              "The damping ratio of a `second_order` servo.", "", 0.1, 5),
    Parameter("plant.position", "number", 0.0, "Where a joint's link starts.", "rad", -100, 100),
    Parameter("plant.preset", "number", 0.5,
              "A qbmove's stiffness preset at the start.", "rad", -3, 3),
    Parameter("plant.preset_speed", "number", 1.0,
              "How fast the preset moves to a newly published value.", "rad/s", 0.01, 100),
    Parameter("plant.inertia", "number", _LINK.inertia, "The link's inertia.", "kg m²", 1e-7, 100),
    Parameter("plant.springs", "numbers", list(_LINK.springs),
              "The factor k of each of a qbmove's two springs. A spring's torque is "
              "k·sinh(a·deflection).", "Nm", 1e-12, 1e9),
    Parameter("plant.exponents", "numbers", list(_LINK.exponents),
              "The exponent a of each of those springs.", "1/rad", 0.1, 12),
    Parameter("plant.curve", "numbers", [0.0],
              "Gives the joint one motor and one spring instead. The entries are the factors of "
              "δ, δ³, δ⁵ and so on in its torque, where δ is the deflection.", "Nm/radⁿ", 0, 1e15),
    Parameter("plant.top_torque", "number", 0.0,
              "The torque at which the spring of `plant.curve` levels off; 0 for none.",
              "Nm", 0, 1e12),
    Parameter("plant.string", "numbers", [0.0],
              "Puts twisted strings between the motor and that spring: their length, their "
              "radius and the pulley's radius.", "m", 0, 1e3),
    Parameter("plant.gravity", "number", 0.0,
              "The torque of gravity on the link when it is horizontal.", "Nm", -1e8, 1e8),
    Parameter("plant.level", "number", 0.0,
              "The angle at which the link is horizontal.", "rad", -7, 7),
    Parameter("plant.cable", "number", 0.0,
              "The stiffness of a cable that pulls the link back to zero.", "Nm/rad", 0, 1e8),
    Parameter("plant.viscous", "number", _LINK.viscous,
              "The link's viscous friction.", "Nm s/rad", 0, 1e6),
    Parameter("plant.coulomb", "number", _LINK.coulomb,
              "The link's dry friction while it slides.", "Nm", 0, 1e8),
    Parameter("plant.load_friction", "number", 0.0,
              "The fraction of the spring's torque that adds to the dry friction.", "", 0, 0.9),
    Parameter("plant.stiction", "number", _LINK.stiction,
              "The extra friction that a link at rest must overcome.", "Nm", 0, 10),
    Parameter("plant.backlash", "number", _LINK.backlash, "The joint's free play.", "rad", 0, 0.2),
    Parameter("plant.hysteresis", "number", _LINK.hysteresis,
              "The fraction by which the spring's torque is higher while it is loaded, and lower "
              "while it is unloaded.", "", 0, 0.5),
    Parameter("plant.payload", "number", 0.0,
              "Inertia that is added to the link.", "kg m²", 0, 100, live=True),
    Parameter("plant.weight", "number", 0.0,
              "A payload's torque, which is added to `plant.gravity`.", "Nm", -1e3, 1e3, live=True),
    Parameter("plant.push", "number", 0.0,
              "A steady external torque on the link.", "Nm", -100, 100, live=True),
    Parameter("push.torque", "number", 0.1,
              "The torque that the service `~/push` applies.", "Nm", -1e4, 1e4, live=True),
    Parameter("push.duration", "number", 2.0, "How long that push lasts.", "s", 0, 3600, live=True),
    Parameter("plant.blocked", "flag", False,
              "Holds the link, or the whole arm, where it is.", live=True),
    Parameter("arm.stiffness.<joint>", "number", 50.0,
              "The stiffness of an arm's joint that has one motor and no `plant.curve`.",
              "Nm/rad", 1e-3, 1e5),
    Parameter("arm.mass_scale", "number", 1.0,
              "The arm's true masses divided by those in the URDF.", "", 0.1, 10),
    Parameter("arm.tilt", "number", 0.0,
              "The tilt of the arm's base about the y axis.", "rad", -3.2, 3.2),
    Parameter("arm.payload", "number", 0.0,
              "A mass on the arm's last link.", "kg", 0, 100, live=True),
    Parameter("tool.frame", "text", "",
              "The URDF's link that is the tool. Without it, loads act on the last link."),
    Parameter("arm.tool_mass", "number", 0.0, "A point mass at the tool.", "kg", 0, 100, live=True),
    Parameter("arm.tool_force", "numbers", [0.0, 0.0, 0.0],
              "A force on the tool, along the root frame's axes.", "N", -1e4, 1e4, live=True),
    Parameter("arm.table", "number", -100.0,
              "The height of a table that the tool meets.", "m", -100, 100, live=True),
    Parameter("arm.table_friction", "number", 0.0,
              "The coefficient of friction between the tool and the table.", "", 0, 2, live=True),
)
# fmt: on


def complete(given: Mapping[str, Any]) -> dict[str, Any]:
    """The checked values. Those under `per_joint.<joint>.` hold for that joint alone."""
    shared = {name: value for name, value in given.items() if not name.startswith(PER_JOINT)}
    values, left = resolve(TABLE, shared), set(given) - set(shared)
    for joint in values["joints"]:
        prefix = f"{PER_JOINT}{joint}."
        own = {name for name in left if name.startswith((f"{prefix}servo.", f"{prefix}plant."))}
        changes, left = {name.removeprefix(prefix): given[name] for name in own}, left - own
        checked = named(prefix[:-1], resolve, TABLE, shared | changes)
        values[prefix] = {name: checked[name] for name in changes}
    if left:
        raise ParameterError(f"parameter '{min(left)}' is not of a joint's `servo` or `plant`")
    return values


def without_effect(values: Mapping[str, Any]) -> str:
    """One line on the values that are not their defaults, yet do not apply to this robot."""
    rows, arm = expand(TABLE, values["joints"]), bool(values["robot_description"])
    changed = [name for name, row in rows.items() if values[name] != row.default]
    idle = [name for name in changed if name.startswith(_OF_ARMS)]
    if arm:
        unused = {joint: _unused_on_arm(values, joint) for joint in values["joints"]}
        idle = [name for name in changed if all(name in names for names in unused.values())]
        idle += [f"arm.stiffness.{joint}" for joint in unused if not is_linear(values, joint)]
        idle = [name for name in idle if name in changed]
        for joint, names in unused.items():
            own = of_joint(values, joint)
            idle += [f"{PER_JOINT}{joint}.{name}" for name in names if own[name] != values[name]]
    where = "on an arm" if arm else "without a `robot_description`"
    return f"{', '.join(idle)}: no effect {where}" if idle else ""


def _unused_on_arm(values: Mapping[str, Any], joint: str) -> list[str]:
    curved, qbmove = any(of_joint(values, joint)["plant.curve"]), _is_qbmove(values, joint)
    used = [f"plant.{name}" for name in _ON_ARMS + _WITH_A_CURVE * curved + _AS_A_QBMOVE * qbmove]
    return [row.name for row in TABLE if row.name.startswith("plant.") and row.name not in used]


def _is_qbmove(values: Mapping[str, Any], joint: str) -> bool:
    """Of an arm's joint."""
    return len(values[f"motors.{joint}"] or ()) == 2


def is_linear(values: Mapping[str, Any], joint: str) -> bool:
    return not (_is_qbmove(values, joint) or any(of_joint(values, joint)["plant.curve"]))


def of_joint(values: Mapping[str, Any], joint: str) -> Mapping[str, Any]:
    return {**values, **values.get(f"{PER_JOINT}{joint}.", {})}
