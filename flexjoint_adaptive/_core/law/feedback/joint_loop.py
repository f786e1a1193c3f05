"""One joint's part of a step: all but the matrix products, which couple the joints."""

from __future__ import annotations

import math

from flexjoint_adaptive._core.law.feedback import observer
from flexjoint_adaptive._core.law.feedback.bandwidth import SLOW_COMPENSATION
from flexjoint_adaptive._core.law.feedback.observer import Belief
from flexjoint_adaptive._core.law.feedback.rest import Rest
from flexjoint_adaptive._core.law.feedforward.joint_plan import JointPlan
from flexjoint_adaptive._core.law.model.joint_model import JointModel, within
from flexjoint_adaptive._core.law.model.state import (
    BLOCKS,
    INPUT,
    LINK,
    MOTOR,
    OFFSET,
    TORQUE,
    Row,
)
from flexjoint_adaptive._core.law.signals.history import History
from flexjoint_adaptive._core.law.signals.sensors import Sensors
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.copyable import Copyable

_MOST_EFFORT = 0.1  # [rad] More would run the motor into its top speed, and so come late.
_SUDDEN = 0.02  # [rad] A motor that leaves its mean offset by more has met that speed, or a delay.
_OFFSET_TIME = 1.0  # [s] of that mean. A motor catches up well within it.
_SURPRISE = 1.0  # Steps of the encoder, in the error or in what the disturbances amount to,
_SURPRISE_TIME = 0.1  # [s] as a mean over this, which takes the noise out of them.
_FINEST = 5e-4  # [rad] A finer step is not worth the work.
_ROUNDING = 1e-6  # [rad] A plan that was clipped to the deflection limit may be this far inside.


class JointLoop(Copyable):
    """The design sets `stiffness`, the tangent K, and the rate of `compensation` [1/s]."""

    def __init__(
        self,
        model: JointModel,
        plan: JointPlan,
        sensors: Sensors,
        time: float,
        setpoint: float,
    ) -> None:
        self.model, self.plan, self.sensors = model, plan, sensors
        self.belief = observer.at_rest(model, plan.state(time), sensors.sample, setpoint)
        self._compensated, self._offset = self.belief.error[TORQUE], self.belief.error[OFFSET]
        self._sliding = self._compensated  # As it was when the reference last moved.
        self.history, self._rest = History(time, sensors.sample, setpoint), Rest(setpoint)
        self.stiffness = self.compensation = self.learned = 0.0
        self.resolution = sensors.resolution()
        self._unexplained = [0.0, 0.0, 0.0]
        self.soft = self.strained = self.held = False

    def replan(self, model: JointModel, plan: JointPlan, time: float) -> None:
        """Take up a `model` and its `plan`. `time` is the belief's."""
        starts = self.plan.stands and not plan.stands
        old, before, self.model, self.plan = self.model, self.belief, model, plan
        self.belief = observer.rebase(before, plan.state(time), old, model, plan.preset)
        # What is yet to be made up for shrinks with the spring, so that it asks for no more travel.
        behind = before.error[TORQUE] - self._compensated
        self._compensated = self.belief.error[TORQUE] - behind * min(model.secant / old.secant, 1.0)
        if starts:  # What was wound up against friction at rest, the plan now feeds forward.
            change = within(self._sliding - self._compensated, model.stiction)
            self._compensated += change
            self.belief.error[TORQUE] += change
        elif not plan.stands:
            self._sliding = self._compensated

    def resume(self, trim: float) -> None:
        """A bumpless transfer: take the disturbance to be what this `trim` [rad] holds."""
        planned, model = self.belief.planned, self.model
        bend = planned[MOTOR] - planned[LINK]
        more = (trim + self._offset) / (1.0 + model.give * self.stiffness)
        preset = self.plan.preset
        self._compensated = model.torque(bend, preset) - model.torque(bend + more, preset)
        self.belief.error[TORQUE] = self._compensated

    def remainder(self) -> float:
        return observer.remainder(self.model, self.sensors.preset, self.stiffness, self.belief)

    def surprises(self) -> bool:
        """Whether the model has lately missed the motion by more than the encoder could show."""
        link, torque, offset = self._unexplained
        most = _SURPRISE * max(self.sensors.step, _FINEST)
        return max(abs(link), abs(torque) / self.stiffness, abs(offset)) > most

    def motor_surplus(self) -> float:
        sample = self.sensors.sample
        return sample.motor - self.belief.planned[MOTOR] if sample.seen else math.nan

    def inputs(self, start: float, end: float, blocks: int) -> Row:
        """v, the setpoint less the planned one, in so many equal blocks of the time it acts in."""
        span, inputs, before = (end - start) / blocks, [], self._surplus(start)
        for block in range(1, blocks + 1):
            after = self._surplus(start + block * span)
            inputs.append((after - before) / span)
            before = after
        return inputs

    def on_their_way(self, time: float) -> Row:
        return self.inputs(time, time + self.model.dead_time, BLOCKS)

    def innovation(self, planned: Row, error: Row, link: float, motors: Vector, dt: float) -> Row:
        """Read the encoders: by how much they differ from what the predicted `error` expects."""
        at_link, at_motor = planned[LINK] + error[LINK], planned[MOTOR] + error[MOTOR]
        sample = self.sensors.read(link, motors, at_link, at_motor, dt)
        return [sample.link - at_link, sample.motor - at_motor]

    def goal(self, time: float, dt: float, target: float) -> Row:
        """The e to aim for, and by how much the planned bend must change to hold it there.

        That is the `target`, unless the link is soft.
        """
        model, error, acts = self.model, self.belief.error, time + self.model.dead_time
        target = error[LINK] if self.soft else target
        lagging = abs(error[OFFSET] - self._offset) > _SUDDEN  # Then a prompt answer comes late.
        rate = min(self.compensation, SLOW_COMPENSATION) if lagging else self.compensation
        self._compensated += min(rate * dt, 1.0) * (error[TORQUE] - self._compensated)
        bend = self.plan.at(acts, MOTOR) - self.plan.at(acts, LINK)
        torque = model.torque(bend, self.plan.preset) - self._compensated
        needed = model.deflection(torque, self.preset_ahead())
        self.strained = max(abs(needed), abs(bend)) > model.most - _ROUNDING
        return [target, within(needed, model.most) - bend]

    def preset_ahead(self) -> float:
        """As it will be when a setpoint has taken effect."""
        return self.sensors.preset_after(self.model.dead_time + self.model.lag)

    def firm_input(self, goal: Row, effort: float) -> float:
        """v without the servo's offset: what holds the `goal`, and the regulator's `effort`."""
        yielding = 1.0 + self.model.give * self.stiffness
        return goal[0] + yielding * goal[1] + within(effort, _MOST_EFFORT)

    def feedforward(self, time: float, hold: float) -> float:
        """The setpoint to send at `time`, and to `hold` for so long [s]."""
        acts = time + self.model.dead_time
        return self.plan.setpoint(acts, acts + hold)

    def command(self, time: float, dt: float, hold: float, v: float, yielding: bool) -> float:
        error = self.belief.error
        share, means = dt / (dt + _SURPRISE_TIME), self._unexplained
        means[0] += share * (error[LINK] - means[0])
        means[1] += share * (error[TORQUE] - means[1])
        means[2] += share * (error[OFFSET] - means[2])
        usual = within(error[OFFSET] - self._offset, _SUDDEN)  # The observer's anti-windup.
        command = self.feedforward(time, hold) + v - self._offset - usual
        self._offset += usual * dt / (dt + _OFFSET_TIME)
        stands = self.plan.stands and not (self.held or yielding)
        return self._rest.apply(command, error[LINK], self.resolution, stands, dt)

    def _surplus(self, time: float) -> float:
        """The time integral of v."""
        return self.history.sent.integral(time - self.model.dead_time) - self.plan.at(time, INPUT)


def corrected(planned: Row, error: Row, correction: Row) -> Belief:
    return Belief(planned, [error[part] + correction[part] for part in range(len(error))])
