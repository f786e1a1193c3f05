"""A simulated machine, and a run of it behind the supervisor or with no controller at all."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.law import Reference
from flexjoint_adaptive.sim._harness import Harness, Pilot, State, Trouble
from flexjoint_adaptive.sim.rig import Rig
from flexjoint_adaptive.sim.run import Schedule, Timing
from flexjoint_adaptive.sim.sensors import SensorFigures, Sensors

__all__ = ["PRESET", "Machine", "Pilot", "State"]

PRESET = 0.5  # [rad] Of every qbmove.


@dataclass(frozen=True)
class Machine:
    """`told` holds the controller's parameters: all that an owner would know. The rest is true.

    States are taken at `rate` [Hz]. Each of `events` is a time [s] and what then befalls the rig.
    `troubles` befall the messages, and a qbmove is kept at `preset`.
    """

    build: Callable[[], Rig]
    told: Mapping[str, Any]
    motion: Reference
    rate: float = 200.0
    timing: Timing = field(default_factory=Timing)
    sensors: SensorFigures = field(default_factory=SensorFigures)
    events: Sequence[tuple[float, Callable[[Any], None]]] = ()
    troubles: Sequence[Trouble] = ()
    preset: float = PRESET

    def run(self, pilot: Pilot, start: float, until: float) -> tuple[Matrix, Matrix]:
        """The times of the samples, and the links' true errors. The motion begins at time 0."""
        rig, seed = self.build(), self.timing.seed
        sensors, schedule = (
            Sensors(self.sensors, seed),
            Schedule(self.rate, lambda _: self.preset, self.timing),
        )
        times, errors = [], []

        def sampled(time: float) -> None:
            times.append(time)
            errors.append(np.subtract(rig.position, self.motion.sample(time)[0]))

        harness = Harness(rig, sensors, schedule, start, self.events, self.troubles, seed)
        harness.run(pilot, until, sampled)
        return np.array(times), np.array(errors)

    def direct(self, time: float, state: State) -> Vector:
        """The pilot that sends the reference straight to the motors."""
        return self.motion.sample(time)[0]
