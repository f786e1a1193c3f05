"""The composite law's feedback gains, by pole placement. docs/composite-law.md derives them."""

from __future__ import annotations

import math
from typing import NamedTuple

# As multiples of p, the mean of Kp and Ks/M:
_OBSERVER = 2.6
_MOTOR = 2.3
_INTEGRAL = 2.0
_SECOND_MOTOR_POLE = 35.0  # [rad/s] at the least.
_SOFT = 3.5  # Past this many times its own frequency, a spring takes more travel than it is worth.


class Gains(NamedTuple):
    """What each error adds to the setpoint, and two poles [rad/s].

    The outer loop's are on M·e, M·ė, the deflection's error φ − e, its rate, and the disturbance
    that the plan does not cover yet. The inner loop's are on the motor's error φ and its rate.
    """

    error: float
    speed: float
    twist: float
    twist_speed: float
    torque: float
    motor: float
    motor_speed: float
    observer: float
    integral: float


def place_poles(
    kp: float, ks: float, share: float, t1: float, t2: float, stiffness: float, inertia: float
) -> Gains:
    """Gains that close the loop as N(s)·(s² + (kp + ks)·s + kp·ks + ω²), with ω² = K/M.

    N(s) = t2·s² + n1·s + n0 is the motor's closed loop. `share` scales kp and ks, and leads N back
    to the servo's own t2·s² + t1·s + 1.
    """
    p = (kp + ks) / 2
    scale = share * min(1.0, (_SOFT * math.sqrt(stiffness / inertia) / p) ** (2 / 3))
    p1, p0 = 2 * scale * p, scale * scale * kp * ks
    first = _MOTOR * p
    # Where the servo is quick enough, this choice leaves the motor's speed out of the feedback.
    second = max(t1 / t2 - first - p1, _SECOND_MOTOR_POLE)
    n1 = t1 + share * (t2 * (first + second) - t1)
    n0 = 1.0 + share * (t2 * first * second - 1.0)
    # Making up for a disturbance rings if that disturbance is really an error of the spring.
    sure = max(share - 0.35, 0.0) / 0.65
    twist = t2 * p0 + n1 * p1
    return Gains(
        n0 * p0 / stiffness,
        (n1 * p0 + n0 * p1) / stiffness,
        twist,
        t2 * p1,
        (twist + n0) * sure / stiffness,
        1.0 - n0,
        t1 - n1,
        _OBSERVER * max(scale, 1.0 - share) * p,
        _INTEGRAL * scale * p * (0.1 + 0.9 * sure),
    )
