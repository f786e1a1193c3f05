"""A first look at how a log's command and motor relate to its link: gear, sign and zero."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.control.transmissions import Gear
from flexjoint_adaptive.logs.log import LEAST_SAMPLES, Log
from flexjoint_adaptive.logs.recording import Values

_DELAYS = np.arange(0.0, 0.31, 0.02)  # [s] by which a reading may trail its command.
_UNITY = (0.55, 1.6)  # A load or a resonance explains a gain between these.
_SAG = 0.25  # [rad] A load explains an offset up to this.
_SAME = 0.2  # Two gains this close are one, and so are two zeros [rad].
_LEAST_TRAVEL = 0.01  # [rad]
_LEAST_FIT = 0.15  # The share of a reading's motion that its command must explain.
_MOST_SAMPLES = 20_000
_RIGID = 0.99  # A link that follows its motor this closely shows the gear by itself.
_ROUNDS = 8  # Of weighing outliers down.


@dataclass(frozen=True)
class Gearing:
    """`motor` is None if it is not measured, and the same as `command` if both share units."""

    command: Gear
    motor: Gear | None
    note: str = ""
    exact: bool = False
    """Whether the motor's gear is known better than a fit could tell it."""


class _Line(NamedTuple):
    """The `share` of the motion that it explains, its slope, and a point on it."""

    share: float
    slope: float
    x: float
    y: float


def first_gearing(logs: Sequence[Log]) -> Gearing:
    link = np.concatenate([log.link for log in logs])
    if np.ptp(link) < _LEAST_TRAVEL or not np.ptp(_commands(logs, 0.0)):
        raise ValueError("the command or the link stands still throughout; log some motion")
    command = _follows(logs, link)
    if command is None:
        raise ValueError("the link does not follow the command; check --command and --link")
    gear = _plainest(command)
    if not all(log.motors.shape[1] for log in logs):
        return Gearing(gear, None)
    motors = np.concatenate([log.motors.mean(axis=1) for log in logs])
    if (motor := _follows(logs, motors)) is None:
        return Gearing(gear, None, "the motor does not follow the command, and is left out")
    # Behind a stiff spring, the link tells the gear better than the command does.
    known = np.flatnonzero(np.isfinite(motors))[:: len(link) // _MOST_SAMPLES + 1]
    direct = _line(motors[known], link[known])
    if abs(motor.slope - 1.0) < _SAME and abs((motor.y - motor.x) / gear.reduction) < _SAME:
        gear = _plainest(max(command, direct))
        return Gearing(gear, gear)
    if gear == Gear():
        line = max(direct, _Line(motor.share, 1 / motor.slope, motor.y, motor.x))
        return Gearing(
            gear, Gear(1 / line.slope, line.y - line.slope * line.x), "", line.share > _RIGID
        )
    return Gearing(gear, None, "the motor is not in the command's units, and is left out")


def _plainest(line: _Line) -> Gear:
    gain = float(np.sign(line.slope)) if _UNITY[0] < abs(line.slope) < _UNITY[1] else line.slope
    offset = line.y - gain * line.x
    return Gear(1 / gain, offset if abs(offset) > _SAG or abs(gain) != 1.0 else 0.0)


def _commands(logs: Sequence[Log], delay: float) -> Values:
    return np.concatenate([log.command_at(log.times - delay) for log in logs])


def _follows(logs: Sequence[Log], readings: Values) -> _Line | None:
    """The readings over the command that came a little before."""
    some = np.flatnonzero(np.isfinite(readings))[:: len(readings) // _MOST_SAMPLES + 1]
    if len(some) < LEAST_SAMPLES:
        return None
    line = max(_line(_commands(logs, delay)[some], readings[some]) for delay in _DELAYS)
    return line if line.share > _LEAST_FIT else None


def _line(x: Values, y: Values) -> _Line:
    low, high = np.percentile(y, [5, 95])
    y, weights = np.clip(y, 2 * low - high, 2 * high - low), np.ones(len(x))
    for _ in range(_ROUNDS):
        centre, mean = np.average([x, y], axis=1, weights=weights)
        slope = np.sum(weights * (x - centre) * (y - mean))
        slope /= np.sum(weights * (x - centre) ** 2) + 1e-30
        misses = abs(y - mean - slope * (x - centre))
        weights = 1.0 / (1.0 + (misses / (2.0 * misses.mean() + 1e-30)) ** 2)
    share = 1.0 - misses.mean() / (abs(y - mean).mean() + 1e-30)
    return _Line(*map(float, (share, slope, centre, mean)))
