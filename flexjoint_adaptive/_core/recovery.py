"""Take up control, at the start or after a break, without a jump."""

from __future__ import annotations

from flexjoint_adaptive._core.controller import Controller, Measurement
from flexjoint_adaptive._core.wiring import causes
from flexjoint_adaptive.control.law import motors_or_links, split_motors
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.reference import Reference
from flexjoint_adaptive.motion.targets import PREDICTION

NEAR = 0.05  # rad. Within this, nobody has moved the robot during the break.
_SHORT = 0.025  # rad. A dead band and an offset leave a motor less far from its setpoint.
_STILL = 0.005  # rad. An encoder's steps and noise move a resting motor's reading by less.
OVERLOAD = 0.45  # rad. A link further from its motor more likely has a wrong zero than a load,
NEARLY = 0.75  # unless that is within this share of its deflection limit.


def make_reference(controller: Controller) -> Reference:
    """A reference within the controller's limits. `resume` puts it where the links are."""
    limits = [joint.limits for joint in controller.joints]
    reference = Reference(
        [joint.name for joint in controller.joints],
        MotionLimits(
            [limit.lower for limit in limits],
            [limit.upper for limit in limits],
            [limit.velocity for limit in limits],
            [limit.acceleration for limit in limits],
        ),
        [min(max(0.0, limit.lower), limit.upper) for limit in limits],
    )
    reference.prediction = PREDICTION
    return reference


def out_of_range(controller: Controller, now: Measurement) -> str:
    """Before any setpoint: a reading at which its joint cannot be, in words."""
    for joint, link, motor in zip(
        controller.joints, now.position, motors_or_links(now), strict=True
    ):
        limits = joint.limits
        if not limits.lower - NEAR <= link <= limits.upper + NEAR:
            return causes.outside(joint, joint.name, link)
        if not limits.lower - limits.deflection <= motor <= limits.upper + limits.deflection:
            return mismatch(controller, now) or causes.outside(
                joint, f"the motor of {joint.name}", motor
            )
    return ""


def mismatch(controller: Controller, now: Measurement) -> str:
    """Before any setpoint: a link further from its motor than a load would take it, in words."""
    for joint, link, motors in zip(controller.joints, now.position, now.motors or (), strict=False):
        motor = split_motors(motors)[0] if motors else link
        if abs(link - motor) > max(NEARLY * joint.limits.deflection, OVERLOAD):
            return causes.gap(joint, link, motor)
    return ""


def shifted(controller: Controller, now: Measurement) -> str:
    """After jumps of the readings: a joint that is not where its setpoint has left it, in words.

    No driver has restarted, so to go on from such a reading would move the link by its error.
    """
    rows = controller.joints, controller.setpoint, now.position, motors_or_links(now)
    for joint, setpoint, link, motor in zip(*rows, strict=True):
        measured = now.motors and joint.has_motor_angle
        bend = abs(motor - link) if measured else joint.limits.deflection
        if abs(setpoint - motor) > NEAR + bend:
            return causes.shift(joint, setpoint, motor)
    return ""


def slackened(controller: Controller, before: Measurement | None, now: Measurement) -> str:
    """After jumps of the readings: a preset that has fallen with them, in words."""
    rows = controller.joints, (before and before.motors) or (), now.motors or ()
    for joint, *motors in zip(*rows, strict=False):
        old, new = (split_motors(pair)[1] if pair else 0.0 for pair in motors)
        if abs(new) < abs(old) - 2.0 * NEAR:
            return causes.slack(joint, old, new)
    return ""


def resume(
    controller: Controller,
    reference: Reference,
    before: Measurement | None,
    now: Measurement,
    was_moving: bool,
) -> None:
    """Fit reference and setpoint to the robot as it is `now`, last seen as `before`.

    A hold that still fits is kept, so that repeated breaks do not let a loaded link creep.
    """
    held, _, _ = reference.sample(now.time)
    moved = any(abs(a - b) > NEAR for a, b in zip(held, now.position, strict=True))
    if before is None or was_moving or moved:
        reference.reset(now.position)
    fits = before is not None and _setpoint_fits(controller, before, now, was_moving)
    controller.restart(from_motors=not fits)


def _setpoint_fits(
    controller: Controller, before: Measurement, now: Measurement, was_moving: bool
) -> bool:
    """Whether each motor has followed its last setpoint. A network may have lost the last few.

    Without motor angles, whether each link is within its deflection limit of the setpoint.
    """
    for index, (joint, setpoint, link) in enumerate(
        zip(controller.joints, controller.setpoint, now.position, strict=True)
    ):
        if now.motors and before.motors and joint.has_motor_angle:
            old, new = (split_motors(m[index])[0] for m in (before.motors, now.motors))
            towards = min(old, setpoint) - NEAR <= new <= max(old, setpoint) + NEAR
            had_settled = not was_moving and abs(new - old) < _STILL
            # A loaded servo gives way, but hardly further than its spring does.
            give = abs(new - link) if (setpoint - new) * (new - link) > 0.0 else 0.0
            fits = towards and (had_settled or abs(setpoint - new) <= _SHORT + give)
        else:
            fits = abs(link - setpoint) <= joint.limits.deflection
        if not fits:
            return False
    return True
