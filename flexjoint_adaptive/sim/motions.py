"""Desired motions in closed form, for offline runs."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flexjoint_adaptive.control.law import Reference
from flexjoint_adaptive.player.paper import FADE, fade_in, paper_motion

Sample = tuple[list[float], list[float], list[float]]
Wave = tuple[float, float, float]  # Amplitude [rad], frequency [rad/s] and phase [rad].
Move = tuple[float, float, float]  # Start [s], duration [s] and distance [rad].


class PaperMotion:
    """The paper's motion of one joint, faded in."""

    def sample(self, time: float) -> Sample:
        position, velocity, acceleration = paper_motion(time)
        return [position], [velocity], [acceleration]


@dataclass(frozen=True)
class Waves:
    """A sum of sines for each joint, faded in from rest at zero."""

    joints: Sequence[Sequence[Wave]]

    def sample(self, time: float) -> Sample:
        f, df, ddf = fade_in(time, FADE)
        sample: Sample = ([], [], [])
        for waves in self.joints:
            p = v = a = 0.0
            for amplitude, frequency, phase in waves:
                sine = amplitude * math.sin(frequency * time + phase)
                p, a = p + sine, a - frequency**2 * sine
                v += amplitude * frequency * math.cos(frequency * time + phase)
            sample[0].append(f * p)
            sample[1].append(f * v + df * p)
            sample[2].append(f * a + 2 * df * v + ddf * p)
        return sample


@dataclass(frozen=True)
class Moves:
    """One joint's minimum-jerk moves from rest to rest, beginning at zero."""

    moves: Sequence[Move]

    def sample(self, time: float) -> Sample:
        position = 0.0
        for start, duration, distance in self.moves:
            if time < start + duration:
                p, v, a = fade_in(time - start, duration)
                return [position + distance * p], [distance * v], [distance * a]
            position += distance
        return [position], [0.0], [0.0]


@dataclass(frozen=True)
class Rested:
    """`length` seconds of one joint's motion, faded out to zero, again and again with a `pause`."""

    motion: Reference
    length: float
    pause: float

    def sample(self, time: float) -> Sample:
        time %= self.length + self.pause
        if time >= self.length:
            return [0.0], [0.0], [0.0]
        (p,), (v,), (a,) = self.motion.sample(time)
        f, df, ddf = fade_in(self.length - time, 2 * FADE)
        return [f * p], [f * v - df * p], [f * a - 2 * df * v + ddf * p]


def random_waves(rng: random.Random, reach: float, speed: float, acceleration: float) -> list[Wave]:
    """Three sines, as large as the three bounds allow over the first minute."""
    bands = [(0.6, 1.4), (2.0, 4.0), (4.5, 7.0)]
    drawn = [rng.uniform(*band) for band in bands]
    waves = [(rng.uniform(0.5, 1.0) / w, w, rng.uniform(0.0, 2 * math.pi)) for w in drawn]
    motion = Waves([waves])
    peaks = np.abs([motion.sample(time) for time in np.arange(0.0, 60.0, 0.05)]).max(axis=0)
    scale = float((np.array([reach, speed, acceleration]) / peaks.ravel()).min())
    return [(scale * amplitude, w, phase) for amplitude, w, phase in waves]


def random_moves(
    rng: random.Random, reach: float, speed: float, acceleration: float, until: float
) -> Moves:
    """Moves between random points, each as fast as the bounds allow, with rests between."""
    moves, time, position = [], 0.2, 0.0
    while time < until:
        distance = rng.uniform(-reach, reach) - position
        duration = max(
            1.875 * abs(distance) / speed, math.sqrt(5.78 * abs(distance) / acceleration)
        )
        moves.append((time, max(duration, 0.6), distance))
        time += moves[-1][1] + rng.uniform(0.0, 0.6)
        position += distance
    return Moves(moves)
