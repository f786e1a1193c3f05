"""Run a controller against a rig, without ROS and as fast as the machine goes."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from flexjoint_adaptive._core.controller import Controller, Reference
from flexjoint_adaptive._core.core import Core
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.sim._harness import Harness, State
from flexjoint_adaptive.sim.rig import Rig

_PRESET_SPEED = 1.0  # [rad/s] A driver ramps to a new preset.
_EPOCH = 100.0  # [s] The first stamp. One of zero would mean that there is none.
_TIMEOUT = 1.0  # [s] No run of lost samples is as long.


@dataclass(frozen=True)
class Timing:
    """Samples come up to `jitter` [s] off their period, and the share `drops` never arrives."""

    jitter: float = 0.0
    drops: float = 0.0
    seed: int = 0


@dataclass(frozen=True)
class Record:
    """A row per sample that reached the controller. `position` is the true link angle."""

    time: Matrix
    reference: Matrix
    position: Matrix
    setpoint: Matrix
    sliding_error: Matrix
    estimates: Matrix
    deflection: Matrix

    @property
    def error(self) -> Matrix:
        return self.position - self.reference

    def between(self, start: float, end: float = np.inf) -> Record:
        rows = (self.time >= start) & (self.time < end)
        return Record(*(getattr(self, field.name)[rows] for field in fields(self)))

    @staticmethod
    def join(*records: Record) -> Record:
        columns = ([getattr(r, field.name) for r in records] for field in fields(Record))
        return Record(*map(np.concatenate, columns))

    def sliding_norm(self) -> float:
        """The paper's measure, √∫sᵀs dt."""
        return float(np.sqrt((self.sliding_error**2).sum(axis=1).dot(np.gradient(self.time))))

    def rms_error(self) -> float:
        """Of the worst joint [rad]."""
        return float(np.sqrt(np.mean(self.error**2, axis=0)).max())

    def chatter(self) -> float:
        """The RMS second difference of the worst joint's setpoint [rad]."""
        return float(np.sqrt(np.mean(np.diff(self.setpoint, 2, axis=0) ** 2, axis=0)).max())


class Schedule:
    """When samples are taken, and the preset at each. `wanted` gives the preset to ramp to."""

    def __init__(self, rate: float, wanted: Callable[[float], float], timing: Timing) -> None:
        self._rate, self._wanted, self._timing = rate, wanted, timing
        self._random = random.Random(timing.seed)
        self._ticks = 0
        self.time, self.preset = 0.0, wanted(0.0)

    def advance(self) -> float:
        """Go to the next sample that arrives, and return the time until then."""
        self._ticks += 1
        while self._random.random() < self._timing.drops:
            self._ticks += 1
        jitter = self._timing.jitter * self._random.uniform(-1.0, 1.0)
        dt = self._ticks / self._rate + jitter - self.time
        self.time += dt
        most = _PRESET_SPEED * dt
        self.preset += min(max(self._wanted(self.time) - self.preset, -most), most)
        return dt


class Loop:
    """A closed loop that can be run piece by piece. `preset` gives the wanted one at a time.

    The controller runs in the core, as in the node, but follows a motion in closed form.
    """

    def __init__(
        self,
        controller: Controller,
        rig: Rig,
        preset: Callable[[float], float] = lambda time: 0.5,
        timing: Timing | None = None,
    ) -> None:
        self.controller, self.rig = controller, rig
        self._schedule = Schedule(controller.rate, preset, timing or Timing())
        self._harness = Harness(rig, None, self._schedule)
        self.core = Core(controller, _TIMEOUT, lambda *_: None)
        self.core.activate()
        period = 1 / controller.rate
        self.core.intake.clock.time = -2 * period  # So that control time is the loop's.
        self._answer(-period, State(-period, *rig.read()))  # Control starts with a second state.

    @property
    def time(self) -> float:
        return self._schedule.time

    def run(self, reference: Reference, until: float) -> Record:
        controller, rig, rows = self.controller, self.rig, []
        self.core.script = reference

        def pilot(time: float, state: State) -> Vector | None:
            setpoint = self._answer(time, state)
            bends = [sum(m) / len(m) - q for q, m in zip(state.links, state.motors, strict=True)]
            estimates = [k for row in controller.law.estimates for k in row]
            sent, errors = controller.setpoint or state.links, list(controller.sliding_error)
            rows.append(
                (time, reference.sample(time)[0], rig.position, sent, errors, estimates, bends)
            )
            return setpoint

        self._harness.run(pilot, until, lambda _: None)
        return Record(*(np.array(column) for column in zip(*rows, strict=True)))

    def _answer(self, time: float, state: State) -> Vector | None:
        """A rig speaks in the links' angles, whatever the controller's transmissions."""
        angles: dict[str, float] = {}
        for joint, link, motors in zip(self.controller.joints, *state[1:], strict=True):
            mean = sum(motors) / len(motors)
            named = motors if len(joint.motors) == len(motors) else [mean] * len(joint.motors)
            angles |= zip(joint.motors, map(joint.transmission.to_motor, named), strict=True)
            angles |= {joint.name: link, joint.deflection_sensor: mean - link}
        step = self.core.cycle(time, [(list(angles), list(angles.values()), (), _EPOCH + time)])
        return None if step.setpoints is None else self.controller.setpoint
