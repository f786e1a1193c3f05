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
    Parameter("rate", "number", 200.0, "States a second.", "Hz", 20.0, 2000.0),
    Parameter("lockstep", "flag", False,
              "Publish `/clock`, and hold it until each state is answered. The other nodes then "
              "need `use_sim_time`, and the controller the same `rate`."),
    Parameter("robot_description", "text", "",
              "A URDF to run as an elastic arm in MuJoCo. Without it, each joint is a qbmove."),
    Parameter("encoder_step", "number", _LINK.encoder_step, "Every encoder's step.", "rad", 0, 0.1),
    Parameter("sensor.noise", "number", 0.0, "The RMS noise on every angle.", "rad", 0, 0.1),
    Parameter("sensor.spikes", "number", 0.0,
              "The share of a turning motor's readings that are too high.", "", 0, 1),
    Parameter("sensor.spike_height", "number", SensorFigures().spike_height,
              "The most by which they are.", "rad", -100, 100),
    Parameter("sensor.delay", "number", 0.0,
              "The dead time on the way in: how old a state is when it is published.", "s", 0, 0.5),
    Parameter("sensor.link_zero", "number", 0.0, "What every link reads too much.", "rad", -99, 99),
    Parameter("sensor.link_scale", "number", 1.0,
              "The factor on every link's reading; −1 counts the other way.", "", -1e4, 1e4),
    Parameter("sensor.links", "flag", True, "False leaves the links out of the states."),
    Parameter("servo.reduction", "number", 1.0,
              "A motor's reading and command for each radian on the link's side.", "", -1e6, 1e6),
    Parameter("servo.zero", "number", 0.0, "Both at the link's zero.", "rad", -1e9, 1e9),
    Parameter("servo.geared_commands", "flag", True, "False takes commands on the link's side."),
    Parameter("servo.lag", "number", _SERVO.lag,
              "The time by which a motor trails a ramp.", "s", 0.001, 0.5),
    Parameter("servo.delay", "number", _SERVO.delay, "The dead time before that.", "s", 0, 0.5),
    Parameter("servo.kind", "text", _SERVO.kind,
              "The servos' model. The spring pushes back on a `torque` one.",
              choices=("first_order", "second_order", "torque")),
    Parameter("servo.speed", "number", _SERVO.speed, "Their top speed.", "rad/s", 0.01, 1000),
    Parameter("servo.stiction", "number", _SERVO.stiction,
              "Their dead band: the error that it takes to move them.", "rad", 0, 0.2),
    Parameter("servo.give", "number", _SERVO.give, "How far a load turns them.", "rad/Nm", 0, 1e9),
    Parameter("servo.damping_ratio", "number", _SERVO.damping_ratio,
              "That of a `second_order` servo.", "", 0.1, 5),
    Parameter("plant.position", "number", 0.0, "Where a joint's link starts.", "rad", -100, 100),
    Parameter("plant.preset", "number", 0.5, "Its preset at the start.", "rad", -3, 3),
    Parameter("plant.preset_speed", "number", 1.0,
              "How fast it ramps to a published preset.", "rad/s", 0.01, 100),
    Parameter("plant.inertia", "number", _LINK.inertia, "Its link's inertia.", "kg m²", 1e-7, 100),
    Parameter("plant.springs", "numbers", list(_LINK.springs),
              "k of its two springs, each k·sinh(a·deflection).", "Nm", 1e-12, 1e9),
    Parameter("plant.exponents", "numbers", list(_LINK.exponents), "Their a.", "1/rad", 0.1, 12),
    Parameter("plant.curve", "numbers", [0.0],
              "One motor with one spring instead: the factors of δ, δ³, δ⁵ and so on.",
              "Nm/radⁿ", 0, 1e15),
    Parameter("plant.top_torque", "number", 0.0,
              "The torque towards which that spring levels off; 0 for none.", "Nm", 0, 1e12),
    Parameter("plant.string", "numbers", [0.0],
              "Twisted strings before that spring: their length and radius, and the pulley's.",
              "m", 0, 1e3),
    Parameter("plant.gravity", "number", 0.0, "Its link's weight when level.", "Nm", -1e8, 1e8),
    Parameter("plant.level", "number", 0.0, "The angle at which it is level.", "rad", -7, 7),
    Parameter("plant.cable", "number", 0.0, "A pull back to zero.", "Nm/rad", 0, 1e8),
    Parameter("plant.viscous", "number", _LINK.viscous, "Its link's damping.", "Nm s/rad", 0, 1e6),
    Parameter("plant.coulomb", "number", _LINK.coulomb, "Its sliding friction.", "Nm", 0, 1e8),
    Parameter("plant.load_friction", "number", 0.0,
              "The share of its spring's torque that adds to that.", "", 0, 0.9),
    Parameter("plant.stiction", "number", _LINK.stiction, "What breaking away adds.", "Nm", 0, 10),
    Parameter("plant.backlash", "number", _LINK.backlash, "Its free play.", "rad", 0, 0.2),
    Parameter("plant.hysteresis", "number", _LINK.hysteresis,
              "The share of its torque that loading adds and unloading takes.", "", 0, 0.5),
    Parameter("plant.payload", "number", 0.0, "Inertia added to it.", "kg m²", 0, 100, live=True),
    Parameter("plant.weight", "number", 0.0, "Added to its gravity.", "Nm", -1e3, 1e3, live=True),
    Parameter("plant.push", "number", 0.0, "A torque on it.", "Nm", -100, 100, live=True),
    Parameter("push.torque", "number", 0.1, "What `~/push` adds.", "Nm", -1e4, 1e4, live=True),
    Parameter("push.duration", "number", 2.0, "For how long.", "s", 0, 3600, live=True),
    Parameter("plant.blocked", "flag", False, "Holds it, or an arm, where it is.", live=True),
    Parameter("arm.stiffness.<joint>", "number", 50.0,
              "An arm's spring, at a joint with one motor and no `curve`.", "Nm/rad", 1e-3, 1e5),
    Parameter("arm.mass_scale", "number", 1.0, "Its true masses over the URDF's.", "", 0.1, 10),
    Parameter("arm.tilt", "number", 0.0, "Its base's turn about the y axis.", "rad", -3.2, 3.2),
    Parameter("arm.payload", "number", 0.0, "A mass on its last link.", "kg", 0, 100, live=True),
    Parameter("tool.frame", "text", "",
              "The URDF's link that is its tool. Without it, the last link stands in."),
    Parameter("arm.tool_mass", "number", 0.0, "A point mass at the tool.", "kg", 0, 100, live=True),
    Parameter("arm.tool_force", "numbers", [0.0, 0.0, 0.0],
              "A force on the tool, along the root frame's axes.", "N", -1e4, 1e4, live=True),
    Parameter("arm.table", "number", -100.0,
              "The height of a table that the tool meets.", "m", -100, 100, live=True),
    Parameter("arm.table_friction", "number", 0.0,
              "The tool's coefficient of friction on it.", "", 0, 2, live=True),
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
