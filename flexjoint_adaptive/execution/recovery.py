"""Take up control, at the start or after a break, without a jump."""

from __future__ import annotations

from flexjoint_adaptive.control.controller import Controller, Measurement
from flexjoint_adaptive.control.law import split_motors
from flexjoint_adaptive.execution.consistency import causes
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.reference import Reference

NEAR = 0.05  # rad. Within this, nobody has moved the robot during the break.
_SHORT = 0.025  # rad. A dead band and an offset leave a motor less far from its setpoint.
OVERLOAD = 0.45  # rad. A link further from its motor more likely has a wrong zero than a load,
NEARLY = 0.75  # unless that is within this share of its deflection limit.


def make_reference(controller: Controller) -> Reference:
    """A reference within the controller's limits. `resume` puts it where the links are."""
    limits = [joint.limits for joint in controller.joints]
    return Reference(
        [joint.name for joint in controller.joints],
        MotionLimits(
            [limit.lower for limit in limits],
            [limit.upper for limit in limits],
            [limit.velocity for limit in limits],
            [limit.acceleration for limit in limits],
        ),
        [min(max(0.0, limit.lower), limit.upper) for limit in limits],
    )


def mismatch(controller: Controller, now: Measurement) -> str:
    """Before any setpoint: a link further from its motor than a load would take it, in words."""
    for joint, link, motors in zip(controller.joints, now.position, now.motors or (), strict=False):
        motor = split_motors(motors)[0] if motors else link
        if abs(link - motor) > max(NEARLY * joint.limits.deflection, OVERLOAD):
            return causes.gap(joint, link, motor)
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
    fits = before is not None and _setpoint_fits(controller, before, now)
    controller.restart(from_motors=not fits or (was_moving and _never_arrived(controller, now)))


def _setpoint_fits(controller: Controller, before: Measurement, now: Measurement) -> bool:
    """Whether each motor has only gone on towards its last setpoint.

    Without motor angles, whether each link is within its deflection limit of the setpoint.
    """
    for index, (joint, setpoint) in enumerate(
        zip(controller.joints, controller.setpoint, strict=True)
    ):
        if now.motors and before.motors and joint.has_motor_angle:
            old, new = (sum(m[index]) / len(m[index]) for m in (before.motors, now.motors))
            fits = min(old, setpoint) - NEAR <= new <= max(old, setpoint) + NEAR
        else:
            fits = abs(now.position[index] - setpoint) <= joint.limits.deflection
        if not fits:
            return False
    return True


def _never_arrived(controller: Controller, now: Measurement) -> bool:
    """Whether a motor stands short of the last setpoint, as when a network has lost the last few.

    A loaded servo gives way, but hardly further than its spring does.
    """
    for setpoint, link, motors in zip(
        controller.setpoint, now.position, now.motors or (), strict=False
    ):
        motor = split_motors(motors)[0] if motors else setpoint
        loaded = (setpoint - motor) * (motor - link) > 0.0
        if abs(setpoint - motor) > _SHORT + loaded * abs(motor - link):
            return True
    return False
