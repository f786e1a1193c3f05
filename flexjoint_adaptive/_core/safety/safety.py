"""Every joint's modes, between a law and the limits."""

from __future__ import annotations

import math

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety import modes
from flexjoint_adaptive._core.safety.mistuning import Mistuning
from flexjoint_adaptive._core.safety.modes import JointModes
from flexjoint_adaptive._core.safety.situation import Situation
from flexjoint_adaptive.control._event import Event, about
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import Law, Measurement, split_motors
from flexjoint_adaptive.copyable import Copyable


class Safety(Copyable):
    """Tells the modes what the law expects, and the law what the modes allow."""

    def __init__(self, law: Law, setpoint: Vector, feedforward: Vector) -> None:
        self._law, self._has_model = law, law.has_model
        self.joints: list[JointModes] = []
        for k, traits in enumerate(law.traits):
            now = Situation(traits, law.robot.joints[k].limits.deflection)
            now.sent, now.feedforward = setpoint[k], feedforward[k]
            now.firm = law.has_model and not law.tuning.feels[k].soft
            self.joints.append(JointModes(now, law.has_model))
        self._mistunings = [Mistuning() for _ in self.joints if law.needs_tuning]
        self.modes = [joint.mode.name for joint in self.joints]
        self._news: dict[int, Event] = {}
        self._traits: object = None

    def observe(
        self, sample: Measurement, wanted: Vector, speeds: Vector, dt: float, age: float
    ) -> None:
        """Take in a sample, which the law has read. The reference was then `wanted`."""
        law = self._law
        if law.traits is not self._traits:
            self._traits = law.traits
            for k, joint in enumerate(self.joints):
                joint.now.take(law.traits[k], law.lag[k])
        links, motors = sample.position, sample.motors
        velocity, feels, surplus = law.velocity, law.tuning.feels, law.motor_surplus()
        for k, joint in enumerate(self.joints):
            now, firm = joint.now, self._has_model and not feels[k].soft
            now.dt, now.age, now.link, now.speed = dt, age, links[k], velocity[k]
            before, now.yielded = now.yielded, law.yielded[k] if law.yielded else 0.0
            now.error = now.link - wanted[k] - now.yielded
            now.wanted_speed = speeds[k] + (now.yielded - before) / dt
            now.motor = split_motors(motors[k])[0] if motors and len(motors[k]) else math.nan
            now.surplus = surplus[k]
            if firm and not now.firm:
                joint.make_firm()
            now.firm = firm
            if joint.observe():
                law.learn_afresh(k)
        for k, watch in enumerate(self._mistunings):
            if not self.joints[k].lost:
                self._compare(k, watch)
        for chain in law.chains:
            blocked = any(_loads_its_arm(self.joints[k]) for k in chain)
            for k in chain:
                self.joints[k].arm_blocked = blocked and self.joints[k].now.firm

    def setpoints(
        self, reference: Vector, feedforward: Vector, commands: Vector, dt: float, age: float
    ) -> list[float]:
        """For a time `dt` [s] after the last ones, when the newest state is `age` [s] overdue."""
        setpoints = []
        for k, joint in enumerate(self.joints):
            before = joint.mode
            if joint.choose(dt, age):
                self._enter(k, joint, before)
            setpoints.append(joint.setpoint(reference[k], feedforward[k], commands[k], dt))
        return setpoints

    def note(self, sent: Vector, feedforward: Vector, limits: list[str]) -> None:
        """What the `limits` in force have made of the `setpoints`."""
        for k, joint in enumerate(self.joints):
            joint.now.sent, joint.now.feedforward = sent[k], feedforward[k]
            joint.now.strained = limits[k] in ("deflection", "guard")
        self._law.in_doubt = True in [joint.trim.in_doubt for joint in self.joints]
        self._law.bandwidths = [joint.budget.bandwidth for joint in self.joints]

    def rebase(self, feedforward: Vector) -> None:
        """The model was changed from outside. The trims take the step, so that no link drops."""
        for k, joint in enumerate(self.joints):
            if joint.now.firm:
                joint.trim.shift(joint.now.feedforward - feedforward[k])
            joint.now.feedforward = feedforward[k]

    def is_calm(self) -> bool:
        """Whether every joint has its full feedback, and none is about to lose it."""
        for joint in self.joints:
            whole = joint.budget.gain * joint.budget.bandwidth > tuning.RECOVERED
            if joint.mode is not modes.CLOSED_LOOP or joint.trim.in_doubt or not whole:
                return False
        return True

    def give_way(self) -> None:
        for joint in self.joints:
            if joint.trim.in_doubt:
                joint.trim.block(joint.now)

    def warnings(self) -> list[Event]:
        found = [self.warning(k) for k in range(len(self.joints))]
        found += [self._mistuned(k) for k, watch in enumerate(self._mistunings) if watch.shown]
        return [warning for warning in found if warning]

    def _compare(self, index: int, watch: Mistuning) -> None:
        shown = watch.shown
        watch.observe(self.joints[index].now)
        if watch.shown and not shown:
            self._news[index] = self._mistuned(index)

    def _mistuned(self, index: int) -> Event:
        name, watch = self._law.robot.joints[index].name, self._mistunings[index]
        text = "it tracks worse than with no controller, so find gains with `flexjoint tune`"
        return about(name, "worse_than_direct", text, error=watch.ours, direct_error=watch.direct)

    def _enter(self, index: int, joint: JointModes, before: modes.Mode) -> None:
        law, mode = self._law, joint.mode
        self.modes = [one.mode.name for one in self.joints]
        law.held = [not one.mode.learns for one in self.joints]
        if mode is modes.OPEN_LOOP:
            if joint.budget.spent:
                law.doubt_timing(index)
        elif not (mode.learns or before.gentle):
            law.take_back(index)
        if before.gentle and not mode.gentle:
            law.resume(index, joint.trim.value)
        if warning := self.warning(index):
            self._news[index] = warning

    def news(self) -> list[Event]:
        """The warnings that have arisen since the last call."""
        news, self._news = list(self._news.values()), {}
        return news

    def warning(self, index: int) -> Event | None:
        joint = self.joints[index]
        name, mode, now = self._law.robot.joints[index].name, joint.mode, joint.now
        if mode is modes.MOTOR_LOST:
            text = "its motor does not follow: it is off, stalled or too slow"
            shortfall = joint.motor.shortfall if joint.motor.lost else -now.error
            return about(name, "motor_lost", text, shortfall=shortfall)
        if mode is modes.DIRECT:
            text = "the reference is sent as it is, since the model did worse than that"
            errors = joint.fallback
            return about(name, "direct", text, error=errors.ours, direct_error=errors.direct)
        if mode is modes.CONTACT:
            return about(name, "contact", "held or pushed", error=now.error)
        if mode is modes.OPEN_LOOP and joint.budget.spent:
            text = "feedback is paused, since it fed a swing"
            return about(name, "budget_spent", text, bandwidth=joint.budget.bandwidth)
        if mode is modes.OPEN_LOOP:
            return about(name, "late_states", "feedback is paused, since states are late")
        return None


def _loads_its_arm(joint: JointModes) -> bool:
    return joint.mode is modes.CONTACT and math.fabs(joint.now.error) > tuning.SHARED_CONTACT
