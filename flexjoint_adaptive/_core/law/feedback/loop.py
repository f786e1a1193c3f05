"""From a sample to a command: plan, observe, predict across the dead time, and regulate."""

from __future__ import annotations

import numpy as np

from flexjoint_adaptive._core.law.feedback import bandwidth, design
from flexjoint_adaptive._core.law.feedback.bandwidth import Gains
from flexjoint_adaptive._core.law.feedback.design import Design
from flexjoint_adaptive._core.law.feedback.impedance import Outlook
from flexjoint_adaptive._core.law.feedback.joint_loop import JointLoop, corrected
from flexjoint_adaptive._core.law.feedback.softness import Softness
from flexjoint_adaptive._core.law.feedforward.plan import Plan, make_plan
from flexjoint_adaptive._core.law.model.joint_model import within
from flexjoint_adaptive._core.law.model.state import LINK, LINK_RATE, MOTOR, TORQUE, Row
from flexjoint_adaptive._core.law.model.table import Model
from flexjoint_adaptive._core.law.signals.history import UPDATE
from flexjoint_adaptive._core.law.signals.sensors import Sensors
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.law import Measurement, Reference
from flexjoint_adaptive.copyable import Copyable
from flexjoint_adaptive.slices import Work, finish

_FOLLOW = 0.5  # The share by which a design's operating point follows a sample.
_SLICED = 0.003  # [s] by which the next plan may come late, if it is made in slices.
_PRESET_MOVED = 0.002  # [rad] A qbmove stiffens by 2 % over this. Less is noise.
_FALLEN = 0.5  # Of its highest share. A design then starts afresh: old gains would fade too slowly.


class Loop(Copyable):
    """The closed loop from one start on. It is given its model and gains, and learns nothing.

    Its owner calls `record` with each setpoint, and `replan` and `redesign` when they are due. It
    keeps the `external` torque, which a soft link needs. `time` is the last sample's, and `present`
    the last setpoint's.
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
        layout, time, count = model.layout, measurement.time, len(setpoint)
        self.model, self._period, self.time, self.present = model, period, time, time
        self.hold = period
        """For how long a setpoint usually stands [s]."""
        self._absent: list[Vector] = [() for _ in setpoint]
        readings = measurement.position, measurement.motors or self._absent
        sensors = list(map(Sensors, layout.joints, *readings, setpoint))
        presets, end = [one.preset for one in sensors], self._plan_end(time, UPDATE)
        self.plan: Plan = finish(make_plan(model, presets, reference, time, end))
        self.urgent_plans = 0
        """How often a plan has had to be made in a step, mostly as the reference had changed."""
        columns = model.joints, self.plan.joints, sensors, [time] * count
        self.joints: list[JointLoop] = list(map(JointLoop, *columns, setpoint))
        self.external: Matrix = np.array([joint.belief.error[TORQUE] for joint in self.joints])
        self._seen = [joint.sensors.sample.seen for joint in self.joints]
        self._offsets = [joint.belief.deflection_offset for joint in self.joints]
        self.softness, self._firm = Softness(model), [0.0] * count
        self._unyielding = [False] * count
        self._share = gains.share
        finish(self._new_design(gains, None))

    @property
    def presets(self) -> list[float]:
        return [joint.sensors.preset for joint in self.joints]

    @property
    def pose(self) -> Matrix:
        return np.array([joint.belief.link for joint in self.joints])

    @property
    def deflection(self) -> Matrix:
        return np.array([joint.belief.deflection for joint in self.joints])

    def motor_surplus(self) -> Row:
        return [joint.motor_surplus() for joint in self.joints]

    def has_spikes(self) -> bool:
        return any(joint.sensors.spiky() for joint in self.joints)

    def motion(self) -> list[Row]:
        """Each link's angle and speed, and its spring's deflection and preset."""
        return [
            [joint.belief.link, joint.belief.speed, joint.belief.deflection, joint.sensors.preset]
            for joint in self.joints
        ]

    def surprises(self) -> bool:
        return any(joint.surprises() for joint in self.joints)

    def needs_plan(self, model: Model) -> bool:
        """Whether the plan is for another `model` or preset, or ends before the next update."""
        for joint in self.joints:
            if abs(joint.sensors.preset - joint.plan.preset) > _PRESET_MOVED:
                return True
        return model is not self.model or self.plan.end < self._plan_end(self.present, UPDATE)

    def step(
        self, measurement: Measurement, dt: float, age: float, reference: Reference
    ) -> list[float]:
        """The command for the time that lies `age` [s] after the measurement."""
        time, joints = measurement.time + age, self.joints
        self._plan_for(time, reference)
        torques = [joint.remainder() for joint in joints]
        if dt:
            self._observe(measurement, dt, torques)
        errors = [joint.belief.error for joint in joints]
        errors = self._predict(errors, torques, time, round(age / self._design.period))
        states = [
            [*errors[k], torques[k], *joint.on_their_way(time)] for k, joint in enumerate(joints)
        ]
        outlook, targets, yielding = None, self._firm, self._unyielding
        if self.softness.active:
            outlook = self._outlook(states, time)
            targets = self.softness.targets(outlook, self.plan.pace, dt)
        goals = [joint.goal(time, dt, targets[k]) for k, joint in enumerate(joints)]
        efforts = self._design.regulator.apply([row + goals[k] for k, row in enumerate(states)])
        inputs = [joint.firm_input(goals[k], efforts[k][0]) for k, joint in enumerate(joints)]
        if outlook:
            inputs = self.softness.inputs(inputs, outlook, self.external, dt)
            yielding = self.softness.yielding()
        return [
            joint.command(time, dt, self.hold, inputs[k], yielding[k])
            for k, joint in enumerate(joints)
        ]

    def feedforward(self, time: float, reference: Reference) -> Row:
        if time != self.present:
            self._plan_for(time, reference)
        tool = self.softness.tool
        yielded = tool.setpoints.tolist() if tool and self.softness.active else self._firm
        return [one.feedforward(time, self.hold) + yielded[k] for k, one in enumerate(self.joints)]

    def readings(self, kp: Row) -> tuple[Row, Row, list[bool]]:
        """Each link's speed, its sliding error, and whether it is strained."""
        errors = [joint.belief.error for joint in self.joints]
        return (
            [joint.belief.speed for joint in self.joints],
            [error[LINK_RATE] + kp[k] * error[LINK] for k, error in enumerate(errors)],
            [joint.strained for joint in self.joints],
        )

    def skip(self, time: float) -> None:
        """Nothing has changed until `time`. A plan's polynomials would drift that far out."""
        for joint in self.joints:
            joint.plan.postpone(time - self.time)
        self.time, self.present = time, max(time, self.present)

    def record(self, time: float, setpoint: Vector) -> None:
        for k, joint in enumerate(self.joints):
            joint.history.sent.hold(time, setpoint[k])

    def record_sample(self, held: list[bool]) -> None:
        for k, joint in enumerate(self.joints):
            joint.history.record(self.time, joint.sensors.sample)
            joint.held = held[k]

    def replan(self, model: Model, reference: Reference, span: float) -> Work[None]:
        """Take up a `model` and the present presets, and plan for the next `span` [s]."""
        end = self._plan_end(self.present, span)
        self.plan = yield from make_plan(model, self.presets, reference, self.time, end)
        changed, self.model = model is not self.model, model
        for k, joint in enumerate(self.joints):
            before = joint.feedforward(self.time, self.hold)
            joint.replan(model.joints[k], self.plan.joints[k], self.time)
            joint.learned += (joint.feedforward(self.time, self.hold) - before) * changed

    def follow(self) -> bool:
        """Follow the operating point by one update; whether the design no longer fits it."""
        moved = self._design.unsettled > 0
        for k, joint in enumerate(self.joints):
            joint.resolution = joint.sensors.resolution()
            self._offsets[k] += _FOLLOW * (joint.belief.deflection_offset - self._offsets[k])
            self._seen[k] += _FOLLOW * (joint.sensors.sample.seen - self._seen[k])
            slope = joint.model.stiffness(self._bend(k), joint.sensors.preset)
            moved = moved or abs(slope - self._slopes[k]) > design.TOLERANCE * self._slopes[k]
        return moved

    def redesign(self, gains: Gains, period: float) -> Work[None]:
        self._period = period
        afresh = bool((gains.share < _FALLEN * self._share).any())
        self._share = gains.share if afresh else np.maximum(self._share, gains.share)
        return self._new_design(gains, None if afresh else self._design)

    def _bend(self, index: int) -> float:
        joint = self.joints[index]
        planned = joint.belief.planned
        return within(planned[MOTOR] - planned[LINK] + self._offsets[index], joint.model.most)

    def _plan_for(self, time: float, reference: Reference) -> None:
        self.present = time
        if not self.plan.serves(reference, time + self.model.longest_delay + self._period):
            finish(self.replan(self.model, reference, UPDATE))
            self.urgent_plans += 1

    def _predict(self, errors: list[Row], torques: Row, time: float, steps: int) -> list[Row]:
        """The last sample's `errors` at `time`, which is so many `steps` of the design later."""
        span = (time - self.time) / max(steps, 1)
        for step in range(steps):
            start = self.time + step * span
            errors = self._design.transition.apply([
                [*errors[k], torques[k], *joint.inputs(start, start + span, 1)]
                for k, joint in enumerate(self.joints)
            ])  # fmt: skip
        return errors

    def _observe(self, measurement: Measurement, dt: float, torques: Row) -> None:
        """The Kalman filter's prediction up to this sample, and its correction."""
        time, joints, gains = measurement.time, self.joints, self._design
        steps = max(round((time - self.time) / gains.period), 1)
        errors = self._predict([joint.belief.error for joint in joints], torques, time, steps)
        planned = [joint.plan.state(time) for joint in joints]
        links, motors = measurement.position, measurement.motors or self._absent
        innovations = [
            joint.innovation(planned[k], errors[k], links[k], motors[k], dt)
            for k, joint in enumerate(joints)
        ]
        for k, correction in enumerate(gains.gain.apply(innovations)):
            joints[k].belief = corrected(planned[k], errors[k], correction)
        self.time = time

    def _outlook(self, states: list[Row], time: float) -> Outlook:
        planned = [joint.plan.state(time + joint.model.dead_time) for joint in self.joints]
        presets = [joint.preset_ahead() for joint in self.joints]
        return Outlook(self.model, presets, np.array(planned).T, design.ahead(self._design, states))

    def _plan_end(self, time: float, span: float) -> float:
        """Far enough for the samples of a `span` [s] from `time` on."""
        return time + span + self.model.longest_delay + 2 * self._period + _SLICED

    def _new_design(self, gains: Gains, before: Design | None) -> Work[None]:
        model, presets, period = self.model, self.presets, self._period
        planned = [joint.belief.planned for joint in self.joints]
        pose = self.pose if self.softness.active else np.array([row[LINK] for row in planned])
        bends = [self._bend(k) for k in range(len(planned))]
        self._slopes: Row = model.stiffness(np.array(bends), presets).tolist()
        point = bandwidth.operating_point(model, presets, pose, np.array(bends))
        noise = np.array([joint.sensors.noise() for joint in self.joints])
        rates = bandwidth.rates(model, point, gains, period, noise)
        yield
        self.softness.redesign(model, point, presets, pose, gains, period)
        seen = np.array(self._seen)
        self._design: Design = yield from design.design(model, point, rates, seen, period, before)
        figures = point.stiffness.ravel().tolist(), rates.compensation.tolist()
        for joint, feel, *tuned in zip(self.joints, gains.feels, *figures, strict=True):
            joint.soft, (joint.stiffness, joint.compensation) = feel.soft, tuned
