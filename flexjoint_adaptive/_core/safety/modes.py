"""The table of modes. It alone decides what of the law reaches a motor, and when the law learns.

A joint is in the first mode of `TABLE` whose condition holds. The core's own two come before
these: `waiting` for sound readings, and `fault` for wrong wiring. Neither sends a setpoint.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.budget import Budget
from flexjoint_adaptive._core.safety.displaced import Displacement
from flexjoint_adaptive._core.safety.fallback import Fallback
from flexjoint_adaptive._core.safety.motor import MotorWatch
from flexjoint_adaptive._core.safety.situation import Situation, clip
from flexjoint_adaptive._core.safety.trim import Trim
from flexjoint_adaptive.copyable import Copyable

WAITING, FAULT = "waiting", "fault"


class Mode(NamedTuple):
    """`target` gives the setpoint, from the joint, the reference, the feedforward and the command.

    A `gentle` mode moves the setpoint at little more than the reference's speed. A mode that
    `learns` nothing also takes back what led to it.
    """

    name: str
    holds: Callable[[JointModes], bool]
    target: Callable[[JointModes, float, float, float], float]
    gentle: bool
    learns: bool


def _with_feedback(
    joint: JointModes, reference: float, feedforward: float, command: float
) -> float:
    """Feedforward, trim, and the rest of the command as far as room and budget allow."""
    held, trim = feedforward + joint.trim.value, joint.trim
    room = trim.room if joint.now.firm else math.inf
    rest = clip(command - held, -room - trim.learned, room - trim.learned)
    return held + joint.budget.gain * rest


def _pressing(joint: JointModes, reference: float, feedforward: float, command: float) -> float:
    """What the reference needs, or a probe. A weight is not lifted against an object."""
    if joint.trim.probing:
        return _with_feedback(joint, reference, feedforward, command)
    held, error = feedforward + joint.trim.value, joint.now.error
    spare = max(abs(error) - tuning.PROBE, 0.0)
    lifted = clip(
        held - reference - joint.now.yielded, -spare * (error > 0.0), spare * (error < 0.0)
    )
    return held - lifted + math.copysign(joint.trim.ease, error)


def _without(joint: JointModes, reference: float, feedforward: float, command: float) -> float:
    return feedforward + joint.trim.value


def _to_the_motor(joint: JointModes, reference: float, feedforward: float, command: float) -> float:
    """With a slight push, which shows when the motor is back."""
    return feedforward + joint.trim.value + joint.motor.push


def _reference(joint: JointModes, reference: float, feedforward: float, command: float) -> float:
    return reference


MOTOR_LOST = Mode("motor_lost", lambda j: j.lost, _to_the_motor, gentle=True, learns=False)
DIRECT = Mode("direct", lambda j: j.fallback.needed, _reference, gentle=True, learns=True)
CONTACT = Mode("contact", lambda j: j.trim.blocked, _pressing, gentle=True, learns=False)
ARM_CONTACT = Mode("contact", lambda j: j.arm_blocked, _without, gentle=True, learns=False)
OPEN_LOOP = Mode("open_loop", lambda j: not j.budget.gain, _without, gentle=False, learns=False)
CLOSED_LOOP = Mode("closed_loop", lambda j: True, _with_feedback, gentle=False, learns=True)
TABLE = (MOTOR_LOST, DIRECT, CONTACT, ARM_CONTACT, OPEN_LOOP, CLOSED_LOOP)


class JointModes(Copyable):
    """One joint's mode, and the watches that it follows from.

    A law without a model gets its way, unless its motor is lost or it feeds a swing.
    """

    def __init__(self, now: Situation, has_model: bool) -> None:
        self.now, self._has_model, self._row = now, has_model, len(TABLE) - 1
        self.budget: Budget = Budget(has_model)
        self.trim: Trim = Trim(now.feedback, now)
        self.fallback: Fallback = Fallback()
        self.motor: MotorWatch = MotorWatch(now.sent)
        self.displacement: Displacement = Displacement()
        self.lost: bool = False
        self.arm_blocked: bool = False
        """Whether another joint of its arm is in contact, and so shares the force with it."""
        self._target, self._returning = now.sent, False

    @property
    def mode(self) -> Mode:
        return TABLE[self._row]

    def observe(self) -> bool:
        """Take in the sample that `now` holds; whether the model is to start afresh."""
        now, mode = self.now, self.mode
        arrived = abs(now.sent - self._target) < now.resolution
        self._returning = mode.gentle or (self._returning and not arrived)
        self.motor.observe(now, arrived)
        if now.firm and math.isnan(now.motor):
            self.displacement.observe(now)
        self.lost = self.motor.lost or (now.firm and self.displacement.lost)
        wide = not self._has_model and now.pace > tuning.MOVING
        backed_off = tuning.WIDE_BUDGET * self.budget.bandwidth  # Or each return adds a swing.
        self.budget.swing = max(backed_off * wide, tuning.SWING_BUDGET)
        acting = mode is CLOSED_LOOP or (mode is CONTACT and self.trim.probing)
        self.budget.observe(now, acting, now.firm and not self.trim.blocked)
        if now.firm and (mode is CONTACT or mode is CLOSED_LOOP):
            self.trim.observe(now, arrived)
        elif mode is CONTACT or mode is CLOSED_LOOP:
            self.trim.follow(now, tuning.TRIM_TIME if self._has_model else tuning.LOAD_TIME)
        if mode is CLOSED_LOOP and not self.trim.blocked and (now.firm or not self._has_model):
            self.trim.keep(now.dt)
        compared = mode is DIRECT or (now.firm and not self._returning)
        return compared and self.fallback.observe(now)

    def make_firm(self) -> None:
        """A soft link may be far from its reference. It returns gently, with the load it has."""
        self.trim = Trim(self.now.feedback - self.now.error, self.now)
        self._returning, self._target = True, math.inf

    def choose(self, dt: float, age: float) -> bool:
        """Find the mode for a setpoint `dt` [s] after the last; whether it has changed."""
        self.budget.elapse(dt, self._has_model and self.budget.is_late(self.now, age))
        self.now.gain = self.budget.gain
        before, self._row = self._row, 0
        while not self.mode.holds(self):
            self._row += 1
        if self._row != before and self.mode is DIRECT:
            self.trim = Trim(0.0, self.now)
        elif self._row != before and self.mode is OPEN_LOOP:
            self.trim.centre()
        elif self._row != before and not self.mode.learns:
            self.trim.take_back()
        return self._row != before

    def setpoint(self, reference: float, feedforward: float, command: float, dt: float) -> float:
        now, mode = self.now, self.mode
        setpoint = self._target = mode.target(self, reference, feedforward, command)
        now.pace = max(abs(now.wanted_speed), now.pace / (1.0 + dt / tuning.MEAN_TIME))
        step = (tuning.RETURN_SPEED + now.pace) * dt
        if mode is MOTOR_LOST:
            held = feedforward + self.trim.value
            if self.displacement.lost:
                setpoint = self.displacement.near(now, held)
                haste = abs(now.sent - held) / tuning.SERVO_LAG
            else:
                setpoint = self.motor.near(now, held, feedforward + now.feedback)
                haste = self.motor.speed
            step += haste * dt * (abs(setpoint - held) > abs(now.sent - held))
        if mode.gentle or self._returning:
            setpoint = clip(setpoint, now.sent - step, now.sent + step)
        return setpoint
