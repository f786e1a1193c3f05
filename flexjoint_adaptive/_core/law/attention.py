"""Fit the model only while there is something to learn."""

from __future__ import annotations

from flexjoint_adaptive._core.law.signals.history import UPDATE

_ALERT = 1.0  # [s] of motion for which it learns on after a surprise: a stroke or so.
_BETWEEN = 6.0  # [s] of motion until it looks again unasked, for what is too slow to surprise.


class Attention:
    """The law is `attentive` in motion, unless its model has lately explained all of that."""

    def __init__(self) -> None:
        self.attentive, self._left = False, _ALERT

    def alert(self) -> None:
        self._left = _ALERT

    def update(self, moving: bool, surprised: bool) -> bool:
        """Call it once an update."""
        self._left -= UPDATE * moving
        if surprised or self._left < -_BETWEEN:
            self.alert()
        self.attentive = moving and self._left > 0.0
        return self.attentive
