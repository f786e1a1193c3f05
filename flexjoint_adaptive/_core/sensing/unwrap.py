"""Count the turns of encoders that wrap."""

from __future__ import annotations

import math

from flexjoint_adaptive._core.sensing.jumps import JumpGate
from flexjoint_adaptive.copyable import Copyable

_CLEAR = 0.25  # Of a turn. If an angle can have moved further, a wrap cannot be told from motion.


class Unwrapper(Copyable):
    """`turns` is each channel's whole turn. The `gate` knows how far one can move in a time."""

    def __init__(self, turns: list[float], gate: JumpGate) -> None:
        self._turns, self._gate = turns, gate
        # Each channel's last believable angle, and its time.
        self._angles, self._times = [math.nan] * len(turns), [0.0] * len(turns)
        self._shifts: dict[int, float] = {}  # Only of the channels that have wrapped.

    def apply(self, angles: list[float], time: float, slack: float) -> list[float]:
        """The angles with their turns added. `time` may be `slack` [s] short."""
        return [self._channel(index, angle, time, slack) for index, angle in enumerate(angles)]

    def _channel(self, index: int, reading: float, time: float, slack: float) -> float:
        angle, turn = reading + self._shifts.get(index, 0.0), self._turns[index]
        if math.isnan(self._angles[index]):
            self._angles[index], self._times[index] = angle, time
        last, reach = self._angles[index], self._gate.reach(time - self._times[index] + slack)
        shift = math.floor((last - angle) / turn + 0.5) * turn
        if reach > _CLEAR * turn:
            shift = shift if index in self._shifts else 0.0
        elif abs(angle + shift - last) > reach:
            return angle  # A glitch.
        if shift:
            self._shifts[index] = self._shifts.get(index, 0.0) + shift
        self._angles[index], self._times[index] = angle + shift, time
        return angle + shift
