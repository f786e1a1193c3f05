"""The likeliest cause of a disagreement, the figures that show it, and the remedy."""

from __future__ import annotations

import math

from flexjoint_adaptive._core.consistency.response import CLEAR, Response
from flexjoint_adaptive.control.robot import Joint

_LATE = 0.13  # [s] Hardly a servo trails its setpoint by more.
_TRUE = 0.3  # A gain whose size is this close to one is a load's doing, not a gear's.
_WHOLE_TURN = 0.5  # [rad] A gap this close to one is an encoder that has wrapped.
_RESTART = "and start again"


def is_late(seen: Response) -> bool:
    return seen.delay_misfit < CLEAR and seen.delay > _LATE


def gap(joint: Joint, link: float, motor: float) -> str:
    """For a link that is found further from its motor than the spring may be bent."""
    offset, size = joint.transmission.offset + link - motor, abs(link - motor)
    wrapped = min(abs(size - math.tau), abs(size - joint.transmission.period)) < _WHOLE_TURN * min(
        size, 1.0
    )
    cause = "an encoder has wrapped, so its zero is a turn off" if wrapped else "a zero is wrong"
    return (
        f"{joint.name} is at {link:.2f} rad but its motor at {motor:.2f} rad, a gap of {size:.2f} "
        f"rad. Most likely {cause}: "
        f"if the link is unloaded, set `transmission.{joint.name}.offset` to {offset:.3f} "
        f"{_RESTART}. A gap that changes with the pose means a wrong sign, gear ratio or unit. "
        f"If it is a load, raise `limits.{joint.name}.deflection` to {1.5 * size:.1f}"
    )


def shift(joint: Joint, setpoint: float, reading: float) -> str:
    """For readings that have jumped away from a setpoint that stood."""
    return (
        f"{joint.name} has jumped to {reading:.1f} rad while its setpoint stood at {setpoint:.1f}. "
        "Most likely an encoder's zero, sign, scale or unit has changed. Mend it, or set the "
        f"driver's zero anew, {_RESTART}"
    )


def link(joint: Joint, seen: Response) -> str:
    """For a link whose reading follows the setpoint with a gain that no spring has."""
    if is_late(seen) and seen.delay_misfit < seen.misfit:
        return _late_link(joint, seen)
    size, reduction = abs(seen.gain), joint.transmission.reduction / seen.gain
    if abs(size - 1.0) < _TRUE:
        reduction = math.copysign(joint.transmission.reduction, reduction)
        cause = "its encoder counts the other way than its motor, a wrong sign"
    else:
        cause = f"a wrong {'sign and ' * (seen.gain < 0.0)}scale: a gear ratio or a unit is missing"
    return (
        f"{joint.name} moved by {seen.answer:+.3f} rad while its setpoint moved by "
        f"{seen.travel:+.3f} rad. Most likely {cause}. If the link's reading is right, set "
        f"`transmission.{joint.name}.mechanical_reduction` to {reduction:.2g} {_RESTART}"
    )


def motor(joint: Joint, seen: Response, ignored: float, angles: tuple[float, float, float]) -> str:
    """For a motor that is not between its setpoint and its link, which are the `angles`.

    The setpoint has moved by `ignored` [rad] since the motor's reading last did.
    """
    setpoint, reading, link = angles
    if ignored > abs(setpoint - reading) / 2:
        cause = f"it is frozen: it has stood while the setpoint moved by {ignored:.2f} rad"
    elif is_late(seen) and seen.delay_misfit < seen.misfit:
        cause = f"it is late: it trails the setpoint by {seen.delay:.2f} s, whatever its stamp says"
    elif seen.misfit > CLEAR or abs(seen.travel) < abs(setpoint - reading) / 100:
        cause = (
            f"its zero has moved by {reading - setpoint:+.2f} rad; else its sign, scale or unit "
            "has changed, or it has become late"
        )
    else:
        wrong = "sign" if seen.gain < 0.0 else "scale or unit"
        cause = f"it has the wrong {wrong}: it moves {seen.gain:.2g} times as far as the setpoint"
    return (
        f"the motor of {joint.name} reads {reading:.2f} rad, which is not between its setpoint, "
        f"{setpoint:.2f}, and its link, {link:.2f}. Most likely {cause}. {_motor_remedy(joint)}"
    )


def late_motor(joint: Joint, motor: Response, link: Response) -> str:
    """For a motor that answers the setpoint after its link does."""
    return (
        f"the motor of {joint.name} follows its setpoint after {motor.delay:.2f} s, but the link "
        f"after {link.delay:.2f} s. Most likely the motor's reading is late, whatever its stamp "
        f"says. {_motor_remedy(joint)}"
    )


def missed(joint: Joint, seen: Response, ignored: float) -> str:
    """What a link that has missed its tolerance may suffer from; empty if nothing shows."""
    if ignored:
        return (
            f"the reading of {joint.name} has stood while its setpoint moved by {ignored:.2f} rad: "
            "the link is blocked, its motor is off, its encoder is frozen, or a gear is missing"
        )
    return _late_link(joint, seen) if is_late(seen) else ""


def _late_link(joint: Joint, seen: Response) -> str:
    return (
        f"the reading of {joint.name} is late, {seen.delay:.2f} s behind its setpoint: it is "
        "older than its stamp, or the servo is that slow; check the driver's queue and filters"
    )


def _motor_remedy(joint: Joint) -> str:
    return (
        "Its driver must report it promptly and in the units of its commands; or leave "
        f"`motors.{joint.name}` out, {_RESTART}"
    )
