"""Motions that suit a robot: the paper's, shrunk to fit, and the one that gains are tuned on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.robot import Joint, Robot
from flexjoint_adaptive.player.paper import FADE, PERIOD, fade_in
from flexjoint_adaptive.sim.motions import Sample, Wave, Waves

CYCLE = 2 * PERIOD  # [s] at one stiffness preset
_SLOW = 2 * math.pi / PERIOD  # [rad/s] The paper's two sines are at this and at four times it.
_PEAKS = np.array([3.03, 7.6, 24.5])  # Of its angle, speed and acceleration, in SI units.
_MARGIN = 0.7  # Of the most that fits, as for the player: the motor must lead the link.
_STAGGER = 0.9  # [s] between two joints, so that they do not all turn round at once.
_GENTLE = ((0.3, 0.9), (0.1, 2.3), (0.02, 5.9))  # [rad] and [rad/s] of sines, at full size
_REST = 3.0  # [s] at the end, in which a link that hunts shows it.
_SHRINK, _MOST_SHRINKS = 0.8, 8  # A spring that cannot even carry its link ends the shrinking.


@dataclass(frozen=True)
class Stretches:
    """Waves about a `centre`. Each stretch has its start and end [s], and fades in and out."""

    centre: Vector
    stretches: Sequence[tuple[float, float, Waves]]

    def sample(self, time: float) -> Sample:
        for start, end, waves in self.stretches:
            if start <= time < end:
                f, df, ddf = fade_in(end - time, FADE)
                rows = list(zip(self.centre, *waves.sample(time - start), strict=True))
                return (
                    [centre + f * p for centre, p, _, _ in rows],
                    [f * v - df * p for _, p, v, _ in rows],
                    [f * a - 2 * df * v + ddf * p for _, p, v, a in rows],
                )
        return list(self.centre), [0.0] * len(self.centre), [0.0] * len(self.centre)


@dataclass(frozen=True)
class Extent:
    """Where each joint moves about, and the size of its motion as a share of the paper's."""

    centre: Vector
    scales: Vector

    @property
    def reach(self) -> float:
        """The furthest that a joint goes from its centre [rad]."""
        return float(max(self.scales) * _PEAKS[0])

    def papers(self, end: float = math.inf) -> Stretches:
        return Stretches(self.centre, [(0.0, end, self._brisk())])

    def for_tuning(self, cycles: int) -> tuple[Stretches, list[float]]:
        """A gentle cycle, `cycles` of the paper's motion and a rest; and when each of them ends.

        The rest counts as two stretches: one to settle in, and one to stand still in.
        """
        ends = [CYCLE * (cycle + 1) for cycle in range(cycles + 1)]
        stretches = [(0.0, CYCLE, self._gentle()), (CYCLE, ends[-1], self._brisk())]
        return Stretches(self.centre, stretches), [*ends, ends[-1] + _REST / 2, ends[-1] + _REST]

    def _brisk(self) -> Waves:
        return self._waves([(math.pi / 2, 4 * _SLOW), (math.pi / 2, _SLOW)], self.scales)

    def _gentle(self) -> Waves:
        """It goes no further than the paper's motion."""
        widest = _PEAKS[0] / sum(size for size, _ in _GENTLE)
        return self._waves(_GENTLE, [min(1.0, widest * scale) for scale in self.scales])

    @staticmethod
    def _waves(sines: Sequence[tuple[float, float]], scales: Vector) -> Waves:
        joints: list[list[Wave]] = [
            [(scale * size, speed, speed * _STAGGER * index) for size, speed in sines]
            for index, scale in enumerate(scales)
        ]
        return Waves(joints)


def fitted(robot: Robot, start: Vector, speeds: Vector, preset: float, reach: float) -> Extent:
    """As near to `start` and to full size as the limits, the servos' `speeds` and the springs let.

    Springs of half the stated stiffness must still drive it within their deflection limits.
    No joint goes further than `reach` [rad] from its centre.
    """
    centre, scales = zip(*map(partial(_fit, reach), robot.joints, start, speeds), strict=True)
    extent = Extent(centre, scales)
    for _ in range(_MOST_SHRINKS):
        if _can_drive(robot, extent, preset):
            break
        extent = Extent(centre, [_SHRINK * scale for scale in extent.scales])
    return extent


def _fit(reach: float, joint: Joint, start: float, speed: float) -> tuple[float, float]:
    limits = joint.limits
    room = [(limits.upper - limits.lower) / 2, min(limits.velocity, speed), limits.acceleration]
    most = float((room / _PEAKS).min())
    scale = min(1.0 if most >= 1.0 else _MARGIN * most, float(reach / _PEAKS[0]))
    clear = min(scale * _PEAKS[0] / _MARGIN, room[0])
    return float(np.clip(start, limits.lower + clear, limits.upper - clear)), scale


def _can_drive(robot: Robot, extent: Extent, preset: float) -> bool:
    motion, times = extent.papers(), FADE + np.linspace(0.0, PERIOD, 100)
    torques = np.array([robot.dynamics.torque(*motion.sample(time)) for time in times])
    for joint, low, high in zip(robot.joints, torques.min(0), torques.max(0), strict=True):
        k, most = joint.floored(joint.initial), joint.limits.deflection
        least, greatest = (joint.spring.torque(k, sign * most, preset) / 2 for sign in (-1, 1))
        if low < least or high > greatest:
            return False
    return True
