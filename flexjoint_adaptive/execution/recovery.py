"""Take up control, at the start or after a break, without a jump."""

from __future__ import annotations

from flexjoint_adaptive.control.controller import Controller, Measurement
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.reference import Reference

NEAR = 0.05  # rad. Within this, nobody has moved the robot during the break.
OVERLOAD = 0.6  # rad by which a load may at least bend a spring past its deflection limit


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
    """A link further from its motor than a spring would let it be, in words; empty if none is.

    From there, the deflection limit would drive the motor after a false angle.
    """
    for joint, link, motors in zip(controller.joints, now.position, now.motors or (), strict=False):
        motor, limit = sum(motors) / len(motors) if motors else link, joint.limits.deflection
        if abs(link - motor) > limit + max(limit, OVERLOAD):
            return (
                f"{joint.name} is at {link:.2f} rad but its motor at {motor:.2f} rad, far beyond "
                f"the deflection limit of {limit:g} rad; check their zeros, signs and gear ratio"
            )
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
    controller.restart(from_motors=before is None or not _setpoint_fits(controller, before, now))


def _setpoint_fits(controller: Controller, before: Measurement, now: Measurement) -> bool:
    """Whether each motor has only gone on towards its last setpoint.

    Without motor angles, whether each link is within its deflection limit of the setpoint.
    """
    for index, (joint, setpoint) in enumerate(
        zip(controller.joints, controller.setpoint, strict=True)
    ):
        if now.motors and before.motors and joint.motors:
            old, new = (sum(m[index]) / len(m[index]) for m in (before.motors, now.motors))
            fits = min(old, setpoint) - NEAR <= new <= max(old, setpoint) + NEAR
        else:
            fits = abs(now.position[index] - setpoint) <= joint.limits.deflection
        if not fits:
            return False
    return True
