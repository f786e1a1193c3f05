"""The truth about a simulated arm's tool, for judging a run. No controller reads it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from geometry_msgs.msg import PointStamped, WrenchStamped
from rclpy.node import Node
from rclpy.time import Time

if TYPE_CHECKING:
    from flexjoint_adaptive.sim.arm import ArmRig


class ToolTruth:
    """Publishes the tool's position and the table's normal force on it, in the root frame."""

    def __init__(self, node: Node, rig: ArmRig) -> None:
        self._rig = rig
        self._positions = node.create_publisher(PointStamped, "~/tool_position", 10)
        self._forces = node.create_publisher(WrenchStamped, "~/table_force", 10)

    def publish(self, now: Time) -> None:
        position, force = PointStamped(), WrenchStamped()
        position.header.stamp = force.header.stamp = now.to_msg()
        position.point.x, position.point.y, position.point.z = self._rig.tool_position
        force.wrench.force.z = float(self._rig.force)
        self._positions.publish(position)
        self._forces.publish(force)
