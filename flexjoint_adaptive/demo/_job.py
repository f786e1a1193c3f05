"""The qbmove arm's job: pick a part, carry it, put it down, and wipe the table."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flexjoint_adaptive.control.dynamics import Matrix

TABLE = 0.03  # [m] above the arm's foot
PART = 0.2  # [kg]
FORCE = 3.0  # [N] on the table,
SOFTNESS = 60.0  # [N/m] as this stiffness along z, times the target's depth below the table.
PAUSE = 0.5  # [s] after each step, in which the controller judges its goal
# [rad] Brisk moves before the job, from which the controller learns springs and loads.
WARM_UP = (
    (0.6, -1.2, 1.0), (-0.6, -0.4, 0.6), (0.5, -1.1, 1.9), (-0.5, -0.9, 0.5),
    (0.6, -0.6, 1.5), (-0.6, -1.3, 1.6), (0.4, -0.3, 0.9), (0.0, -0.6, 1.4),
)  # fmt: skip
WARM_UP_MOVE = 1.0  # [s] for each


class Step(NamedTuple):
    """To `target` [m] in `duration` [s], once the tool carries `mass` [kg] and is `soft`."""

    phase: str
    target: tuple[float, float, float]
    duration: float
    mass: float = 0.0
    soft: bool = False


_GRIP, _HIGH, _PRESS = TABLE + 0.03, TABLE + 0.15, TABLE - FORCE / SOFTNESS
STEPS = (
    Step("reach", (0.22, -0.14, _GRIP), 1.5),
    Step("carry", (0.22, -0.14, _HIGH), 1.0, PART),
    Step("carry", (0.22, 0.14, _HIGH), 1.5, PART),
    Step("carry", (0.22, 0.14, _GRIP), 1.0, PART),
    Step("approach", (0.25, 0.08, _GRIP), 1.0),
    Step("press", (0.25, 0.08, _PRESS), 1.5, soft=True),
    Step("wipe", (0.25, -0.08, _PRESS), 2.0, soft=True),
    Step("wipe", (0.19, 0.08, _PRESS), 2.0, soft=True),
    Step("lift", (0.19, 0.08, _GRIP + 0.05), 1.5, soft=True),
)


class Run(NamedTuple):
    """At `times` [s]: the tool's true `path` [m], the table's `force` [N], the step's index."""

    times: Matrix
    path: Matrix
    force: Matrix
    steps: NDArray[np.intp]

    def during(self, phase: str) -> NDArray[np.bool_]:
        return np.array([step.phase == phase for step in STEPS])[self.steps]

    def off_line(self, phase: str, axes: int = 3) -> float:
        """The furthest [m] that the tool is from its step's straight line, in the first `axes`."""
        chosen, targets = self.during(phase), np.array([step.target for step in STEPS])[:, :axes]
        steps = self.steps[chosen]
        way, moved = (
            targets[steps] - targets[steps - 1],
            self.path[chosen, :axes] - targets[steps - 1],
        )
        along = ((moved * way).sum(axis=1) / (way**2).sum(axis=1)).clip(0.0, 1.0)
        return float(np.linalg.norm(moved - along[:, np.newaxis] * way, axis=1).max())
