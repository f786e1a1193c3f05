"""How far a link may be from its reference, with joint_trajectory_controller's rules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import isfinite

from flexjoint_adaptive.control._event import Event

Override = tuple[str, float, float]  # joint, position [rad], velocity [rad/s]


@dataclass(frozen=True)
class Band:
    """The largest position [rad] and velocity [rad/s] error of each joint; zero is no check."""

    joints: Sequence[str]
    position: Sequence[float]
    velocity: Sequence[float]

    @property
    def checks(self) -> bool:
        """Whether any error can be too large."""
        return any(self.position) or any(self.velocity)

    def violation(self, position_error: Sequence[float], velocity_error: Sequence[float]) -> str:
        """The first error outside the band, in words; empty if there is none."""
        for errors, bounds, unit in (
            (position_error, self.position, "rad"),
            (velocity_error, self.velocity, "rad/s"),
        ):
            for joint, error, bound in zip(self.joints, errors, bounds, strict=True):
                if bound and not abs(error) <= bound:
                    text = f"{joint} is off by {error:.4f} {unit}, more than {bound:g} {unit}"
                    return Event("", text, joint, error=error)
        return ""

    def overridden(self, overrides: Iterable[Override]) -> Band:
        """This band with a goal's own values."""
        position, velocity = list(self.position), list(self.velocity)
        for joint, *values in overrides:
            if joint not in self.joints:
                raise ValueError(f"'{joint}' is none of {', '.join(self.joints)}")
            index = self.joints.index(joint)
            position[index] = _choose(values[0], position[index])
            velocity[index] = _choose(values[1], velocity[index])
        return Band(self.joints, position, velocity)


@dataclass(frozen=True)
class Tolerances:
    """`path` holds before the last point; `goal` within `goal_time` [s] after it (0: any time)."""

    path: Band
    goal: Band
    goal_time: float

    def overridden(
        self, path: Iterable[Override], goal: Iterable[Override], goal_time: float
    ) -> Tolerances:
        """These tolerances with a goal's own; ValueError if one of those is illegal."""
        return replace(
            self,
            path=self.path.overridden(path),
            goal=self.goal.overridden(goal),
            goal_time=_choose(goal_time, self.goal_time),
        )


def _choose(value: float, default: float) -> float:
    """Positive overrides, 0 keeps the default, -1 turns the check off."""
    if value == -1.0 or (value > 0.0 and not isfinite(value)):
        return 0.0
    if not value >= 0.0:
        raise ValueError(f"a tolerance is positive, 0 for the default or -1 for none, not {value}")
    return value or default
