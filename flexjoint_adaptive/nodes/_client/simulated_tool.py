"""A running simulator's arm, as a script sees it: the truth about its tool."""

from __future__ import annotations

from geometry_msgs.msg import PointStamped, WrenchStamped

from flexjoint_adaptive.nodes._client.session import Session
from flexjoint_adaptive.nodes.controller.trajectory_input import seconds

_DEPTH = 400  # Messages: two seconds of them.


class SimulatedTool:
    """`positions` [m] and the table's `forces` [N] are kept by their time [s]."""

    def __init__(self, session: Session, name: str) -> None:
        self.name, self.time = name, 0.0
        self.positions: dict[float, tuple[float, float, float]] = {}
        self.forces: dict[float, float] = {}
        session.create_subscription(PointStamped, f"{name}/tool_position", self._on_place, _DEPTH)
        session.create_subscription(WrenchStamped, f"{name}/table_force", self._on_force, _DEPTH)

    def _on_place(self, message: PointStamped) -> None:
        self.time, at = seconds(message.header.stamp), message.point
        self.positions[self.time] = at.x, at.y, at.z

    def _on_force(self, message: WrenchStamped) -> None:
        self.forces[seconds(message.header.stamp)] = message.wrench.force.z
