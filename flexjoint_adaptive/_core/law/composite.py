"""The composite law for n coupled joints. docs/composite-law.md derives it."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from flexjoint_adaptive._core.law import reports, saved
from flexjoint_adaptive._core.law.feedback.loop import Loop
from flexjoint_adaptive._core.law.feedback.momentum import Momentum
from flexjoint_adaptive._core.law.learning.learner import Learner
from flexjoint_adaptive._core.law.learning.wear import Wear
from flexjoint_adaptive._core.law.model.joint_model import within
from flexjoint_adaptive._core.law.model.loads import Links, SeparateLinks
from flexjoint_adaptive._core.law.model.table import Layout, Model
from flexjoint_adaptive._core.law.upkeep import Upkeep
from flexjoint_adaptive.control.dynamics import GRAVITY, LoneLinks, Matrix, Vector
from flexjoint_adaptive.control.law import Law, Measurement, Reference, motors_or_links
from flexjoint_adaptive.control.robot import TYPICAL_PRESET, Robot
from flexjoint_adaptive.control.tuning import Tuning

_POLE = 20.0  # [1/s] The default for both Kp and Ks/M,
_SAMPLES_PER_POLE = 7.0  # unless its time constant then spans fewer samples than this.
_RETURN = 1.5  # [s] for which a load is weighed on: a sagged pose does not show its centre.
_PERIOD_SAMPLES = 50  # The states' period is the mean of about this many steps,
_LONGEST_STEP = 4.0  # each counted as at most this many periods.


class CompositeLaw(Law):
    """Feeds the learned model forward, and adds as much feedback as its dead time allows."""

    uses_motors = senses_torque = keeps_time = has_model = True
    default_floor = 0.01

    def __init__(self, robot: Robot, tuning: Tuning) -> None:
        self._momentum: Momentum | None = None
        super().__init__(robot, tuning)
        self._layout = Layout(robot, _links(robot))
        self._learner = Learner(self._layout)
        chains, size = self._layout.links.shape
        self.chains = [range(k * size, (k + 1) * size) for k in range(chains if size > 1 else 0)]
        self._upkeep = Upkeep(self, self._learner)
        self._loop: Loop | None = None
        self._steps, self._dt, self._sent, self._adapting = 0, 0.0, 0, True
        self.retune(tuning)

    @property
    def external_torque(self) -> list[float]:
        return self._momentum.torque().tolist() if self._momentum else self._no_torque

    @external_torque.setter
    def external_torque(self, torque: list[float]) -> None:
        self._no_torque = torque

    @staticmethod
    def default_gains(inertia: float, rate: float) -> tuple[float, float]:
        pole = min(_POLE, rate / _SAMPLES_PER_POLE)
        return pole, pole * inertia

    def start(self, measurement: Measurement, reference: Reference) -> None:
        self.take_over(motors_or_links(measurement), measurement, reference)

    def take_over(self, setpoint: Vector, measurement: Measurement, reference: Reference) -> None:
        model, gains = self._learner.model, self._upkeep.gains()
        self._layout.links.payload.advance(measurement.time)
        loop = self._loop = Loop(model, gains, self.period, setpoint, measurement, reference)
        for joint, traits in zip(loop.joints, self.traits, strict=True):
            joint.learned = traits.learned
        self._upkeep.start(loop)
        self._tared, self._momentum = False, Momentum(loop)

    def command(self, measurement: Measurement, dt: float, reference: Reference) -> list[float]:
        loop, self._dt = self._loop, dt
        assert loop, "`start` comes first"
        if loop.softness.active and not (self._tared or self._learner.trained):
            self._tare(loop)  # What bends the spring of an unknown link must not be let go.
        self._tared = loop.softness.active
        self._layout.links.payload.advance(measurement.time)
        if self._upkeep.outdated:
            self._upkeep.catch_up(loop, reference)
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
        return self._loop.motor_surplus()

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
        assert self._momentum
        self._momentum.note()
        if loop.softness.active:
            self._momentum.torque()
        self._upkeep.work(loop, reference, adapt, dt)

    def rests(self) -> bool:
        return self._loop is not None and not (self._upkeep.busy or self._loop.has_spikes())

    def skip(self, time: float) -> None:
        if self._loop:
            self._loop.skip(time)
            self._upkeep.drop_jobs()

    def take_back(self, joint: int) -> None:
        if self._adapting:
            self._learner.take_back(joint)
            self._upkeep.outdate()

    def resume(self, joint: int, trim: float) -> None:
        if self._loop:
            self._loop.joints[joint].resume(trim)

    def doubt_timing(self, joint: int) -> None:
        if self._adapting:
            self._learner.doubt_timing(joint)
            self._upkeep.outdate()

    def learn_afresh(self, joint: int) -> None:
        if self._adapting:
            self._learner.start_afresh(joint, self._upkeep.calibrated)
            self._upkeep.outdate()

    def take_load(self) -> None:
        if loop := self._loop:
            self._tare(loop)
            self._upkeep.weighing = _RETURN if loop.softness.active else 0.0

    def carry(self, mass: float, centre: Vector, start: float, duration: float) -> None:
        assert self.robot.tool, "the controller checks that"
        self._check_payload(mass * GRAVITY * self.robot.tool.levers(self._operating_point()[0]))
        self._layout.links.payload.announce(self.robot.tool.body(mass, centre), start, duration)
        self._upkeep.outdate()

    def resting_setpoints(self, measurement: Measurement) -> list[float]:
        setpoints, model = motors_or_links(measurement), self._learner.model
        torques = self.holding_torque(measurement.position)
        for k, (joint, own) in enumerate(zip(self.robot.joints, model.joints, strict=True)):
            if joint.identified and not joint.has_motor_angle:
                sag = own.deflection(torques[k], TYPICAL_PRESET) + own.give * torques[k]
                sagged = setpoints[k] + within(sag, own.most)
                low, high = joint.limits.lower, joint.limits.upper
                setpoints[k] = min(max(sagged, min(low, setpoints[k])), max(high, setpoints[k]))
        return setpoints

    def holding_torque(self, pose: Vector) -> Vector:
        rows = np.array([pose, [0.0] * len(pose), [0.0] * len(pose)])[:, None]
        return self._layout.links.torque(self._learner.model.load, *rows)[0].tolist()

    def retune(self, tuning: Tuning) -> None:
        self.tuning, self._kps = tuning, tuning.kp.diagonal().tolist()
        self._learner.retune(tuning.adaptation)
        self._upkeep.outdate()

    def set_estimates(self, estimates: list[list[float]]) -> None:
        values = self._learner.model.values.copy()
        values[:, self._layout.spring] = self._layout.padded(estimates)
        self._adopt(Model(self._layout, values))

    def reset(self) -> None:
        self._upkeep.wear = {index: Wear() for index in self._upkeep.wear}
        self._adopt(self._upkeep.calibrated)

    def wear(self) -> dict[str, dict[str, float]]:
        return {
            self.robot.joints[index].name: one.ratios for index, one in self._upkeep.wear.items()
        }

    def learned(self) -> dict[str, list[float]]:
        """Beside the model's parameters, the `stiffness` and the `load` at the present pose."""
        model, (pose, bend, presets) = self._learner.model, self._operating_point()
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
        for index, one in self._upkeep.wear.items():
            found += one.warnings(self.robot.joints[index].name)
        return list(found)

    def _operating_point(self) -> tuple[Matrix, Matrix, list[float]]:
        """The links' angles, the deflections and the presets."""
        if loop := self._loop:
            return loop.pose, loop.deflection, loop.presets
        zeros = np.zeros(len(self.robot.joints))
        return zeros, zeros, [TYPICAL_PRESET] * len(zeros)

    def _check_payload(self, torques: Matrix) -> None:
        """A mass in grams would throw the arm up."""
        most = self._learner.model.spring_torque(self._layout.most, self._operating_point()[2])
        for k in np.flatnonzero(torques > most)[:1].tolist():
            name = self.robot.joints[k].name
            raise ValueError(
                f"that payload could put {torques[k]:.3g} Nm on {name}, whose spring gives "
                f"{most[k]:.3g} Nm at 'limits.{name}.deflection'; is its mass in kilograms?"
            )

    def _tare(self, loop: Loop) -> None:
        self._learner.take_load(loop.pose, np.array(self.external_torque))
        loop.external = 0.0 * loop.external
        self._upkeep.outdate()

    def _adopt(self, model: Model) -> None:
        self._learner.adopt(model)
        self.trained = self._learner.trained
        self.estimates = model.springs
        self._upkeep.outdate()


def _links(robot: Robot) -> Links:
    if isinstance(robot.dynamics, LoneLinks):
        return SeparateLinks(robot.dynamics, len(robot.joints))
    from flexjoint_adaptive._core.law.model.arm_loads import ArmLinks  # These need Pinocchio.
    from flexjoint_adaptive.control.urdf import UrdfLinks

    if isinstance(robot.dynamics, UrdfLinks):
        return ArmLinks(robot.dynamics, len(robot.joints), robot.tool.carrier if robot.tool else -1)
    return Links(robot.dynamics, len(robot.joints))
