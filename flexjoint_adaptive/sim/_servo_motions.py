"""What a small arm of bus servos is asked to do: picks, and a leader arm's waving."""

from __future__ import annotations

import math
from collections.abc import Sequence
from random import Random

import numpy as np

from flexjoint_adaptive.sim.motions import Moves, Sample, Waves

SINES = ((0.5, 0.2), (0.25, 0.55), (0.08, 1.1))  # [rad] at [Hz]
MOVE, PICK = 1.0, 3.0  # [s] of a pick's motion, and of all of it
_REACH = 0.6  # [rad] of a pick, either way
_ON_AN_ARM = 0.6  # Of the sines.
_GRIPPER = 0.25  # Of the other joints' motion: its range ends near zero.


class Picks:
    """Each joint goes to a drawn angle and rests there, again and again `until` a time [s]."""

    def __init__(self, random: Random, joints: Sequence[str], until: float) -> None:
        starts, self._joints = np.arange(0.0, until, PICK).tolist(), []
        for size in map(_size, joints):
            ends = [size * random.uniform(-_REACH, _REACH) for _ in starts]
            steps = np.diff([0.0, *ends]).tolist()
            self._joints.append(Moves([(t, MOVE, x) for t, x in zip(starts, steps, strict=True)]))

    def sample(self, time: float) -> Sample:
        p, v, a = np.hstack([joint.sample(time) for joint in self._joints]).tolist()
        return p, v, a


def sines(random: Random, joints: Sequence[str]) -> Waves:
    sizes = [_size(joint) * (_ON_AN_ARM if len(joints) > 1 else 1.0) for joint in joints]
    return Waves(
        [
            [(size * angle, math.tau * rate, random.uniform(0, math.tau)) for angle, rate in SINES]
            for size in sizes
        ]
    )


def _size(joint: str) -> float:
    return _GRIPPER if joint == "gripper" else 1.0
