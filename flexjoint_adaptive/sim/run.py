"""Run a controller against a rig, without ROS and as fast as the machine goes."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from flexjoint_adaptive._core.controller import Controller, Measurement, Reference
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.sim.rig import Rig

_PRESET_SPEED = 1.0  # [rad/s] A driver ramps to a new preset.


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
    """A closed loop that can be run piece by piece. `preset` gives the wanted one at a time."""

    def __init__(
        self,
        controller: Controller,
        rig: Rig,
        preset: Callable[[float], float] = lambda time: 0.5,
        timing: Timing | None = None,
    ) -> None:
        self.controller, self.rig = controller, rig
        self._schedule = Schedule(controller.rate, preset, timing or Timing())

    @property
    def time(self) -> float:
        return self._schedule.time

    def run(self, reference: Reference, until: float) -> Record:
        controller, rig, schedule, rows = self.controller, self.rig, self._schedule, []
        while (time := schedule.time) < until - 1e-9:
            links, motors = rig.read()
            setpoint = controller.step(Measurement(time, links, None, motors), reference)
            rig.command(setpoint, [schedule.preset] * len(links))
            controller.learn(reference)
            desired, errors = reference.sample(time)[0], list(controller.sliding_error)
            estimates = [k for row in controller.law.estimates for k in row]
            deflections = [sum(m) / len(m) - q for q, m in zip(links, motors, strict=True)]
            rows.append((time, desired, rig.position, setpoint, errors, estimates, deflections))
            rig.advance(schedule.advance())
        return Record(*(np.array(column) for column in zip(*rows, strict=True)))
