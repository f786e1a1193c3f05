"""Count the turns of encoders that wrap."""

from __future__ import annotations

from collections.abc import Callable, Sequence

_CLEAR = 0.25  # Of a turn. If an angle can have moved further, a wrap cannot be told from motion.


class Unwrapper:
    """`turns` is each channel's whole turn, and `reach` how far [rad] one can move in a time."""

    def __init__(self, turns: Sequence[float], reach: Callable[[float], float]) -> None:
        self._turns, self._reach = turns, reach
        self._last: dict[int, tuple[float, float]] = {}  # A believable angle, and its time.
        self._shifts: dict[int, float] = {}  # Only of the channels that have wrapped.

    def apply(self, angles: Sequence[float], time: float, slack: float) -> list[float]:
        """The angles with their turns added. `time` may be `slack` [s] short."""
        return [self._channel(index, angle, time, slack) for index, angle in enumerate(angles)]

    def _channel(self, index: int, reading: float, time: float, slack: float) -> float:
        angle, turn = reading + self._shifts.get(index, 0.0), self._turns[index]
        last, then = self._last.get(index, (angle, time))
        shift, reach = round((last - angle) / turn) * turn, self._reach(time - then + slack)
        if reach > _CLEAR * turn:
            shift *= index in self._shifts
        elif abs(angle + shift - last) > reach:
            return angle  # A glitch.
        if shift:
            self._shifts[index] = self._shifts.get(index, 0.0) + shift
        self._last[index] = (angle + shift, time)
        return angle + shift
