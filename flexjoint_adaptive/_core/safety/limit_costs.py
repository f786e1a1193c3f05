"""Name the limit that costs accuracy."""

from __future__ import annotations

from collections.abc import Sequence

from flexjoint_adaptive.control._event import about
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import Measurement, Reference
from flexjoint_adaptive.control.robot import Joint

_COSTLY = 0.005  # [rad] A smaller error is no loss worth telling.
_LONG_ENOUGH = 0.08  # [s] of such an error under a limit. A knock's answer is over sooner.
_MEMORY = 3.0  # [s] Long enough to be read, and to last from one stroke of a motion to the next.


class LimitCosts:
    """Adds up the time for which each limit was in force while a free link was off its path."""

    def __init__(self, joints: Sequence[Joint]) -> None:
        self._joints = joints
        self._costs: dict[tuple[str, str], tuple[float, float]] = {}  # That time, and its age.

    @property
    def pending(self) -> bool:
        """Whether it needs each step, though no limit is in force."""
        return bool(self._costs)

    def update(
        self,
        in_force: Sequence[str],
        held: Sequence[bool],
        setpoint: Vector,
        measurement: Measurement,
        dt: float,
        reference: Reference,
    ) -> None:
        blocked = {joint.name for joint, stuck in zip(self._joints, held, strict=True) if stuck}
        self._costs = {
            key: (time, age + dt)
            for key, (time, age) in self._costs.items()
            if age < _MEMORY and key[0] not in blocked
        }
        desired = reference.sample(measurement.time)[0]
        rows = zip(self._joints, in_force, setpoint, measurement.position, desired, strict=True)
        for joint, limit, sent, link, wanted in rows:
            name = _parameter(joint, limit, sent)
            if name and joint.name not in blocked and abs(link - wanted) > _COSTLY:
                time, _ = self._costs.get((joint.name, name), (0.0, 0.0))
                self._costs[joint.name, name] = (time + dt, 0.0)

    def warnings(self) -> list[str]:
        return [
            about(joint, f"limit_{name}", f"`limits.{joint}.{name}` costs accuracy")
            for (joint, name), (time, _) in self._costs.items()
            if time > _LONG_ENOUGH
        ]


def _parameter(joint: Joint, limit: str, setpoint: float) -> str:
    """The parameter behind a limiter's word for a limit; empty if there is none."""
    end = "upper" if setpoint >= joint.limits.upper else "lower"
    return {"deflection": "deflection", "speed": "setpoint_velocity", "position": end}.get(
        limit, ""
    )
