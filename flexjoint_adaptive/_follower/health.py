"""Whether the servos and their bus are fit to be steered."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping

LOAD, TEMPERATURE, STATUS = "Present_Load", "Present_Temperature", "Status"
ROUND = (LOAD, TEMPERATURE, LOAD, STATUS)
"""The registers to read in turn, one in each cycle."""

_RELIEVED = 0.7  # Of the overload threshold. A servo that was overloaded must come down to this.
_HOT = 5  # [°C] below the limit at which a servo switches off. It must then cool by as much again.
_MISSES, _WINDOW = 4, 1.0  # Cycles missed within so many seconds. Fewer cost little accuracy.
_CALM = 3.0  # [s] without any sign of trouble, after which it is over.
_ALARMS = {1: "supply voltage", 2: "angle sensor", 4: "heat", 8: "current", 32: "overload"}


class Health:
    """By servo: the share of full duty that counts as an overload, and the hottest it may be [°C].

    A servo cuts its torque after `patience` [s] of overload.
    `trouble` says what is wrong, and is empty if nothing is.
    """

    def __init__(
        self, overloads: Mapping[str, float], hottest: Mapping[str, float], patience: float = 2.0
    ) -> None:
        self._overloads, self._hottest = overloads, hottest
        self._overload_time = patience / 2  # A stroke at full duty is over sooner.
        self._strained: dict[str, float] = {}  # Since when each load has been too high.
        self._misses: deque[float] = deque(maxlen=_MISSES)
        self._cause, self._until = "", -float("inf")

    def trouble(self, now: float) -> str:
        return self._cause if now < self._until else ""

    def note_miss(self, now: float, cause: str) -> None:
        """A cycle has come late, or has read nothing."""
        self._misses.append(now)
        if len(self._misses) == _MISSES and now - self._misses[0] < _WINDOW:
            self._note(now, cause)

    def note(self, now: float, register: str, values: Mapping[str, float]) -> None:
        """Take in one of the registers of `ROUND`."""
        recovering = bool(self.trouble(now))
        for name, value in values.items():
            if register == LOAD:
                bound = self._overloads[name] * (_RELIEVED if recovering else 1.0)
                if abs(value) / 1000 < bound:
                    self._strained.pop(name, None)
                elif now - self._strained.setdefault(name, now) >= self._overload_time:
                    self._note(now, f"{name} is overloaded, at {abs(value) / 10:.0f} % of its duty")
            elif register == TEMPERATURE and value >= self._hottest[name] - _HOT * (1 + recovering):
                self._note(now, f"{name} is hot, at {value:.0f} °C")
            elif register == STATUS and value:
                alarms = [what for bit, what in _ALARMS.items() if int(value) & bit]
                self._note(now, f"{name} raises an alarm: {', '.join(alarms) or value}")

    def _note(self, now: float, cause: str) -> None:
        self._cause, self._until = self.trouble(now) or cause, now + _CALM
