"""The control law's parameters, and the controller that their values describe."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from flexjoint_adaptive._core.controller import Controller
from flexjoint_adaptive._core.plugins import find_law
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.control.robot import Joint, default_adaptation
from flexjoint_adaptive.control.tuning import Feel, Tuning
from flexjoint_adaptive.settings import _rigid, foreign
from flexjoint_adaptive.settings.parameter import Faults, Parameter, ParameterError, expand, resolve
from flexjoint_adaptive.settings.robot import build_robot, check_length, named, rigid_defaults

JOINTS = Parameter("joints", "texts", None, "The link joints, in the order of `motor_commands`.")
MOTORS = Parameter(
    "motors.<joint>",
    "texts",
    None,
    "The names of the joint's one or two motors in `joint_states`.",
    derived="none: the law runs from the link's angle alone",
)
DEFLECTION_SENSOR = Parameter(
    "deflection_sensor.<joint>",
    "text",
    "",
    "The name in `joint_states` of a sensor that reads the spring's deflection: the motor's "
    "angle minus the link's, on the link's side of any gear.",
)
OUTPUT = Parameter(
    "output",
    "text",
    "equilibrium",
    "What `motor_commands` holds. `equilibrium` is one value for each joint, and `motors` is one "
    "for each motor.",
    choices=("equilibrium", "motors"),
)

# fmt: off
TABLE = (
    JOINTS,
    MOTORS,
    DEFLECTION_SENSOR,
    OUTPUT,
    Parameter("start_preset.<joint>", "number", 0.0,
              "With `output: motors`, the stiffness preset to ramp to before any goal is taken. "
              "0 keeps the measured one.", "rad", 0.0, 3.0),
    Parameter("robot_description", "text", "",
              "A URDF, which gives the links' masses and limits. If neither it nor every "
              "`inertia` is set, the node waits for the topic of this name."),
    Parameter("inertia.<joint>", "number", None,
              "The link's inertia about its joint, for a robot without a URDF.",
              "kg m²", 1e-9, 1e6, derived="the URDF's, with every joint at zero"),
    Parameter("encoder_step.<joint>", "number", 0.00153,
              "The resolution of the link's encoder. At rest, the composite law does not correct "
              "a smaller error.", "rad", 0.0, 0.1),
    Parameter("transmission.<joint>.mechanical_reduction", "number", 1.0,
              "The gear ratio: the motor's travel divided by the link's. It is negative if they "
              "count in opposite directions. It applies to the motor's reading and to "
              "`motor_commands`.", "", -1e9, 1e9),
    Parameter("transmission.<joint>.offset", "number", 0.0,
              "The unloaded link's angle when the motor reads zero.", "rad", -1e6, 1e6),
    Parameter("transmission.<joint>.model", "text", "gear",
              "`gear`, `twisted_string` or a plugin."),
    Parameter("transmission.<joint>.geometry", "numbers", [0.0],
              "For `twisted_string`: the strings' length and radius, and the pulley's radius.",
              "m", 0.0, 1e3),
    Parameter("transmission.<joint>.geared_commands", "flag", True,
              "Set it to false if the drive applies the gear ratio itself. Commands are then "
              "angles on the link's side."),
    Parameter("law", "text", "composite",
              "`composite`, `paper`, `fixed` (the paper's law without adaptation), `direct` (the "
              "reference as it is) or a plugin."),
    Parameter("rate", "number", 200.0,
              "The most setpoints that are sent in a second. Each one answers a new joint state.",
              "Hz", 20.0, 2000.0),
    Parameter("springs.<joint>.model", "text", None,
              "`linear`, `cubic`, `polynomial`, `sinh`, `antagonistic` or a plugin. `rigid` is a "
              "servo with no spring, which needs no `initial`, inertia or URDF."),
    Parameter("springs.<joint>.initial", "numbers", None,
              "Your guess of the spring's parameters: `[k1]` for `linear`, `[k3, k1]` for "
              "`cubic`, `[…, k5, k3, k1]` for `polynomial`, `[k]` for `sinh` and `[k1, k2]` for "
              "`antagonistic`.", "", 0.0, 1e15),
    Parameter("springs.<joint>.exponent", "number", 8.999,
              "The a in sinh(a·δ), for `sinh` and `antagonistic`. With another model and two "
              "motors, the composite law expects a preset p to stiffen it by cosh(a·p).",
              "1/rad", 0.01, 100.0),
    Parameter("springs.<joint>.floor", "numbers", None,
              "The estimate never falls below this. One number serves all entries.", "", 1e-9, 1e15,
              derived="1 % of the starting estimate for the composite law, else 10 %; "
                      "30 % if `rigid`"),
    *(
        Parameter(f"identified.<joint>.{name}", "number", 0.0, what, unit, 0.0, 1e9)
        for name, unit, what in (
            ("lag", "s", "The time by which the servo trails a ramp, as calibrated. If it is above "
                         "0, the composite law starts from the `identified` values, and warns of "
                         "wear."),
            ("dead_time", "s", "The delay before the servo starts to answer a setpoint."),
            ("curvature", "s²", "The factor of the motor's acceleration in the servo's model."),
            ("dead_band", "rad", "The error below which the servo does not move."),
            ("give", "rad/Nm", "How far a load turns the servo away from its setpoint."),
            ("viscous_friction", "Nm s/rad", "The link's viscous friction."),
            ("coulomb_friction", "Nm", "The link's dry friction."),
        )
    ),
    Parameter("identified.<joint>.load", "numbers", [0.0] * 3,
              "A load that the URDF lacks: the factors of cos q, sin q and q in its torque, "
              "where q is the link's angle.", "Nm", -1e9, 1e9),
    Parameter("identified.<joint>.body", "numbers", [0.0] * 10,
              "Corrections to the URDF's link: its mass, its first moments along x, y and z, and "
              "its inertias xx, xy, yy, xz, yz and zz about the joint.",
              "kg, kg m, kg m²", -1e9, 1e9),
    Parameter("identified.<joint>.gravity", "numbers", [0.0] * 3,
              "A correction to the gravity vector, for a tilted base. Give it at an arm's first "
              "joint.", "m/s²", -20.0, 20.0),
    Parameter("identified.<joint>.rotor", "number", 0.0,
              "Added to the guessed inertia of a `rigid` joint's rotor.", "kg m²", -1e9, 1e9),
    Parameter("adapt", "flag", True, "False freezes all learning.", live=True),
    Parameter("velocity_filter", "number", 100.0,
              "The corner frequency of the filter that estimates the velocity when the states "
              "have none. The composite law does not use it.", "rad/s", 1.0, 1e5, live=True),
    Parameter("gains.<joint>.kp", "number", None,
              "The rate at which the tracking error e decays. It is Kp in the sliding error s = "
              "ė + Kp·e.", "1/s", 0.01, 500.0, live=True, derived="by law and rate"),
    Parameter("gains.<joint>.ks", "number", None,
              "Ks, the feedback gain on the sliding error s. Divided by the inertia, it is the "
              "rate at which s decays.",
              "Nm s/rad", 1e-9, 1e8, live=True, derived="by law, rate and inertia"),
    Parameter("gains.<joint>.adaptation", "numbers", None,
              "How fast each spring parameter is learned: the diagonal of the paper's A⁻¹. Zero "
              "freezes a parameter. The composite law takes it as a measure of the parameter's "
              "uncertainty.", "", 0.0, 1e60, live=True, derived="by inertia and starting spring"),
    Parameter("gains.<joint>.kp_coupling", "numbers", [0.0],
              "Added to the joint's row of Kp, an entry per joint. Not for the composite law.",
              "1/s", -500.0, 500.0, live=True),
    Parameter("gains.<joint>.ks_coupling", "numbers", [0.0],
              "Added to the joint's row of Ks, an entry per joint. Not for the composite law.",
              "Nm s/rad", -1e8, 1e8, live=True),
    Parameter("impedance.<joint>.stiffness", "number", 0.0,
              "The stiffness that a hand on the link feels. 0 holds the link as firmly as the "
              "law can.", "Nm/rad", 0.0, 1e9, live=True),
    Parameter("impedance.<joint>.damping", "number", 0.0,
              "The damping that a hand on a soft link feels. 0 chooses one with which a released "
              "link settles without swinging.", "Nm s/rad", 0.0, 1e9, live=True),
    Parameter("impedance.<joint>.follow_spring", "flag", False,
              "Make the link as soft as its own spring, and ignore `stiffness`.", live=True),
    Parameter("tool.frame", "text", "", "The URDF's link that is the tool."),
    Parameter("tool.stiffness", "numbers", [0.0] * 6,
              "The tool's stiffness along the root frame's x, y and z axes, and then about them. "
              "0 is firm.", "N/m, Nm/rad", 0.0, 1e9, live=True),
    Parameter("guiding", "flag", False,
              "The arm goes where a hand leads it, and stays where it is left. Goals are refused.",
              live=True),
    Parameter("constraints.<joint>.external_torque", "number", 0.0,
              "An external torque above this stops the motion. 0 turns the check off.",
              "Nm", 0.0, 1e9, live=True),
    Parameter("limits.<joint>.lower", "number", None, "The lowest reference and setpoint.",
              "rad", -1e6, 1e6, derived="the URDF's or its soft limit, else −2π"),
    Parameter("limits.<joint>.upper", "number", None, "The highest reference and setpoint.",
              "rad", -1e6, 1e6, derived="the URDF's or its soft limit, else 2π"),
    Parameter("limits.<joint>.velocity", "number", None, "The reference's top speed.",
              "rad/s", 1e-3, 1e6, derived="the URDF's, else 8"),
    Parameter("limits.<joint>.acceleration", "number", 40.0, "The reference's top acceleration.",
              "rad/s²", 1e-3, 1e6),
    Parameter("limits.<joint>.deflection", "number", 0.6,
              "The furthest that the setpoint may be from the link. This bounds the spring's "
              "torque. In motion, the composite law may add what makes up for the servo's lag.",
              "rad", 1e-3, 10.0),
    Parameter("limits.<joint>.setpoint_velocity", "number", None, "The setpoint's top speed.",
              "rad/s", 1e-3, 1e7, derived="1.5 times `velocity`"),
    Parameter("limits.<joint>.preset", "number", 0.575,
              "The largest stiffness preset that the controller asks for. A preset of 1 in a "
              "trajectory stands for this angle.", "rad", 0.0, 3.0),
)
# fmt: on


def complete(given: Mapping[str, Any], extra: Sequence[Parameter] = ()) -> dict[str, Any]:
    """Every value of `TABLE` and `extra`, checked, with the derived defaults filled in.

    Only a `motors.<joint>` that was not given stays None. The result is valid input again.
    """
    faults = Faults()
    values = resolve([*TABLE, *extra], _with_defaults(_ours(given), extra), faults)
    robot, law, values = build_robot(values, faults), find_law(values["law"]), dict(values)
    for joint, inertia in zip(robot.joints, robot.home_inertia(), strict=True):
        kp, ks = law.default_gains(inertia, robot.rate)
        derived = {
            f"inertia.{joint.name}": inertia,
            f"springs.{joint.name}.floor": list(joint.floor),
            f"gains.{joint.name}.kp": float(f"{kp:.3g}"),
            f"gains.{joint.name}.ks": float(f"{ks:.3g}"),
            f"gains.{joint.name}.adaptation": default_adaptation(joint, inertia),
            **{f"limits.{joint.name}.{key}": v for key, v in asdict(joint.limits).items()},
        }
        values.update({name: value for name, value in derived.items() if values[name] is None})
        with faults.noted():
            _spread_adaptation(values, joint)
    with faults.noted():
        tuning(values)
    faults.raise_any()
    return values


def joints_of(given: Mapping[str, Any]) -> list[str]:
    return resolve([JOINTS], {"joints": given.get("joints")})["joints"]


def awaits_description(given: Mapping[str, Any], extra: Sequence[Parameter] = ()) -> list[str]:
    """The inertias that are missing, if there is no URDF either. All else is checked."""
    elastic = [j for j in joints_of(given) if not _rigid.joints_among(given, [j])]
    lacking = [f"inertia.{j}" for j in elastic if given.get(f"inertia.{j}") is None]
    if given.get("robot_description") or not lacking:
        return []
    later = {name: None for name in given if name in ("tool.frame", "tool.stiffness")}
    complete({**given, **dict.fromkeys(lacking, 1.0), **later}, extra)
    return lacking


def tuning(values: Mapping[str, Any]) -> Tuning:
    """The live gains among complete values."""
    adaptation = [values[f"gains.{joint}.adaptation"] for joint in values["joints"]]
    gains = _matrix(values, "kp"), _matrix(values, "ks")
    others = (
        values["adapt"],
        values["velocity_filter"],
        [_feel(values, j) for j in values["joints"]],
        _tool_stiffness(values),
        _sensed(values, "guiding", False),
    )
    return named("gains", Tuning, *gains, adaptation, *others)


def build_controller(values: Mapping[str, Any]) -> Controller:
    """The controller that complete values describe."""
    return Controller(find_law(values["law"])(build_robot(values), tuning(values)))


def _feel(values: Mapping[str, Any], joint: str) -> Feel:
    names = [f"impedance.{joint}.{field}" for field in Feel._fields[:-1]]
    names.append(f"constraints.{joint}.external_torque")
    return Feel(*(_sensed(values, name, off) for name, off in zip(names, Feel(), strict=True)))


def _tool_stiffness(values: Mapping[str, Any]) -> list[float]:
    stiffness = _sensed(values, "tool.stiffness", [0.0] * 6)
    if len(stiffness) != 6:
        raise ParameterError(f"parameter 'tool.stiffness' takes 6 numbers, not {stiffness}")
    if any(stiffness) and not values["tool.frame"]:
        raise ParameterError("parameter 'tool.stiffness' needs a 'tool.frame'")
    return stiffness


def _sensed(values: Mapping[str, Any], name: str, off: Any) -> Any:
    """A value that has to stay `off`, unless the law senses torques."""
    value = values.get(name, off)
    if value != off and not find_law(values["law"]).senses_torque:
        raise ParameterError(f"parameter '{name}' needs `law: composite`")
    return value


def _with_defaults(given: dict[str, Any], extra: Sequence[Parameter]) -> dict[str, Any]:
    """With what a rigid joint need not be told."""
    if not any(value == _rigid.RIGID for value in given.values() if isinstance(value, str)):
        return given
    joints = joints_of(given)
    rows, slow = (
        expand(extra, joints),
        _rigid.execution_defaults(_rigid.joints_among(given, joints)),
    )
    usual = rigid_defaults(given, joints) | {name: slow[name] for name in slow.keys() & rows}
    return given | {name: value for name, value in usual.items() if given.get(name) is None}


def _ours(given: Mapping[str, Any]) -> dict[str, Any]:
    others = set(foreign.ignored(given))
    return {name: value for name, value in given.items() if name not in others}


def _spread_adaptation(values: dict[str, Any], joint: Joint) -> None:
    """Let one number stand for every entry."""
    name = f"gains.{joint.name}.adaptation"
    if len(values[name]) == 1:
        values[name] = values[name] * len(joint.initial)
    check_length(name, values[name], joint.spring)


def _matrix(values: Mapping[str, Any], gain: str) -> Matrix:
    joints = values["joints"]
    matrix = np.diag([values[f"gains.{joint}.{gain}"] for joint in joints])
    for row, joint in zip(matrix, joints, strict=True):
        name = f"gains.{joint}.{gain}_coupling"
        if not any(values[name]):
            continue
        if values["law"] == "composite":
            raise ParameterError(
                f"parameter '{name}' takes only zeros with the composite law, "
                "which couples the joints through their inertia"
            )
        if len(values[name]) != len(joints):
            raise ParameterError(f"parameter '{name}' takes {len(joints)} numbers, one per joint")
        row += values[name]
    return matrix
