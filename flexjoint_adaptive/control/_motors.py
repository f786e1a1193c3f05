"""A joint's one or two motors, as the spring sees them."""

from __future__ import annotations

from flexjoint_adaptive.control.dynamics import Vector


def split_motors(motors: Vector) -> tuple[float, float]:
    """The equilibrium and the preset of one or two motor angles."""
    first, last = motors[0], motors[-1]
    return (first + last) / 2, (first - last) / 2
