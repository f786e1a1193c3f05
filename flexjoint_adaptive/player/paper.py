"""The motion of the paper's experiments: q(t) = π/2 · (sin(8πt/T) + sin(2πt/T))."""

from math import cos, pi, sin

PERIOD = 6.5
"""T [s]."""
FADE = 2.0
"""Default length of the fade [s]; the motion itself starts at full speed."""


def fade_in(time: float, length: float) -> tuple[float, float, float]:
    """A factor that rises from 0 to 1 over `length` with least jerk, and its two derivatives."""
    if time >= length:
        return 1.0, 0.0, 0.0
    if time <= 0.0:
        return 0.0, 0.0, 0.0
    s = time / length
    return (
        s**3 * (10.0 - 15.0 * s + 6.0 * s * s),
        30.0 * (s * (1.0 - s)) ** 2 / length,
        60.0 * s * (1.0 - s) * (1.0 - 2.0 * s) / length**2,
    )


def paper_motion(
    time: float, scale: float = 1.0, fade: float = FADE, end: float = float("inf")
) -> tuple[float, float, float]:
    """Position, velocity and acceleration at `time` [s], times `scale`.

    The motion fades in over the first `fade` seconds, and out over those before `end`.
    """
    slow, fast, size = 2.0 * pi / PERIOD, 8.0 * pi / PERIOD, 0.5 * pi * scale
    q = size * (sin(fast * time) + sin(slow * time))
    v = size * (fast * cos(fast * time) + slow * cos(slow * time))
    a = -size * (fast**2 * sin(fast * time) + slow**2 * sin(slow * time))
    out, out_rate, out_bend = fade_in(end - time, fade)
    for f, rate, bend in (fade_in(time, fade), (out, -out_rate, out_bend)):
        q, v, a = f * q, f * v + rate * q, f * a + 2.0 * rate * v + bend * q
    return q, v, a
