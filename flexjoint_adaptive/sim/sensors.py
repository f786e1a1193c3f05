"""Spoil a rig's readings as poor sensors do."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass

from flexjoint_adaptive.sim.signals import ENCODER_STEP, quantise


@dataclass(frozen=True)
class SensorFigures:
    """`noise` [rad RMS] is on every angle, and a state is `delay` [s] old when it arrives.

    While a motor turns, the share `spikes` of its readings is up to `spike_height` [rad] too high.
    """

    noise: float = 0.0
    spikes: float = 0.0
    spike_height: float = 2.0
    delay: float = 0.0
    encoder_step: float = ENCODER_STEP


class Sensors:
    """Adds the noise and the spikes. Whoever delivers the states holds them back for the delay."""

    def __init__(self, figures: SensorFigures, seed: int = 0) -> None:
        self.figures = figures
        self._random = random.Random(seed)
        self._motors: Sequence[Sequence[float]] = ()

    def spoil(
        self, links: Sequence[float], motors: Sequence[Sequence[float]]
    ) -> tuple[list[float], list[Sequence[float]]]:
        """What `Rig.read` gave, as the sensors report it."""
        before, self._motors = self._motors or motors, motors
        return list(map(self._noisy, links)), [
            [self._noisy(new + self._spike(new != old)) for new, old in zip(*pair, strict=True)]
            for pair in zip(motors, before, strict=True)
        ]

    def _spike(self, turning: bool) -> float:
        struck = turning and self._random.random() < self.figures.spikes
        return self._random.random() * self.figures.spike_height if struck else 0.0

    def _noisy(self, angle: float) -> float:
        noise = self._random.gauss(0.0, self.figures.noise) if self.figures.noise else 0.0
        return quantise(angle + noise, self.figures.encoder_step)
