"""Spoil a rig's readings as poor sensors do."""

from __future__ import annotations

import math
import random
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass

from flexjoint_adaptive.sim.signals import ENCODER_STEP, quantise


@dataclass(frozen=True)
class Misreading:
    """From the time `since` [s], an angle of `age` [s] ago reads times `scale`, plus `zero` [rad].

    It then `wraps` at ±π, or is `frozen` at its last value.
    """

    zero: float = 0.0
    scale: float = 1.0
    age: float = 0.0
    wraps: bool = False
    frozen: bool = False
    since: float = -math.inf

    def read(self, past: deque[tuple[float, float]]) -> float:
        """`past` holds times and angles up to now. What is no longer needed is taken out."""
        time, angle = past[-1]
        wrong = time >= self.since
        oldest = self.since if wrong and self.frozen else time - self.age
        while len(past) > 1 and past[1][0] <= oldest:
            past.popleft()
        if not wrong:
            return angle
        if self.frozen and len(past) > 1:
            past.pop()
        angle = past[0][1] * self.scale + self.zero
        return math.remainder(angle, math.tau) if self.wraps else angle


@dataclass(frozen=True)
class SensorFigures:
    """`noise` [rad RMS] is on every angle, and a state is `delay` [s] old when it arrives.

    While a motor turns, the share `spikes` of its readings is up to `spike_height` [rad] too high.
    Every link's reading is wrong as `link` says, and every motor's as `motor` does.
    """

    noise: float = 0.0
    spikes: float = 0.0
    spike_height: float = 2.0
    delay: float = 0.0
    encoder_step: float = ENCODER_STEP
    link: Misreading = Misreading()
    motor: Misreading = Misreading()


class Sensors:
    """Adds what is wrong. Whoever delivers the states holds them back for the delay."""

    def __init__(self, figures: SensorFigures, seed: int = 0) -> None:
        self.figures = figures
        self._random = random.Random(seed)
        self._motors: Sequence[Sequence[float]] = ()
        self._pasts: defaultdict[tuple[int, ...], deque[tuple[float, float]]] = defaultdict(deque)

    def spoil(
        self, links: Sequence[float], motors: Sequence[Sequence[float]], time: float = 0.0
    ) -> tuple[list[float], list[Sequence[float]]]:
        """What `Rig.read` gave, as the sensors report it."""
        before, self._motors = self._motors or motors, motors
        links, spiky = (
            list(map(self._noisy, links)),
            [
                [self._noisy(new + self._spike(new != old)) for new, old in zip(*pair, strict=True)]
                for pair in zip(motors, before, strict=True)
            ],
        )
        return self._misread(self.figures.link, -1, links, time), [
            self._misread(self.figures.motor, *group, time) for group in enumerate(spiky)
        ]

    def _misread(
        self, wrong: Misreading, group: int, angles: Sequence[float], time: float
    ) -> list[float]:
        pasts = [self._pasts[group, index] for index in range(len(angles))]
        for past, angle in zip(pasts, angles, strict=True):
            past.append((time, angle))
        return list(map(wrong.read, pasts))

    def _spike(self, turning: bool) -> float:
        struck = turning and self._random.random() < self.figures.spikes
        return self._random.random() * self.figures.spike_height if struck else 0.0

    def _noisy(self, angle: float) -> float:
        noise = self._random.gauss(0.0, self.figures.noise) if self.figures.noise else 0.0
        return quantise(angle + noise, self.figures.encoder_step)
