"""Run a controller against a rig, without ROS and as fast as the machine goes."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from flexjoint_adaptive.control.controller import Controller, Measurement, Reference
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

    def rms_error(self) -> float:
        """Of the worst joint [rad]."""
        return float(np.sqrt(np.mean(self.error**2, axis=0)).max())

    def chatter(self) -> float:
        """The RMS second difference of the worst joint's setpoint [rad]."""
        return float(np.sqrt(np.mean(np.diff(self.setpoint, 2, axis=0) ** 2, axis=0)).max())


class Loop:
    """A closed loop that can be run piece by piece. `preset` gives the wanted one at a time."""

    def __init__(
        self,
        controller: Controller,
        rig: Rig,
        preset: Callable[[float], float] = lambda time: 0.5,
        timing: Timing | None = None,
    ) -> None:
        self.controller, self.rig, self.preset = controller, rig, preset
        self.time = 0.0
        self._timing = timing or Timing()
        self._random = random.Random(self._timing.seed)
        self._ticks = 0
        self._preset = preset(0.0)

    def run(self, reference: Reference, until: float) -> Record:
        controller, rig, rows = self.controller, self.rig, []
        while self.time < until - 1e-9:
            links, motors = rig.read()
            setpoint = controller.step(Measurement(self.time, links, None, motors), reference)
            rig.command(setpoint, [self._preset] * len(links))
            controller.learn(reference)
            rows.append(
                (
                    self.time,
                    reference.sample(self.time)[0],
                    rig.position,
                    setpoint,
                    list(controller.sliding_error),
                    [k for row in controller.law.estimates for k in row],
                    [sum(angles) / len(angles) - q for q, angles in zip(links, motors, strict=True)],
                )
            )
            self._advance()
        return Record(*(np.array(column) for column in zip(*rows, strict=True)))

    def _advance(self) -> None:
        self._ticks += 1
        while self._random.random() < self._timing.drops:
            self._ticks += 1
        jitter = self._timing.jitter * self._random.uniform(-1.0, 1.0)
        dt = self._ticks / self.controller.rate + jitter - self.time
        self.rig.advance(dt)
        self.time += dt
        most = _PRESET_SPEED * dt
        self._preset += min(max(self.preset(self.time) - self._preset, -most), most)
