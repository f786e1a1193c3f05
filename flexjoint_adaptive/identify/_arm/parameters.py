"""One fitted joint of an arm in SI units, and as parameters for the controller and the twin."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.control.springs import Antagonistic, Sinh
from flexjoint_adaptive.identify import robot_file
from flexjoint_adaptive.identify._arm import guess
from flexjoint_adaptive.identify._arm.drive import INDEX
from flexjoint_adaptive.identify._arm.joint import JointProblem, Spring
from flexjoint_adaptive.identify.robot_file import Values
from flexjoint_adaptive.identify.twin import REACH
from flexjoint_adaptive.logs.log import Log
from flexjoint_adaptive.settings._rigid import RIGID
from flexjoint_adaptive.sim._settings import PER_JOINT

_POWERS = range(1, 12, 2)  # Of the series that stands for a sinh where the twin has one motor.
_EXPONENTS = (0.1, 12.0)  # [1/rad] The twin's range.


def in_si_units(joint: Joint, spring: Spring) -> dict[str, float]:
    """Under the names of a lone joint's figures."""
    x, stiffness = dict(zip(INDEX, spring.x.tolist(), strict=True)), spring.stiffness
    each = stiffness / (2 * x["exponent"] * math.cosh(x["exponent"] * spring.preset))
    gear, compliance = joint.transmission, x["compliance"]
    return {
        "dead time": x["delay"],
        "lag": x["lag"],
        "servo curvature": x["curvature"] * x["lag"] ** 2,
        "top speed": x["slowness"] and 1.0 / x["slowness"],
        "dead band": x["dead_band"],
        "give": x["give"] * compliance,
        "stiffness": stiffness,
        "k3": stiffness * x["cubic"] / REACH**2,
        "k5": stiffness * x["quintic"] / REACH**4,
        "spring 1": each * (1.0 + x["imbalance"]),
        "spring 2": each * (1.0 - x["imbalance"]),
        "exponent": x["exponent"],
        "viscous friction": x["viscous"] / compliance,
        "dry friction": x["coulomb"] / compliance,
        "gravity, cosine": 0.0,
        "gravity, sine": 0.0,
        "cable": x["cable"] / compliance,
        "reduction": gear.reduction / x["gain"],
        "offset": gear.offset * x["gain"] + x["zero"],
    }


def controller_values(problem: JointProblem, x: Mapping[str, float]) -> Values:
    """What was stated and still holds is left out, so that it stays as it was written."""
    joint, gear = problem.joint, problem.joint.transmission
    groups = {"springs": _spring(problem, x), "identified": robot_file.identified_values(x)}
    if (x["reduction"], x["offset"]) != (gear.reduction, gear.offset):
        groups["transmission"] = {"mechanical_reduction": x["reduction"], "offset": x["offset"]}
    if 0.0 < x["top speed"] < joint.limits.velocity:
        groups["limits"] = {"velocity": x["top speed"]}
    return {f"{g}.{joint.name}.{key}": v for g, part in groups.items() for key, v in part.items()}


def guessed_twin(joint: Joint, log: Log) -> Values:
    """Of a joint that was not calibrated, under its full names."""
    preset = float(np.nanmedian(log.motors @ [0.5, -0.5])) if log.motors.shape[1] == 2 else 0.0
    x, stiffness = guess.stated(joint, preset)
    x = guess.with_torques(joint, x, 1.0 / stiffness)
    twin = twin_values(joint, Spring(x, stiffness, preset), log)
    return {f"{PER_JOINT}{joint.name}.{key}": value for key, value in twin.items()}


def twin_values(joint: Joint, spring: Spring, log: Log) -> Values:
    """It starts where the `log` does."""
    x = in_si_units(joint, spring)
    paired, a = log.motors.shape[1] == 2, x["exponent"]
    plant: Values = {"viscous": x["viscous friction"], "coulomb": x["dry friction"]}
    plant["position"] = float(log.link[0])
    if paired:
        within = float(np.clip(a, *_EXPONENTS))
        factor = a * math.cosh(a * spring.preset) / (within * math.cosh(within * spring.preset))
        plant["springs"] = [factor * x["spring 1"], factor * x["spring 2"]]
        plant |= {"exponents": [within] * 2, "preset": spring.preset}
    elif isinstance(joint.spring, Antagonistic | Sinh):
        # Two opposed springs are one sinh about a shifted rest position.
        pull = spring.x[INDEX["imbalance"]].item() * math.tanh(a * spring.preset)
        slope, x["offset"] = (
            x["stiffness"] * math.sqrt(1 - pull**2),
            x["offset"] + math.atanh(pull) / a,
        )
        plant["curve"] = [slope * a ** (n - 1) / math.factorial(n) for n in _POWERS]
    else:
        plant["curve"] = robot_file.curve(x)
    servo = robot_file.servo_values(x, paired, joint.geared_commands)
    return servo | {f"plant.{key}": value for key, value in plant.items()}


def _spring(problem: JointProblem, x: Mapping[str, float]) -> Values:
    joint, pair = problem.joint, [x["spring 1"], x["spring 2"]]
    if INDEX["imbalance"] in problem.free:
        return {"model": "antagonistic", "initial": pair, "exponent": x["exponent"]}
    if INDEX["exponent"] in problem.free:
        return {"model": "sinh", "initial": [sum(pair)], "exponent": x["exponent"]}
    initial = robot_file.curve(x)[::-1]
    if joint.model == RIGID or (joint.model == "polynomial" and len(initial) > 1):
        return {"model": joint.model, "initial": initial}
    return {"model": ("linear", "cubic", "polynomial")[len(initial) - 1], "initial": initial}
