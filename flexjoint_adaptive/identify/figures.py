"""A fit in SI units, with its uncertainties, and what it cannot tell."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from flexjoint_adaptive.identify.fit import Fit
from flexjoint_adaptive.identify.problem import SIZE
from flexjoint_adaptive.identify.twin import INDEX, REACH

_NUDGE = 1e-5  # Of a figure's size.
UNITS = {
    "dead time": "s",
    "lag": "s",
    "servo curvature": "s²",
    "top speed": "rad/s",
    "dead band": "rad",
    "give": "rad/Nm",
    "mode": "rad/s",
    "stiffness": "Nm/rad",
    "k3": "Nm/rad³",
    "k5": "Nm/rad⁵",
    "top torque": "Nm",
    "spring 1": "Nm",
    "spring 2": "Nm",
    "exponent": "1/rad",
    "viscous friction": "Nm s/rad",
    "dry friction": "Nm",
    "load friction": "",
    "backlash": "rad",
    "gravity, cosine": "Nm",
    "gravity, sine": "Nm",
    "cable": "Nm/rad",
    "reduction": "",
    "offset": "rad",
}


@dataclass(frozen=True)
class Figures:
    """`values` is zero for what the twin lacks. Torques are in proportion to the `inertia`."""

    fit: Fit
    inertia: float
    values: dict[str, float]
    doubts: dict[str, float]
    """Standard deviations, of the figures that were fitted."""


def in_si_units(fit: Fit, inertia: float) -> Figures:
    values = _values(fit, inertia)
    nudged = (replace(fit, x=fit.x + _NUDGE * row) for row in np.diag(SIZE))
    changes = np.array([list(_values(one, inertia).values()) for one in nudged])
    slopes = (changes - list(values.values())) / (_NUDGE * SIZE[:, None])
    doubts = np.sqrt(np.maximum(((fit.covariance @ slopes) * slopes).sum(axis=0), 0.0)).tolist()
    fitted = {name: doubt for name, doubt in zip(values, doubts, strict=True) if doubt}
    return Figures(fit, inertia, values, {n: doubt for n, doubt in fitted.items() if values[n]})


def summary(figures: Figures, inertia_given: bool) -> Iterator[str]:
    """Lines for a person."""
    vague = []
    for name, doubt in figures.doubts.items():
        value = figures.values[name]
        yield f"{name:18}{value:11.5g} ± {doubt:<8.2g} {UNITS[name]}".rstrip()
        vague += [name] * (doubt > abs(value) / 2)
    gearing = figures.fit.gearing
    vague += ["the servo's give, without a motor angle"] * (gearing.motor is None)
    vague += [f"the inertia, taken as {figures.inertia:g} kg m²"] * (not inertia_given)
    if figures.fit.dropped:
        yield f"Not shown by the logs, and left out: {', '.join(figures.fit.dropped)}."
    if vague:
        yield f"The logs cannot tell: {'; '.join(vague)}."
    if gearing.note:
        yield f"{gearing.note.capitalize()}."
    if not figures.fit.known.shared_units:
        yield "The commands are on the link's side of the gear, and the motor's reading is not."


def _values(fit: Fit, inertia: float) -> dict[str, float]:
    x, known = dict(zip(INDEX, fit.x.tolist(), strict=True)), fit.known
    mode = math.exp(x["log_mode"])
    stiffness, gain, gear = inertia * mode**2, 1.0 + x["gain"], fit.gearing.command
    reduction, offset = gear.reduction / gain, gear.offset * gain + x["zero"]
    if fit.gearing.motor and not known.shared_units:
        scale, gear = 1.0 + x["motor_gain"], fit.gearing.motor
        reduction, offset = gear.reduction * scale, (gear.offset - x["motor_zero"]) / scale
    each = 0.0
    if known.preset is not None:
        each = stiffness / (2 * x["exponent"] * math.cosh(x["exponent"] * known.preset * gain))
    values = (
        x["delay"],
        x["lag"],
        x["curvature"] * x["lag"] ** 2,
        x["slowness"] and 1.0 / x["slowness"],
        x["dead_band"],
        x["give"] / stiffness,
        mode,
        stiffness,
        stiffness * x["cubic"] / REACH**2,
        stiffness * x["quintic"] / REACH**4,
        x["saturation"] and stiffness / math.sqrt(x["saturation"]),
        each * (1.0 + x["imbalance"]),
        each * (1.0 - x["imbalance"]),
        x["exponent"],
        2.0 * x["damping"] * mode * inertia,
        stiffness * x["coulomb"],
        x["rubbing"],
        x["backlash"],
        stiffness * x["cosine"],
        stiffness * x["sine"],
        stiffness * x["cable"],
        reduction,
        offset,
    )
    return dict(zip(UNITS, values, strict=True))
