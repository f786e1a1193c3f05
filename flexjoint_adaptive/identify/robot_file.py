"""The parameter file that a fit gives, for the controller and the simulator alike."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import yaml

from flexjoint_adaptive.identify.figures import Figures
from flexjoint_adaptive.logs.log import Log
from flexjoint_adaptive.sim._settings import PER_JOINT
from flexjoint_adaptive.sim.signals import ENCODER_STEP

Values = dict[str, Any]
_USUAL_BEND = 0.15  # [rad] The controller has no softening spring, and takes its slope to here.
_SIMULATOR_STEP = 0.001  # [s] Its second-order servo trails by half of this less than its lag.
_FASTEST = 1000.0  # [rad/s] The simulator's servo without a top speed.
_LEAST_CURVATURE = 0.01  # Of the lag's square.
_WIRING = ("deflection_sensor.", "output")
_OF_A_JOINT = ("servo.", "plant.")  # The rest of a twin is of the whole arm.
_RATES = (20.0, 200.0)  # [Hz]


def controller_values(joint: str, figures: Figures, logs: Sequence[Log]) -> Values:
    x, known = figures.values, figures.fit.known
    spring: Values = {"model": "linear", "initial": curve(x)[::-1]}
    if known.preset is not None:
        pair = [x["spring 1"], x["spring 2"]]
        spring = {"model": "antagonistic", "initial": pair, "exponent": x["exponent"]}
    elif x["top torque"] and x["k3"] < x["stiffness"] ** 3 / x["top torque"] ** 2 / 2:
        bent = sum(k * _USUAL_BEND ** (2 * n + 1) for n, k in enumerate(curve(x)))
        spring["initial"] = [bent / math.hypot(1.0, bent / x["top torque"]) / _USUAL_BEND]
    elif len(spring["initial"]) > 1:
        spring["model"] = "polynomial" if x["k5"] else "cubic"
    gear = {"mechanical_reduction": x["reduction"], "offset": x["offset"]}
    groups = {
        "springs": spring,
        "transmission": gear | ({} if known.shared_units else {"geared_commands": False}),
        "identified": identified_values(x),
        "limits": {"velocity": x["top speed"]} if x["top speed"] else {},
    }
    return {
        f"inertia.{joint}": figures.inertia,
        **sampling(joint, logs),
        **{
            f"{group}.{joint}.{key}": v for group, part in groups.items() for key, v in part.items()
        },
    }


def twin_values(figures: Figures, logs: Sequence[Log]) -> Values:
    x, known = figures.values, figures.fit.known
    cosine, sine = (
        x[name] + figures.inertia * stated
        for name, stated in zip(("gravity, cosine", "gravity, sine"), known.gravity, strict=True)
    )
    plant: Values = {"inertia": figures.inertia, "curve": curve(x), "top_torque": x["top torque"]}
    if known.preset is not None:
        first, second = np.nanmedian(logs[0].motors[:15], axis=0)
        preset = (first - second) / (2 * x["reduction"])
        plant = {"inertia": figures.inertia, "springs": [x["spring 1"], x["spring 2"]]}
        plant |= {"exponents": [x["exponent"]] * 2, "preset": float(preset)}
    plant |= {"viscous": x["viscous friction"], "coulomb": x["dry friction"], "cable": x["cable"]}
    plant |= {"backlash": x["backlash"], "gravity": math.hypot(cosine, sine)}
    plant |= {"load_friction": x["load friction"]}
    plant |= {"level": math.atan2(sine, cosine), "position": float(logs[0].link[0])}
    values = servo_values(x, known.preset is not None, known.shared_units)
    return values | {f"plant.{key}": value for key, value in plant.items()}


def identified_values(x: Mapping[str, float]) -> Values:
    return {
        "dead_time": x["dead time"],
        "lag": x["lag"],
        "curvature": x["servo curvature"],
        "dead_band": x["dead band"],
        "give": x["give"],
        "viscous_friction": x["viscous friction"],
        "coulomb_friction": x["dry friction"],
        "load": [x["gravity, cosine"], x["gravity, sine"], x["cable"]],
    }


def servo_values(x: Mapping[str, float], paired: bool, geared_commands: bool) -> Values:
    """The twin's. Of `paired` motors, each bears half the load."""
    servo = {
        "lag": x["lag"],
        "delay": x["dead time"],
        "speed": min(x["top speed"] or _FASTEST, _FASTEST),
    }
    servo |= {"stiction": x["dead band"], "give": x["give"] * (1 + paired)}
    servo |= {"reduction": x["reduction"], "zero": -x["offset"] * x["reduction"]}
    values: Values = {f"servo.{key}": value for key, value in servo.items()}
    if x["servo curvature"] > _LEAST_CURVATURE * x["lag"] ** 2:
        lag = values["servo.lag"] = x["lag"] + _SIMULATOR_STEP / 2
        values["servo.kind"] = "second_order"
        values["servo.damping_ratio"] = min(lag / (2 * math.sqrt(x["servo curvature"])), 5.0)
    if not geared_commands:
        values["servo.geared_commands"] = False
    return values


def sampling(joint: str, logs: Sequence[Log]) -> Values:
    return {"rate": _rate(logs), f"encoder_step.{joint}": _encoder_step(logs)}


def text(
    comments: Iterable[str],
    controller: Values,
    twins: Mapping[str, Values],
    shared: Values,
    others: Mapping[str, Values] | None = None,
) -> str:
    """`twins` is by joint. `shared` has at least the joints and their motors.

    The `others`' sections are written as they are.
    """
    steps = [value for name, value in controller.items() if name.startswith("encoder_step.")]
    simulator = {
        "rate": (controller | shared).get("rate", _RATES[1]),
        "encoder_step": min(steps, default=ENCODER_STEP),
    }
    simulator |= {name: v for name, v in controller.items() if name.startswith(_WIRING)}
    for joint, twin in twins.items():
        prefix = f"{PER_JOINT}{joint}." * (len(shared["joints"]) > 1)
        simulator |= {prefix * name.startswith(_OF_A_JOINT) + name: v for name, v in twin.items()}
    ours = {"/**/adaptive_controller": controller, "/**/simulator": simulator}
    sections = {node: {k: _rounded(v) for k, v in values.items()} for node, values in ours.items()}
    return sections_text(comments, sections | {**(others or {}), "/**": shared})


def sections_text(comments: Iterable[str], sections: Mapping[str, Values]) -> str:
    """A parameter file, from each section's dotted names and values."""
    tree = {node: {"ros__parameters": _nested(values)} for node, values in sections.items()}
    body = yaml.safe_dump(tree, sort_keys=False, default_flow_style=None, allow_unicode=True)
    return "".join(f"# {line}\n" for line in comments) + body


def _nested(values: Values) -> Values:
    tree: Values = {}
    for name, value in values.items():
        *groups, key = name.split(".")
        if any(".".join(groups[: k + 1]) in values for k in range(len(groups))):
            groups, key = [], name  # As for `presets` beside `presets.<joint>`.
        branch = tree
        for group in groups:
            branch = branch.setdefault(group, {})
        branch[key] = value
    return tree


def _rounded(value: Any) -> Any:
    if isinstance(value, list):  # ROS takes no list of mixed types.
        return [_rounded(float(x) if type(x) is int else x) for x in value]
    return float(f"{value:.7g}") + 0.0 if isinstance(value, float) else value


def curve(x: Mapping[str, float]) -> list[float]:
    return [x["stiffness"], x["k3"], x["k5"]][: 3 if x["k5"] else 2 if x["k3"] else 1]


def _rate(logs: Sequence[Log]) -> float:
    period = np.median(np.concatenate([np.diff(log.times) for log in logs]))
    return float(np.clip(10 * round(0.1 / period), *_RATES))


def _encoder_step(logs: Sequence[Log]) -> float:
    """The usual gap between the link's distinct readings, if it shows a grid."""
    readings = np.concatenate([log.link for log in logs])
    gaps = np.diff(np.unique(readings.round(5)))
    return float(min(np.median(gaps), 4 * ENCODER_STEP)) if len(gaps) else ENCODER_STEP
