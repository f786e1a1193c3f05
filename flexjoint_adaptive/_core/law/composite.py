"""The composite law for n coupled joints. docs/composite-law.md derives it."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from flexjoint_adaptive._core.law import reports, saved
from flexjoint_adaptive._core.law.feedback import bandwidth, momentum
from flexjoint_adaptive._core.law.feedback.bandwidth import Gains
from flexjoint_adaptive._core.law.feedback.loop import Loop
from flexjoint_adaptive._core.law.feedback.momentum import Motion
from flexjoint_adaptive._core.law.learning.learner import Learner, Situation
from flexjoint_adaptive._core.law.learning.wear import Wear, figures_of
from flexjoint_adaptive._core.law.model.loads import Links, SeparateLinks
from flexjoint_adaptive._core.law.model.state import LINK_RATE
from flexjoint_adaptive._core.law.model.table import Layout, Model
from flexjoint_adaptive._core.law.signals.history import TICK, UPDATE
from flexjoint_adaptive.control.dynamics import LoneLinks, Vector
from flexjoint_adaptive.control.law import Law, Measurement, Reference, motors_or_links
from flexjoint_adaptive.control.robot import TYPICAL_PRESET, Robot
from flexjoint_adaptive.control.tuning import Tuning
from flexjoint_adaptive.slices import Scheduler, Work, finish, share

_POLE = 20.0  # [1/s] The default for both Kp and Ks/M,
_SAMPLES_PER_POLE = 7.0  # unless its time constant then spans fewer samples than this.
_TURNS = 3  # In an update: fitting, planning and designing.
_OFF_BEAT = 0.1  # Keeps the turns from falling on the very times of regular samples.
_TOUCH = 3.0  # Times its usual misfit: a soft link that is pushed this hard teaches nothing,
_LIGHTEST = 0.005  # given this much deflection [rad] on top.
_RETURN = 1.5  # [s] A load that is taken at a sagged pose is weighed on while the link returns,
_WEIGHING = 0.25  # with this time constant [s], since one pose does not show where its centre is.
_PERIOD_SAMPLES = 50  # The states' period is the mean of about this many steps,
_LONGEST_STEP = 4.0  # each counted as at most this many periods.


class CompositeLaw(Law):
    """Feeds the learned model forward, and adds as much feedback as its dead time allows."""

    uses_motors = senses_torque = keeps_time = has_model = True
    default_floor = 0.01

    def __init__(self, robot: Robot, tuning: Tuning) -> None:
        super().__init__(robot, tuning)
        self._layout = Layout(robot, _links(robot))
        self._learner = Learner(self._layout)
        chains, size = self._layout.links.shape
        self.chains = [range(k * size, (k + 1) * size) for k in range(chains if size > 1 else 0)]
        self._calibrated = self._learner.model
        self._wear = {k: Wear() for k, joint in enumerate(robot.joints) if joint.identified}
        self._loop: Loop | None = None
        self._returning = 0.0
        self._steps, self._dt, self._sent, self._adapting = 0, 0.0, 0, True
        self._outdated, self._ticks, self._scheduler = False, Scheduler(), Scheduler()
        self.retune(tuning)

    @staticmethod
    def default_gains(inertia: float, rate: float) -> tuple[float, float]:
        pole = min(_POLE, rate / _SAMPLES_PER_POLE)
        return pole, pole * inertia

    def start(self, measurement: Measurement, reference: Reference) -> None:
        self.take_over(motors_or_links(measurement), measurement, reference)

    def take_over(self, setpoint: Vector, measurement: Measurement, reference: Reference) -> None:
        model, gains = self._learner.model, self._gains()
        self._layout.links.payload.advance(measurement.time)
        loop = self._loop = Loop(model, gains, self.period, setpoint, measurement, reference)
        for joint, traits in zip(loop.joints, self.traits, strict=True):
            joint.learned = traits.learned
        samples = [joint.sensors.sample for joint in loop.joints]
        self._learner.start(loop.time, samples, [joint.history for joint in loop.joints])
        self._turn, self._tared, self._sensed = _turn_at(loop.time), False, _motion(loop)
        self._ticks, self._scheduler = Scheduler(), Scheduler()

    def command(self, measurement: Measurement, dt: float, reference: Reference) -> list[float]:
        loop, self._dt = self._loop, dt
        assert loop, "`start` comes first"
        if loop.softness.active and not (self._tared or self._learner.trained):
            self._tare(loop)  # What bends the spring of an unknown link must not be let go.
        self._tared = loop.softness.active
        self._layout.links.payload.advance(measurement.time)
        if self._outdated:
            self._outdated = False
            finish(self._replan(loop, reference))
            finish(loop.redesign(self._gains(), self.period))
        commands, readings = (
            loop.step(measurement, dt, self.age, reference),
            loop.readings(self._kps),
        )
        self.velocity, self.sliding_error, self.strained = readings
        if tool := loop.softness.tool:
            self.yielded = tool.yielded.tolist() if tool.active else ()
        return commands

    def feedforward(self, time: float, reference: Reference) -> Vector:
        assert self._loop, "`start` comes first"
        return self._loop.feedforward(time, reference)

    def motor_surplus(self) -> list[float]:
        assert self._loop, "`start` comes first"
        return [joint.motor_surplus() for joint in self._loop.joints]

    def record(self, time: float, setpoint: Vector) -> None:
        assert self._loop, "`start` comes first"
        self._loop.record(time, setpoint)
        self._sent += 1

    def learn(self, setpoint: Vector, reference: Reference, adapt: bool) -> None:
        loop, dt = self._loop, self._dt
        if loop and not self._sent:  # As when a program calls the law itself.
            self.record(loop.present, setpoint)
        sent, self._sent, self._adapting = self._sent, 0, adapt
        if not (loop and dt):
            return
        loop.record_sample(self.held)
        self._steps = min(self._steps + 1, _PERIOD_SAMPLES)
        self.period += (min(dt, _LONGEST_STEP * self.period) - self.period) / self._steps
        loop.hold += (min(dt / sent, _LONGEST_STEP * loop.hold) - loop.hold) / self._steps
        if not self._ticks.jobs and self._learner.awaits(loop.time):
            self._ticks.jobs.append(self._learner.filter(loop.time))
        slices = self._ticks.run(share(dt))
        if slices > 0 and loop.time - self._sensed.time > momentum.SPACING:
            slices -= 1
            self._sense(loop)
        # The slow work takes turns, and at a high rate is sliced, so that no sample has to wait.
        before, self._turn = self._turn, _turn_at(loop.time)
        for turn in range(max(before, self._turn - _TURNS), self._turn):
            self._scheduler.jobs.append(self._job(turn % _TURNS, loop, reference, adapt))
        self._scheduler.run(slices)

    def take_back(self, joint: int) -> None:
        if self._adapting:
            self._learner.take_back(joint)
            self._outdate()

    def resume(self, joint: int, trim: float) -> None:
        if self._loop:
            self._loop.joints[joint].resume(trim)

    def doubt_timing(self, joint: int) -> None:
        if self._adapting:
            self._learner.doubt_timing(joint)
            self._outdate()

    def learn_afresh(self, joint: int) -> None:
        if self._adapting:
            self._learner.start_afresh(joint, self._calibrated)
            self._outdate()

    def take_load(self) -> None:
        if loop := self._loop:
            self._tare(loop)
            self._returning = _RETURN if loop.softness.active else 0.0

    def carry(self, mass: float, centre: Vector, start: float, duration: float) -> None:
        assert self.robot.tool, "the controller checks that"
        self._layout.links.payload.announce(self.robot.tool.body(mass, centre), start, duration)
        self._outdate()

    def carries(self) -> bool:
        payload = self._layout.links.payload
        return payload.pending or bool(payload.body[0])

    def holding_torque(self, pose: Vector) -> Vector:
        rows = np.array([pose, [0.0] * len(pose), [0.0] * len(pose)])[:, None]
        return self._layout.links.torque(self._learner.model.load, *rows)[0].tolist()

    def retune(self, tuning: Tuning) -> None:
        self.tuning, self._kps = tuning, tuning.kp.diagonal().tolist()
        self._kp, self._ks = tuning.kp.diagonal(), tuning.ks.diagonal() / self._layout.inertia
        self._learner.retune(tuning.adaptation)
        self._outdate()

    def set_estimates(self, estimates: list[list[float]]) -> None:
        values = self._learner.model.values.copy()
        values[:, self._layout.spring] = self._layout.padded(estimates)
        self._adopt(Model(self._layout, values))

    def reset(self) -> None:
        self._wear = {index: Wear() for index in self._wear}
        self._adopt(self._calibrated)

    def wear(self) -> dict[str, dict[str, float]]:
        return {self.robot.joints[index].name: one.ratios for index, one in self._wear.items()}

    def learned(self) -> dict[str, list[float]]:
        """Beside the model's parameters, the `stiffness` and the `load` at the present pose."""
        model, loop = self._learner.model, self._loop
        pose, bend = (loop.pose, loop.deflection) if loop else np.zeros((2, len(model.secant)))
        presets = loop.presets if loop else [TYPICAL_PRESET] * len(pose)
        figures = saved.named(model, self.period)
        figures["stiffness"] = model.stiffness(bend, presets)
        figures["load"] = self._layout.links.holding(model.load, pose)
        return {name: values.tolist() for name, values in figures.items()}

    def restore(self, learned: Mapping[str, Vector]) -> None:
        learner = self._learner
        self._adopt(saved.restored(learner.model, learner.prior, learned, self.period))

    def warnings(self) -> list[str]:
        if not self._loop:
            return []
        found = reports.warnings(self._loop, self._learner, self.tuning, self.held)
        for index, one in self._wear.items():
            found += one.warnings(self.robot.joints[index].name)
        return list(found)

    def _tare(self, loop: Loop) -> None:
        self._learner.take_load(loop.pose, loop.external)
        loop.external = 0.0 * loop.external
        self._outdate()

    def _adopt(self, model: Model) -> None:
        self._learner.adopt(model)
        self.estimates = model.springs
        self._outdate()

    def _outdate(self) -> None:
        """The next step plans and designs anew. A job under way would bring the old back."""
        self._outdated = True
        self._scheduler.jobs.clear()

    def _sense(self, loop: Loop) -> None:
        old, self._sensed = self._sensed, _motion(loop)
        loop.external = momentum.residual(
            loop.external, loop.model, loop.presets, old, self._sensed
        )
        self.external_torque, self.trained = loop.external.tolist(), self._learner.trained

    def _job(self, turn: int, loop: Loop, reference: Reference, adapt: bool) -> Work[None]:
        if turn == 0:
            yield from self._fit(loop, adapt)
        elif turn == 1:
            yield from self._replan(loop, reference)
        else:
            self._watch_wear(loop)
            gains = self._gains()
            yield
            yield from loop.redesign(gains, self.period)

    def _fit(self, loop: Loop, adapt: bool) -> Work[None]:
        if any(self.held):
            self._learner.leave_out(self.held)
        if self._returning > 0.0:
            self._returning -= UPDATE
            self._learner.refine_load(loop.pose, loop.external * UPDATE / _WEIGHING)
        if self._layout.links.payload.changing:
            self._learner.leave_out([True] * len(self.held))
        if loop.softness.active and self._learner.trained:
            usual = _TOUCH * self._learner.misfit * self._layout.reach + _LIGHTEST
            touched = loop.softness.shares * abs(loop.external) > usual * loop.model.secant
            if touched.any():
                self._learner.leave_out(touched.tolist())
        rows = [(joint.sensors.noise(), joint.belief.planned[LINK_RATE]) for joint in loop.joints]
        (noise, wanted), averaged = np.array(rows).T, math.sqrt(min(self.period / TICK, 1.0))
        state = loop.deflection, loop.presets, noise * averaged
        return self._learner.learn(Situation(*state, wanted, loop.plan.speed), adapt, self.in_doubt)

    def _replan(self, loop: Loop, reference: Reference) -> Work[None]:
        model = self._learner.model
        yield from loop.replan(model, reference, loop.present)
        self.estimates = model.springs
        self.lag = (model.lag + model.dead_time + loop.hold / 2).tolist()
        self.traits = reports.traits(loop, self._learner)
        self.look_ahead = model.longest_delay + loop.hold / 2

    def _watch_wear(self, loop: Loop) -> None:
        if not self._wear:
            return
        learner, pose, links = self._learner, loop.pose, self._layout.links
        then, now = (
            figures_of(model, learner.tangents, learner.speeds, links.holding(model.load, pose))
            for model in (self._calibrated, learner.model)
        )
        for index, one in self._wear.items():
            one.update(then[index], now[index], learner.speeds[index], UPDATE)

    def _gains(self) -> Gains:
        trust = bandwidth.trust(self._learner.doubt, self._learner.misfit)
        allowed, tuning = np.array(self.bandwidths), self.tuning
        feels = tuning.feels, tuning.tool_stiffness, tuning.guiding
        return Gains(self._kp, self._ks, trust * allowed, allowed, *feels)


def _motion(loop: Loop) -> Motion:
    beliefs = (joint.belief for joint in loop.joints)
    return Motion(loop.time, np.array([(b.link, b.speed, b.deflection) for b in beliefs]).T)


def _turn_at(time: float) -> int:
    return math.floor(time / UPDATE * _TURNS + _OFF_BEAT)


def _links(robot: Robot) -> Links:
    if isinstance(robot.dynamics, LoneLinks):
        return SeparateLinks(robot.dynamics, len(robot.joints))
    from flexjoint_adaptive._core.law.model.arm_loads import ArmLinks  # These need Pinocchio.
    from flexjoint_adaptive.control.urdf import UrdfLinks

    if isinstance(robot.dynamics, UrdfLinks):
        return ArmLinks(robot.dynamics, len(robot.joints), robot.tool.carrier if robot.tool else -1)
    return Links(robot.dynamics, len(robot.joints))
