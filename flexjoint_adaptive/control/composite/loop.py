"""From a sample to a command: plan, observe, predict across the dead time, and regulate."""

from __future__ import annotations

import numpy as np

from flexjoint_adaptive.control.composite import (
    bandwidth,
    feedback,
    impedance,
    momentum,
    observer,
    plan,
)
from flexjoint_adaptive.control.composite.bandwidth import Gains
from flexjoint_adaptive.control.composite.contact import Contact
from flexjoint_adaptive.control.composite.feedback import Design
from flexjoint_adaptive.control.composite.impedance import Impedance
from flexjoint_adaptive.control.composite.lqg import LINK, LINK_RATE, MOTOR, TORQUE
from flexjoint_adaptive.control.composite.model import Model, clip
from flexjoint_adaptive.control.composite.motors import SEEN, Sensors
from flexjoint_adaptive.control.composite.plan import Plan
from flexjoint_adaptive.control.composite.residuals import LESSON
from flexjoint_adaptive.control.composite.rest import Rest
from flexjoint_adaptive.control.composite.tape import Tape, slopes
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.law import Measurement, Reference

_AHEAD = np.linspace(0.0, 1.0, feedback.BLOCKS + 1)
_FOLLOW = 0.5  # The share by which a design's twist, and its faith in the motor, follow a sample.
_FALLEN = 0.5  # Of its highest share. A design then starts afresh: old gains would fade too slowly.


class Loop:
    """The closed loop from one start on. It is given its model and gains, and learns nothing.

    Its owner adds each setpoint to `sent`, and calls `replan` and `redesign` once a lesson.
    """

    def __init__(
        self,
        model: Model,
        gains: Gains,
        period: float,
        setpoint: Vector,
        measurement: Measurement,
        reference: Reference,
    ) -> None:
        layout, time, held = model.layout, measurement.time, np.array(setpoint, dtype=float)
        self.model, self._period, self.sent = model, period, Tape(time, held)
        self.sensors = Sensors(layout, measurement, held)
        planned, sample = self._new_plan(reference, time, time), self.sensors.sample
        self.belief = observer.at_rest(model, self.plan.presets, time, planned, sample[:SEEN], held)
        self._compensated = self.belief.error[TORQUE]
        limits, inertias = [joint.limits for joint in layout.joints], layout.inertia.tolist()
        usual = self.belief.deflection.tolist(), self._compensated.tolist()
        self.contacts = list(map(Contact, limits, inertias, *usual))
        self._rests = list(map(Rest, setpoint))
        self.strained = [False] * len(held)
        self.resolution: list[float] = self.sensors.resolution.tolist()
        self._seen, self._twist = sample[SEEN], self.belief.twist
        self.impedance = self._wanted = Impedance.firm(len(held))
        self._yielded = np.zeros(len(held))
        self.external, self._sensed = self.belief.error[TORQUE].copy(), self.belief
        self._design, self._share = self._new_design(gains, None), gains.share

    def step(self, measurement: Measurement, dt: float, reference: Reference) -> list[float]:
        time, delay, design = measurement.time, self.model.dead_time[:, None], self._design
        if time + delay.max() + self._period > self.plan.end or not self.plan.follows(reference):
            self.replan(self.model, reference, time)
        # The windows: since the last sample, the blocks of the dead time, and this setpoint's turn.
        times = np.empty((len(delay), feedback.BLOCKS + 3))
        times[:, 0] = self.belief.time if dt else time - self._period
        times[:, 1:-1] = time + delay * _AHEAD
        times[:, -1] = times[:, -2] + self._period
        planned = self.plan.at(times).T
        feedforward = slopes(planned[plan.INPUT].T, times).T
        inputs = self.sent.means(times[:, :-1] - delay).T - feedforward[:-1]
        torque = observer.remainder(self.model, self.sensors.presets, design, self.belief)
        if dt:
            now, error = (
                planned[:, 1],
                observer.predict(design, self.belief, time, torque, inputs[0]),
            )
            expected = now[:SEEN] + error[:SEEN]
            sample = self.sensors.read(measurement, expected, dt)
            error = feedback.correct(design, error, sample[:SEEN] - expected)
            self.belief = observer.Belief(time, now, error)
        goal = self._goal(planned[MOTOR, -2] - planned[LINK, -2], dt)
        error = self.belief.error
        commands = feedforward[-1] + feedback.regulate(design, error, torque, inputs[1:], goal)
        if self.soft:
            soft = feedforward[-1] + self._soft(planned[:, -2], torque, inputs[1:], dt)
            commands += self.impedance.share * (soft - commands)
        rows = zip(self.plan.stands, self.contacts, self.impedance.share.tolist(), strict=True)
        stands = [still and not (one.unwinding or 0.0 < soft < 1.0) for still, one, soft in rows]
        columns = commands.tolist(), error[LINK].tolist(), self.resolution, stands
        return list(map(Rest.apply, self._rests, *columns, [dt] * len(commands)))

    def sense(self) -> None:
        """Bring the `external` torque up to the last step."""
        old, self._sensed = self._sensed, self.belief
        if self.belief.time > old.time:
            presets = self.sensors.presets
            self.external = momentum.residual(self.external, self.model, presets, old, self.belief)

    def replan(self, model: Model, reference: Reference, time: float) -> None:
        """Take up a `model` and the present presets, and plan for the samples from `time` on."""
        old, before, self.model = self.model, self.belief, model
        planned = self._new_plan(reference, before.time, time)
        self.belief = observer.rebase(before, planned, old, model, self.plan.presets)
        # What is yet to be made up for shrinks with the spring, so that it asks for no more travel.
        behind = before.error[TORQUE] - self._compensated
        softer = np.minimum(model.secant / old.secant, 1.0)
        self._compensated = self.belief.error[TORQUE] - behind * softer

    def redesign(self, gains: Gains, period: float) -> None:
        """Follow the operating point."""
        self._period, self.resolution = period, self.sensors.resolution.tolist()
        self._twist = self._twist + _FOLLOW * (self.belief.twist - self._twist)
        self._seen = self._seen + _FOLLOW * (self.sensors.sample[SEEN] - self._seen)
        afresh = (gains.share < _FALLEN * self._share).any()
        self._share = gains.share if afresh else np.maximum(self._share, gains.share)
        self._design = self._new_design(gains, None if afresh else self._design)

    def _soft(self, planned: Matrix, torque: Matrix, inputs: Matrix, dt: float) -> Matrix:
        """v for the soft links."""
        model, error = self.model, self.belief.error
        feel = self.impedance = impedance.approach(self.impedance, self._wanted, dt)
        ahead = feedback.ahead(self._design, error, torque, inputs)
        presets = self.sensors.presets_after(model.dead_time + model.lag)
        wanted = impedance.command(feel, model, presets, planned, ahead, self.external)
        self._yielded += (wanted - self._yielded) * (dt / (dt + feel.smoothing + 1e-9))
        return self._yielded - feedback.offset_of(error)

    def _goal(self, bend: Matrix, dt: float) -> Matrix:
        """The e to aim for, and by how much the planned `bend` must change to hold it there."""
        model, (_, now, error), most = self.model, self.belief, self.model.layout.most
        wanted, deflection = now[LINK_RATE], self.belief.deflection
        states = np.array(
            [error[LINK], error[LINK_RATE] + wanted, wanted, deflection, error[TORQUE]]
        )
        rows = zip(self.contacts, self._wanted.share.tolist(), states.T.tolist(), strict=True)
        target, disturbance = np.array(
            [(one.follow if soft else one.update)(dt, *row) for one, soft, row in rows]
        ).T
        share = np.minimum(self._design.compensation * dt, 1.0)
        self._compensated = self._compensated + share * (disturbance - self._compensated)
        torque = model.spring_torque(bend, self.plan.presets) - self._compensated
        presets = self.sensors.presets_after(model.dead_time + model.lag)
        needed = model.deflections(torque[:, None], presets)[:, 0]
        self.strained = (np.maximum(abs(needed), abs(bend)) > most - 1e-6).tolist()
        return np.array([target, clip(needed, -most, most) - bend])

    def _new_plan(self, reference: Reference, start: float, time: float) -> Matrix:
        """Plan far enough for the samples of a lesson from `time`. Returns the plan at `start`."""
        end = time + LESSON + float(self.model.dead_time.max()) + 2 * self._period
        self.plan = Plan(self.model, self.sensors.presets, reference, start, end)
        return self.plan.at(np.array([[start]]))[:, 0].T

    def _new_design(self, gains: Gains, before: Design | None) -> Design:
        model, planned, most = self.model, self.belief.planned, self.model.layout.most
        bend = clip(planned[MOTOR] - planned[LINK] + self._twist, -most, most)
        point = bandwidth.operating_point(model, self.sensors.presets, planned[LINK], bend)
        rates = bandwidth.rates(model, point, gains, self._period)
        self.soft = any(feel.soft for feel in gains.feels) or bool(self.impedance.share.any())
        if self.soft:
            resting = bandwidth.operating_point(
                model, self.sensors.presets, planned[LINK], 0.0 * bend
            )
            self._wanted = impedance.wanted(gains.feels, model, resting, self._period, gains.calm)
        return feedback.design(model, point, rates, self._seen, self._period, before)
