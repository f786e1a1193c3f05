"""The motion that shows a joint's figures: a slow swing, a sweep, and brisk moves."""

from __future__ import annotations

import math
from random import Random

from flexjoint_adaptive.control.robot import Limits

_SWING, _SWEEP, _MOVES = 7.0, 11.0, 10.0  # [s]
DURATION = _SWING + _SWEEP + _MOVES
_SLOW = 2 * math.tau / _SWING  # [rad/s] Gravity and friction show at this pace.
_MODES = (4.0, 110.0)  # [rad/s] The sweep's ends,
_PER_SAMPLE = 1.3  # unless it then turns further than this [rad] between two setpoints.
_SHAKE = 0.04  # [rad] A sharp resonance makes seven times as much of it.
_SPEED, _ACCELERATION = 3.0, 20.0  # [rad/s], [rad/s²] The most that any joint is asked for.
_FIRST_MOVE, _WIDEST_MOVE = 0.15, 0.6  # Of the size. They grow, as a link may overshoot them twice.
_FADE = 1.0  # [s]
# Shares of the size, and their paces [rad/s]: for the poses, the friction and the inertias.
_WAVES = ((0.7, 0.8, 1.5), (0.25, 2.0, 3.5), (0.05, 5.0, 9.0))


def ease(share: float) -> float:
    """From 0 to 1 with the least jerk."""
    x = min(max(share, 0.0), 1.0)
    return x**3 * (10.0 - 15.0 * x + 6.0 * x * x)


class Excitation:
    """An offset from the start of at most `size` [rad], for setpoints at `rate` [Hz]."""

    def __init__(self, size: float, limits: Limits, rate: float) -> None:
        self._speed = min(limits.velocity, _SPEED)
        self._push = min(limits.acceleration, _ACCELERATION)
        self._size = min(size, self._speed / _SLOW / 1.2, self._push / _SLOW**2 / 1.5)
        self._growth = math.log(min(_MODES[1], _PER_SAMPLE * rate) / _MODES[0]) / _SWEEP
        self._moves: list[tuple[float, float, float]] = []  # Start, duration and way.
        random, time, at = Random(0), _SWING + _SWEEP, 0.0
        while time < DURATION - 2.5 * _FADE:
            grown = _FIRST_MOVE ** (1.0 - (time - _SWING - _SWEEP) / (_MOVES - 2.5 * _FADE))
            goal = _WIDEST_MOVE * size * grown * random.uniform(0.6, 1.0) * (-1) ** len(self._moves)
            time += self._add_move(time, goal - at) + random.uniform(0.0, 0.4)
            at = goal
        self.duration = max(time + self._add_move(time, -at) + _FADE, DURATION)

    def offset(self, time: float) -> float:
        if time < _SWING:
            return self._size * _window(time, _SWING, 2 * _FADE) * math.sin(_SLOW * time)
        if (time_in := time - _SWING) < _SWEEP:
            pace = _MODES[0] * math.exp(self._growth * time_in)
            size = min(_SHAKE, self._size / 5, self._speed / pace / 2) * _window(
                time_in, _SWEEP, _FADE / 2
            )
            return size * math.sin((pace - _MODES[0]) / self._growth)
        return sum(way * ease((time - start) / length) for start, length, way in self._moves)

    def _add_move(self, start: float, way: float) -> float:
        length = max(1.875 * abs(way) / self._speed, math.sqrt(5.8 * abs(way) / self._push), 0.1)
        self._moves.append((start, length, way))
        return length


class Wander:
    """An offset of at most `size` [rad] for `duration` [s], unlike that of any other `seed`."""

    def __init__(self, size: float, limits: Limits, duration: float, seed: int) -> None:
        random, self.duration = Random(seed), duration
        self._waves = [
            (x, random.uniform(*pace), random.uniform(0, math.tau)) for x, *pace in _WAVES
        ]
        # Fading in and out adds as much as a pace of this [rad/s].
        speed, push = (sum(x * (w + 2 / _FADE) ** n for x, w, _ in self._waves) for n in (1, 2))
        self._size = min(size, limits.velocity / speed, limits.acceleration / push)

    def offset(self, time: float) -> float:
        waves = sum(share * math.sin(pace * time + phase) for share, pace, phase in self._waves)
        return self._size * _window(time, self.duration, 2 * _FADE) * waves


def _window(time: float, duration: float, fade: float) -> float:
    return ease(time / fade) * ease((duration - time) / fade * 2)
