"""One joint's share of the composite law. docs/composite-law.md derives it."""

from __future__ import annotations

import math

from flexjoint_adaptive.control.composite.bandwidth import Bandwidth
from flexjoint_adaptive.control.composite.contact import Contact
from flexjoint_adaptive.control.composite.link import LinkObserver
from flexjoint_adaptive.control.composite.plan import DeflectionPlan
from flexjoint_adaptive.control.composite.servo import ServoModel
from flexjoint_adaptive.control.composite.spring_fit import SpringFit
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import split_motors
from flexjoint_adaptive.control.robot import Joint

# Poles as multiples of p, the mean of Kp and Ks/M:
OBSERVER = 2.6
MOTOR = 2.3
INTEGRAL = 2.0
SECOND_MOTOR_POLE = 35.0  # [rad/s] at the least.
SOFT = 3.5  # Past this many times its own frequency, a spring needs more travel than it is worth.
_SLOWEST_MODE = 2.0  # [rad/s] A slack spring counts as at least this stiff.
_CREEP = 0.05  # [rad/s] Dry friction changes its sign over about this speed.
_REST_TIME = 0.3  # [s]
BAND = 1.0


class JointLoop:
    """Observers, learners and feedback of one joint.

    `sense`, `feedback` and `command` lie between a state and its setpoint. `learn` and `prepare`
    come after, and leave as little as they can for the next.
    """

    def __init__(self, joint: Joint, inertia: float) -> None:
        self.joint, self._inertia = joint, inertia
        self.fit = SpringFit(joint, inertia)
        self.servo = ServoModel(joint.limits.velocity)
        self.bandwidth = Bandwidth(joint.limits.setpoint_velocity)
        self.kp = self.ks = 1.0
        """Kp and Ks/M [1/s]."""
        self.start(0.0, 0.0, (0.0,), 0.0)

    def start(self, position: float, velocity: float, motors: Vector, rigid: float) -> None:
        """Take the present deflection as what holds the link against the torque `rigid`."""
        motor, self._preset = split_motors(motors)
        self._deflection = motor - position
        self._torque = self.joint.spring.torque(self.fit.k, self._deflection, self._preset)
        self.stiffness = self.joint.spring.stiffness(self.fit.k, self._deflection, self._preset)
        self.link = LinkObserver(position, velocity, rigid - self._torque)
        self._plan = DeflectionPlan(self._deflection, rigid - self._torque)
        self.contact = Contact(self.joint.limits, self._inertia, rigid - self._torque)
        self.servo.start(motor)
        self.fit.start()
        self._regressor: list[float] = []
        self._friction = self._offset = self._feedback = 0.0
        self.error = self.chased = self.speed_error = self._rest = 0.0

    def sense(self, position: float, motors: Vector, dt: float) -> float:
        """Take in a sample. Returns the mean torque on the link since the last one."""
        motor, self._preset = split_motors(motors)
        self._deflection = motor - position
        before = self._torque
        self._torque = self.joint.spring.torque(self.fit.k, self._deflection, self._preset)
        self.servo.observe(motor, dt)
        self._plan.advance(dt)
        return (before + self._torque) / 2 + self.link.disturbance - self._friction

    def compare(self, position: float, velocity: float) -> None:
        self.error = self.link.position - position
        self.chased = self.error - self.contact.given_way
        self.speed_error = self.link.velocity - velocity

    def feedback(self, weighed_error: float, weighed_speed: float, velocity: float) -> float:
        """The outer loop's part of the setpoint, N(d/dt)·φ*, from M·e and M·ė."""
        plan, servo = self._plan, self.servo
        on_error, on_speed, on_twist, on_twist_rate, on_torque, on_lag, on_lag_rate = self._gains
        twist = servo.position - self.link.position - plan.deflection
        lag_rate = servo.velocity - velocity - plan.rate
        self._feedback = on_lag * (twist + self.chased) + on_lag_rate * lag_rate
        return -(
            on_error * weighed_error
            + on_speed * weighed_speed
            + on_twist * twist
            + on_twist_rate * (lag_rate - self.speed_error)
            + on_torque * (self.contact.fought - plan.covered)
        )

    def command(self, position: float, velocity: float, acceleration: float, outer: float) -> float:
        """The motor's planned path through the inverse of the servo, plus the feedback."""
        plan, servo = self._plan, self.servo
        velocity += plan.rate
        acceleration += plan.acceleration
        servo.direction = math.tanh((velocity + servo.curvature / servo.lag * acceleration) / 0.1)
        self._feedback += outer - self._offset
        return (
            position
            + self.contact.given_way
            + plan.deflection
            + self.lag * velocity
            + self._curvature * acceleration
            + servo.stiction * servo.direction
            + self._feedback
        )

    def learn(self, torque: float, planned: float, dt: float, adapt: bool) -> None:
        """`torque` is what the link's motion took at the sample before; `planned` the reference's."""
        fit, link, spring = self.fit, self.link, self.joint.spring
        before = fit.k
        if adapt:
            fit.follow_preset(self._preset)
        if fit.k is not before:  # The true spring changed with it, so the disturbance stays.
            before = fit.k
            self._torque = spring.torque(fit.k, self._deflection, self._preset)
        if self.contact.active:
            fit.interrupt(undo=adapt)
            self.bandwidth.soften()
        elif self._regressor:
            fit.learn([*self._regressor, torque, planned], self.stiffness, dt, adapt)
        if fit.k is not before:
            self.rebase()
        sign = math.tanh(link.velocity / _CREEP)
        self._regressor = [*spring.basis(self._deflection, self._preset), -link.slope, -sign]

    def rebase(self) -> None:
        """What a new estimate explains is no longer a disturbance."""
        torque = self.joint.spring.torque(self.fit.k, self._deflection, self._preset)
        self.link.disturbance += self._torque - torque
        self._plan.asked += self._torque - torque
        self._torque = torque

    def prepare(
        self, ahead: tuple[float, float], velocity: float, resting: bool, dt: float
    ) -> None:
        """Plan the next step. `ahead` is the reference's torque and speed at the preview."""
        fit, joint, plan, share = self.fit, self.joint, self._plan, self.bandwidth.share
        self._friction = fit.viscous * self.link.velocity + fit.coulomb * math.tanh(velocity / _CREEP)
        link, contact = self.link, self.contact
        contact.update(self.error, link.velocity, self._deflection, link.disturbance, share, dt)
        self._rest = self._rest + dt if resting else 0.0
        # Integral action on an error that the encoder cannot resolve would hunt against stiction.
        if self._rest < _REST_TIME or abs(self.error) > BAND * joint.encoder_step:
            step = min(self._integral * dt, 1.0)
            plan.ask(contact.fought, step, dt)
            self._offset += (self.servo.offset - self._offset) * step
        torque = ahead[0] + fit.viscous * ahead[1] + fit.coulomb * math.tanh(ahead[1] / _CREEP)
        target = joint.spring.deflection(fit.k, torque - plan.asked, self._preset)
        plan.target = min(max(target, -joint.limits.deflection), joint.limits.deflection)
        if dt:
            idle = self._rest > _REST_TIME and abs(self.error) < 2 * joint.encoder_step
            doubt = max(fit.doubt, self.servo.doubt)
            self.bandwidth.update(self._feedback, doubt, fit.misfit, idle, dt)

    def design(self, inertia: float, period: float) -> None:
        """Place the poles, for the present spring, servo and bandwidth."""
        servo, share, hold = self.servo, self.bandwidth.share, period / 2
        deflection = (self._deflection + self._plan.deflection) / 2
        local = self.joint.spring.stiffness(self.fit.k, deflection, self._preset)
        self.stiffness = k = max(local, inertia * _SLOWEST_MODE**2)
        self.lag = t1 = servo.lag + hold
        self._curvature = t2 = servo.curvature + servo.lag * hold + hold * hold / 3
        p = (self.kp + self.ks) / 2
        scale = share * min(1.0, (SOFT * math.sqrt(k / inertia) / p) ** (2 / 3))
        p1, p0 = 2 * scale * p, scale * scale * self.kp * self.ks
        # N(s) = t2·s² + n1·s + n0 is the motor's closed loop: the servo's own at a share of zero.
        first = MOTOR * p
        second = max(t1 / t2 - first - p1, SECOND_MOTOR_POLE)
        n1 = t1 + share * (t2 * (first + second) - t1)
        n0 = 1.0 + share * (t2 * first * second - 1.0)
        on_twist = t2 * p0 + n1 * p1
        self._gains = (
            n0 * p0 / k,
            (n1 * p0 + n0 * p1) / k,
            on_twist,
            t2 * p1,
            FASTD * (on_twist + n0 * share) / k,
            1.0 - n0,
            t1 - n1,
        )
        self.link.pole = OBSERVER * max(scale, OBSMIN) * p
        self._integral = INTEGRAL * scale * share * p

FASTD = 1.0
OBSMIN = 0.5
