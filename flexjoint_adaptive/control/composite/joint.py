"""One joint's share of the composite law. docs/composite-law.md derives it."""

from __future__ import annotations

import math

from flexjoint_adaptive.control.composite.bandwidth import Bandwidth
from flexjoint_adaptive.control.composite.contact import Contact
from flexjoint_adaptive.control.composite.fit import Turns
from flexjoint_adaptive.control.composite.link import LinkObserver
from flexjoint_adaptive.control.composite.plan import DeflectionPlan
from flexjoint_adaptive.control.composite.poles import place_poles
from flexjoint_adaptive.control.composite.rest import Rest
from flexjoint_adaptive.control.composite.servo import ServoModel
from flexjoint_adaptive.control.composite.spring_fit import TAUGHT, SpringFit
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import split_motors
from flexjoint_adaptive.control.robot import Joint

_SLOWEST_MODE = 2.0  # [rad/s] A slack spring counts as at least this stiff.
_CREEP = 0.05  # [rad/s] Dry friction changes its sign over about this speed.


class JointLoop:
    """The observers, learners and feedback of one joint.

    `sense`, `compare`, `feedback` and `command` lie between a state and its setpoint. `learn`,
    `prepare` and `design` come after it, and leave as little as they can for the next.
    """

    def __init__(self, joint: Joint, inertia: float, index: int) -> None:
        self.joint, self._inertia = joint, inertia
        self._furthest = 1.5 * joint.limits.deflection
        self.fit = SpringFit(joint, inertia, Turns(index))
        self.servo = ServoModel(joint.limits.velocity, Turns(index + 2))
        self.bandwidth = Bandwidth(joint.limits.setpoint_velocity)
        self.kp = self.ks = 1.0
        """Kp and Ks/M [1/s]."""
        self.start(0.0, 0.0, (0.0,), 0.0)

    def start(self, position: float, velocity: float, motors: Vector, rigid: float) -> None:
        """Take the present deflection as what holds the link against the torque `rigid`."""
        motor, self._preset = split_motors(motors)
        self._deflection = motor - position
        self._torque = self.joint.spring.torque(self.fit.k, self._deflection, self._preset)
        disturbance = rigid - self._torque
        self.link = LinkObserver(position, velocity, disturbance)
        self.contact = Contact(self.joint.limits, self._inertia, disturbance)
        self._plan = DeflectionPlan(self._deflection, disturbance)
        self.rest, self._fought = Rest(self.joint.encoder_step), disturbance
        self.servo.start(motor)
        self.fit.start()
        self._regressor: list[float] = []
        self._friction = self._offset = self._feedback = self._middle = 0.0
        self.error = self.chased = self.speed_error = 0.0

    def sense(self, position: float, motors: Vector, rigid: float, dt: float) -> float:
        """Take in a sample. Returns the mean torque since the last, less `rigid`, C·q̇ + g."""
        motor, self._preset = split_motors(motors)
        self._deflection = motor - position
        if abs(self._deflection) > self._furthest:  # A steep model means nothing out there.
            self._deflection = math.copysign(self._furthest, self._deflection)
        before = self._torque
        self._torque = self.joint.spring.torque(self.fit.k, self._deflection, self._preset)
        self.servo.observe(motor, dt)
        self._plan.advance(dt)
        return (before + self._torque) / 2 + self.link.disturbance - self._friction - rigid

    def compare(self, position: float, velocity: float) -> float:
        """Find the errors against the reference. Returns the sliding variable."""
        self.error = self.link.position - position
        self.chased = self.error - self.contact.given_way
        self.speed_error = self.link.velocity - velocity
        return self.speed_error + self.kp * self.error

    def feedback(self, weighed_error: float, weighed_speed: float, velocity: float) -> float:
        """The outer loop's part of the setpoint, N(d/dt)·φ*, from M·e and M·ė."""
        plan, servo, gains = self._plan, self.servo, self.gains
        twist = servo.position - self.link.position - plan.deflection
        motor_speed = servo.velocity - velocity - plan.rate
        self._feedback = gains.motor * (twist + self.chased) + gains.motor_speed * motor_speed
        # A motor that trails its ringing link damps it, whatever the model says.
        self._damping = self.bandwidth.damping * (self.chased - self._middle)
        return self._damping - (
            gains.error * weighed_error
            + gains.speed * weighed_speed
            + gains.twist * twist
            + gains.twist_speed * (motor_speed - self.speed_error)
            + gains.torque * (self._fought - plan.covered)
        )

    def command(self, position: float, velocity: float, acceleration: float, outer: float) -> float:
        """The motor's planned path through the inverse of the servo, plus the feedback."""
        plan = self._plan
        position += plan.deflection + self.contact.given_way
        velocity += plan.rate
        acceleration += plan.acceleration
        self._feedback += outer - self._offset
        lead = self.lag * velocity + self._curvature * acceleration
        self._command = (
            position + lead + self.servo.friction(velocity, acceleration) + self._feedback
        )
        return self._command

    def learn(self, torque: float, planned: float, dt: float, adapt: bool) -> None:
        """`torque` is what the link's motion took at the sample before; `planned` the plan's."""
        fit, link, spring = self.fit, self.link, self.joint.spring
        if adapt and fit.follow_preset(self._preset):
            self._torque = spring.torque(fit.k, self._deflection, self._preset)
        before = fit.k
        if self.contact.yielding:
            self.bandwidth.soften()
        if self.contact.held:
            fit.interrupt(undo=adapt)
        elif abs(self._deflection) == self._furthest:
            fit.interrupt(undo=False)
        elif self._regressor:
            # A wrong spring can ring in a motion that is too slow to teach it. The ringing does.
            excitation = planned if self.rest.resting or fit.doubt < TAUGHT else torque
            fit.learn([*self._regressor, torque, excitation], self.stiffness, dt, adapt)
        if fit.k is not before:
            self.rebase()
        sign = math.tanh(link.velocity / _CREEP)
        self._regressor = [*spring.basis(self._deflection, self._preset), -link.slope, -sign, 1.0]

    def rebase(self) -> None:
        """What a new estimate explains is no longer a disturbance."""
        torque = self.joint.spring.torque(self.fit.k, self._deflection, self._preset)
        self.link.disturbance += self._torque - torque
        self._plan.asked += self._torque - torque
        self._torque = torque

    def prepare(
        self, torque_ahead: float, velocity_ahead: float, velocity: float, resting: bool, dt: float
    ) -> None:
        """Plan the next step, from the reference now and at the end of the preview."""
        fit, joint, link, plan = self.fit, self.joint, self.link, self._plan
        self._friction = fit.viscous * link.velocity + fit.coulomb * math.tanh(velocity / _CREEP)
        self.contact.update(self.error, link, self._deflection, dt)
        self._middle += (self.chased - self._middle) * min(3 * dt, 1.0)
        refused = self.servo.setpoint - self._command
        if abs(refused) > 0.1 and not self.contact.held:
            self.bandwidth.back_off(dt)
        self.contact.give_way(self.error, refused, dt)
        self.rest.update(resting, self.error, dt)
        if not self.rest.settled:
            self._fought = self.contact.fought
            share = -math.expm1(-self.gains.integral * dt)
            plan.ask(self._fought, share, dt)
            self._offset += (self.servo.offset - self._offset) * share
        friction = fit.viscous * velocity_ahead + fit.coulomb * math.tanh(velocity_ahead / _CREEP)
        target = joint.spring.deflection(fit.k, torque_ahead + friction - plan.asked, self._preset)
        most = joint.limits.deflection
        plan.target = target if abs(target) < most else math.copysign(most, target)
        self.bandwidth.listen(self._feedback - self._damping, self.rest, dt)

    def complaint(self) -> str:
        return "held or pushed" if self.contact.held else self.bandwidth.complaint()

    def design(self, inertia: float, period: float, dt: float) -> None:
        """Set the gains for the present spring, servo and bandwidth, `dt` after the last time."""
        servo, fit, hold = self.servo, self.fit, period / 2
        self.bandwidth.update(max(fit.doubt, min(servo.doubt, 0.25 + fit.doubt)), fit.misfit, dt)
        deflection = (self._deflection + self._plan.deflection) / 2
        local = self.joint.spring.stiffness(fit.k, deflection, self._preset)
        self.stiffness = max(local, inertia * _SLOWEST_MODE**2)
        self.lag = servo.lag + hold
        self._curvature = servo.curvature + servo.lag * hold + hold * hold / 3
        self.gains = place_poles(
            self.kp,
            self.ks,
            self.bandwidth.share,
            self.lag,
            self._curvature,
            self.stiffness * (1.0 + min(fit.doubt, 1.0)),  # Too stiff is the safe side to err on.
            inertia,
        )
        self.link.pole = self.gains.observer
