"""A level table without edges, which a tool presses and slides over."""

from __future__ import annotations

import math
from collections.abc import Sequence

_STIFFNESS = 2000.0  # [N/m] Harder than a small arm, and soft enough for the step.
_DAMPING = 0.005  # [s] Times that stiffness: a link does not bounce.


def table_force(depth: float, before: float, step: float) -> float:
    """On a link that is `depth` [m] inside a table, and was `before` that one `step` ago [N]."""
    return _STIFFNESS * max(depth + _DAMPING * (depth - before) / step, 0.0)


class TableContact:
    """Coulomb friction that sticks: a spring holds the tool to a spot, which slips when it must."""

    def __init__(self) -> None:
        self._depth = 0.0
        self._spot = (0.0, 0.0)

    def force(
        self, tool: Sequence[float], height: float, friction: float, step: float
    ) -> tuple[float, float, float]:
        """On the `tool` at that place [m], one `step` [s] after the last call [N]."""
        x, y, z = tool
        before, self._depth = self._depth, max(height - z, 0.0)
        normal = table_force(self._depth, before, step)
        dx, dy = self._spot[0] - x, self._spot[1] - y
        pull, most = _STIFFNESS * math.hypot(dx, dy), friction * normal
        if pull > most:
            dx, dy = dx * most / pull, dy * most / pull
            self._spot = (x + dx, y + dy)
        return _STIFFNESS * dx, _STIFFNESS * dy, normal
