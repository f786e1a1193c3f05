"""The simulator's joint for many sets of figures at once, on many segments at once.

    servo:  T₂·θ̈ + T₁·θ̇ + θ = u(t − D) − give·φ, within a dead band and a top speed
    link:   q̈ + b·q̇ = ω²·(φ(θ − q) − loads − dry friction)

Torques are the deflections that they would cause at the spring's first slope, so no inertia is
needed and all are of a like size.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.identify.segments import LONGEST_DELAY, SCORED, STEP, WARM_UP, Segments
from flexjoint_adaptive.logs.recording import Values

REACH = 0.2  # [rad] The deflection at which the spring's higher terms are given.
FURTHEST = 1.0  # [rad] A spring gives no more beyond, as in the simulator.
_GUIDANCE = 60.0  # [rad/s] at which a twin is pulled onto the measured link in the warm-up.
_HARDEST = 3.0 / STEP**2  # [rad/s²] A stiffer spring would make the steps unstable.


class Term(NamedTuple):
    """A figure's bounds and usual `size`. One with a `feature` may be left at its `plain` value."""

    name: str
    plain: float
    low: float
    high: float
    size: float
    feature: str = ""


# fmt: off
TERMS = (
    Term("delay",       0.01,  0.0,  (LONGEST_DELAY - 2) * STEP, 0.01),
    Term("lag",         0.03,  1e-3, 0.4,   0.01),
    Term("log_mode",    3.0,   0.0,  6.0,   0.2),
    Term("damping",     0.1,   0.0,  8.0,   0.1),  # b over 2ω.
    Term("curvature",   0.0,   0.0,  2.0,   0.3,   "a second-order servo"),  # T₂ over T₁².
    Term("slowness",    0.0,   0.0,  20.0,  0.05,  "a top speed"),
    Term("dead_band",   0.0,   0.0,  0.2,   0.005, "a dead band"),
    Term("give",        0.0,   0.0,  5.0,   0.1,   "the servo's give"),
    Term("cubic",       0.0,   0.0,  300.0, 0.3,   "a hardening spring"),
    Term("quintic",     0.0,   0.0,  300.0, 0.3,   "a fifth power in the spring"),
    Term("saturation",  0.0,   0.0,  900.0, 1.0,   "a top torque"),  # One over its square.
    Term("imbalance",   0.0,  -0.9,  0.9,   0.1,   "unequal springs"),
    Term("exponent",    8.999, 1.0,  12.0,  1.0,   "another exponent"),
    Term("coulomb",     0.0,   0.0,  1.0,   0.005, "dry friction"),
    Term("rubbing",     0.0,   0.0,  0.8,   0.05,  "friction that grows with the load"),
    Term("backlash",    0.0,   0.0,  0.2,   0.005, "backlash"),
    Term("cosine",      0.0,  -3.0,  3.0,   0.03,  "gravity"),
    Term("sine",        0.0,  -3.0,  3.0,   0.03,  "gravity"),
    Term("cable",       0.0,   0.0,  3.0,   0.03,  "a cable"),
    Term("gain",        0.0,  -0.7,  2.0,   0.03,  "a gear"),
    Term("zero",        0.0,  -9.0,  9.0,   0.03,  "another zero"),
    Term("motor_gain",  0.0,  -0.7,  2.0,   0.03,  "a gear"),
    Term("motor_zero",  0.0,  -9.0,  9.0,   0.03,  "another zero"),
)
# fmt: on
INDEX = {term.name: index for index, term in enumerate(TERMS)}


class Known(NamedTuple):
    """What is not fitted: two motors' usual `preset`, and a stated `gravity` [rad/s²].

    That is the factors of the link's cosine and sine.
    """

    preset: float | None = None
    shared_units: bool = True
    gravity: tuple[float, float] = (0.0, 0.0)


def predict(rows: Values, segments: Segments, known: Known) -> Values:
    """For each row of figures, the link and the motor's reading at each sample of each segment."""
    x = dict(zip(INDEX, rows.T[:, :, None], strict=True))
    links, motors = _run(x, _delayed(x, segments.commands), segments, known)
    link, motor = _sampled(links, segments.places - 1.5), _sampled(motors, segments.places - 1.0)
    gain, zero = (x[name][:, None] for name in ("gain", "zero"))
    if known.shared_units:
        return np.array([link, (motor - zero) / (1.0 + gain)]).swapaxes(0, 1)
    motor = motor * (1.0 + x["motor_gain"][:, None]) + x["motor_zero"][:, None]
    return np.array([link, motor]).swapaxes(0, 1)


def _delayed(x: dict[str, Values], commands: Values) -> Values:
    delayed = np.empty((WARM_UP + SCORED, len(x["delay"]), commands.shape[1]))
    for row, delay in enumerate(x["delay"].ravel()):
        steps, share = divmod(delay / STEP, 1.0)
        newer, older = (commands[LONGEST_DELAY - int(steps) - k :][: len(delayed)] for k in (0, 1))
        delayed[:, row] = newer + share * (older - newer)
    return delayed * (1.0 + x["gain"]) + x["zero"]


def _spring(x: dict[str, Values], bend: Values, preset: Values, known: Known) -> Values:
    if known.preset is not None:
        a = x["exponent"]
        up, down = np.exp(a * bend), np.exp(a * (1.0 + x["gain"]) * preset)
        first, second = up * down, up / down
        first, second = first - 1.0 / first, second - 1.0 / second
        return (first + second + x["imbalance"] * (first - second)) * x["per_slope"]
    square = bend * bend * (1.0 / REACH**2)
    torque = bend * (1.0 + square * (x["cubic"] + square * x["quintic"]))
    return torque / np.sqrt(1.0 + x["saturation"] * torque * torque)


def _run(
    x: dict[str, Values], targets: Values, segments: Segments, known: Known
) -> tuple[Values, Values]:
    """Leapfrog: the link is known in the middle of a step, and the motor at its end."""
    h, mode = STEP, np.exp(x["log_mode"])
    preset = (known.preset or 0.0) * (1.0 + x["gain"])
    x["per_slope"] = 0.25 / (x["exponent"] * np.cosh(x["exponent"] * preset))
    push, drag, inertia = h * mode**2, h * x["damping"] * mode, x["curvature"] * x["lag"] ** 2
    cosine, sine = x["cosine"] + known.gravity[0] / mode**2, x["sine"] + known.gravity[1] / mode**2
    weight, level = np.hypot(cosine, sine), np.arctan2(sine, cosine)
    play, dry, band = x["backlash"] / 2, push * x["coulomb"], h * x["dead_band"]
    rubbing = push * x["rubbing"]
    top, most = 1.0 / (x["slowness"] + 1e-9), _HARDEST / mode**2 * REACH
    slowing, servo = 1.0 / (1.0 + drag), 1.0 / (inertia + h * x["lag"] + h * h / 2)
    links, motors = np.empty((2, *targets.shape))
    q, theta = segments.guide[0] + 0.0 * targets[0], targets[0].copy()
    v = w = 0.0 * q
    for n, target in enumerate(targets):
        if n < WARM_UP:
            miss = (segments.guide[n] - q) * (h * _GUIDANCE)
            q, v = q + 2.0 * miss, v + _GUIDANCE * miss
        bend = theta + w * (h / 2) - q
        bend = clip(bend - clip(bend, play), FURTHEST)
        torque = clip(_spring(x, bend, segments.presets[n], known), most)
        v = v - drag * v + push * (torque - weight * np.cos(q - level) - x["cable"] * q)
        v = (v - clip(v, dry + rubbing * abs(torque))) * slowing
        w = inertia * w + h * (target - theta - x["give"] * torque)
        w = clip((w - clip(w, band)) * servo, top)
        links[n] = q = q + h * v
        motors[n] = theta = theta + h * w
    return links, motors


def _sampled(path: Values, places: Values) -> Values:
    """By row of figures, sample and segment."""
    before, share = np.divmod(np.clip(places, 0.0, len(path) - 1.001), 1.0)
    first, second = (path[before.astype(int) + k, :, np.arange(path.shape[2])] for k in (0, 1))
    return (first + share[..., None] * (second - first)).transpose(2, 0, 1)


def clip(values: Values, bound: Values | float) -> Values:
    return np.minimum(np.maximum(values, -bound), bound)
