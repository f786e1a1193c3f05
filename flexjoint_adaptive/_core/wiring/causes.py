"""The likeliest cause of a disagreement, the figures that show it, and the remedy."""

from __future__ import annotations

import math

from flexjoint_adaptive._core.wiring.response import CLEAR, Response
from flexjoint_adaptive.control._event import Event
from flexjoint_adaptive.control.robot import Joint

CODES = ("jumps", "late_reading", "wrong_motor_reading", "wrong_scale", "wrong_sign", "wrong_zero")
"""Of the faults that blame the wiring."""

_LATE = 0.13  # [s] Hardly a servo trails its setpoint by more.
_TRUE = 0.3  # A gain whose size is this close to one is a load's doing, not a gear's.
_WHOLE_TURN = 0.5  # [rad] A gap this close to one is an encoder that has wrapped.
_END_STOP = 0.01  # [rad] A failed read gives zero counts, which drivers report as zero or as ±π.
_RESTART = "and start again"


def is_late(seen: Response) -> bool:
    return seen.delay_misfit < CLEAR and seen.delay > _LATE


def outside(joint: Joint, name: str, angle: float) -> Event:
    """For a reading beyond the joint's limits."""
    lower, upper = joint.limits.lower, joint.limits.upper
    if lower <= angle - math.copysign(math.tau, angle) <= upper:
        cause = "its encoder counts from another turn: have the driver take off 2π"
    elif abs(abs(angle) - math.pi) < _END_STOP or not angle:
        cause = "the read has failed: check the servo's power and cable"
    else:
        cause = "its unit is not the radian, or its zero is wrong"
    text = (
        f"{name} reads {angle:.2f} rad, outside its limits of {lower:.3g} to {upper:.3g}. "
        f"Most likely {cause}. If the link really is there, move it back by hand or widen "
        f"`limits.{joint.name}`"
    )
    return Event("outside_limits", text, joint.name, reading=angle)


def gap(joint: Joint, link: float, motor: float) -> str:
    """For a link that is found further from its motor than the spring may be bent."""
    offset, size = joint.transmission.offset + link - motor, abs(link - motor)
    wrapped = min(abs(size - math.tau), abs(size - joint.transmission.period)) < _WHOLE_TURN * min(
        size, 1.0
    )
    cause = "an encoder has wrapped, so its zero is a turn off" if wrapped else "a zero is wrong"
    text = (
        f"{joint.name} is at {link:.2f} rad but its motor at {motor:.2f} rad, a gap of {size:.2f} "
        f"rad. Most likely {cause}: "
        f"if the link is unloaded, set `transmission.{joint.name}.offset` to {offset:.3f} "
        f"{_RESTART}. A gap that changes with the pose means a wrong sign, gear ratio or unit. "
        f"If it is a load, raise `limits.{joint.name}.deflection` to {1.5 * size:.1f}"
    )
    return Event("wrong_zero", text, joint.name, link=link, motor=motor, offset=offset)


def shift(joint: Joint, setpoint: float, reading: float) -> str:
    """For readings that have jumped away from a setpoint that stood."""
    text = (
        f"{joint.name} has jumped to {reading:.1f} rad while its setpoint stood at {setpoint:.1f}. "
        "Most likely an encoder's zero, sign, scale or unit has changed. Mend it, or set the "
        f"driver's zero anew, {_RESTART}"
    )
    return Event("wrong_zero", text, joint.name, setpoint=setpoint, reading=reading)


def slack(joint: Joint, before: float, after: float) -> str:
    """For a preset that has fallen faster than motors can turn."""
    text = (
        f"the preset of {joint.name} has jumped from {before:.2f} to {after:.2f} rad. Most likely "
        "its reads fail, and the driver sends zeros: check the device's power and cable"
    )
    return Event("jumps", text, joint.name, before=before, after=after)


def link(joint: Joint, seen: Response) -> str:
    """For a link whose reading follows the setpoint with a gain that no spring has."""
    if is_late(seen) and seen.delay_misfit < seen.misfit:
        return Event("late_reading", _late_link(joint, seen), joint.name, delay=seen.delay)
    size, reduction = abs(seen.gain), joint.transmission.reduction / seen.gain
    if abs(size - 1.0) < _TRUE:
        reduction = math.copysign(joint.transmission.reduction, reduction)
        cause = "its encoder counts the other way than its motor, a wrong sign"
    else:
        cause = f"a wrong {'sign and ' * (seen.gain < 0.0)}scale: a gear ratio or a unit is missing"
    text = (
        f"{joint.name} moved by {seen.answer:+.3f} rad while its setpoint moved by "
        f"{seen.travel:+.3f} rad. Most likely {cause}. If the link's reading is right, set "
        f"`transmission.{joint.name}.mechanical_reduction` to {reduction:.2g} {_RESTART}"
    )
    code = "wrong_sign" if seen.gain < 0.0 else "wrong_scale"
    return Event(code, text, joint.name, gain=seen.gain, reduction=reduction)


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
    text = (
        f"the motor of {joint.name} reads {reading:.2f} rad, which is not between its setpoint, "
        f"{setpoint:.2f}, and its link, {link:.2f}. Most likely {cause}. {_motor_remedy(joint)}"
    )
    return Event(
        "wrong_motor_reading", text, joint.name, setpoint=setpoint, motor=reading, link=link
    )


def late_motor(joint: Joint, motor: Response, link: Response) -> str:
    """For a motor that answers the setpoint after its link does."""
    text = (
        f"the motor of {joint.name} follows its setpoint after {motor.delay:.2f} s, but the link "
        f"after {link.delay:.2f} s. Most likely the motor's reading is late, whatever its stamp "
        f"says. {_motor_remedy(joint)}"
    )
    return Event("late_reading", text, joint.name, delay=motor.delay)


def missed(joint: Joint, seen: Response, ignored: float, verified: bool) -> str:
    """What a link that has missed its tolerance may suffer from; empty if nothing shows."""
    if ignored:
        gear = "" if verified else ", or a gear is missing"
        return (
            f"the reading of {joint.name} has stood while its setpoint moved by {ignored:.2f} rad: "
            f"the link is blocked, or its motor or encoder is frozen{gear}"
        )
    return _late_link(joint, seen) if is_late(seen) and not verified else ""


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
