"""The topics of an arm's tool: its target and payload in, its pose and wrench out."""

from __future__ import annotations

from collections.abc import Callable

from geometry_msgs.msg import InertiaStamped, PoseStamped, WrenchStamped
from rclpy.node import Node
from std_msgs.msg import Header

from flexjoint_adaptive._core.reference.goal import Goal
from flexjoint_adaptive._core.reference.tolerances import Tolerances
from flexjoint_adaptive.execution.supervisor import Supervisor
from flexjoint_adaptive.motion.targets import TIMEOUT
from flexjoint_adaptive.nodes.controller.trajectory_input import seconds

TAKE_UP = 0.2  # [s] over which a payload comes on. The message has no field for it.


class ToolTopics:
    """A stamp that lies ahead is when the tool is to arrive, or when the payload begins."""

    def __init__(
        self, node: Node, supervisor: Supervisor, tolerances: Callable[[], Tolerances]
    ) -> None:
        self._node, self._supervisor, self._tolerances = node, supervisor, tolerances
        self._tool, self._targets = supervisor.controller.tool(), supervisor.tool_targets()
        self._pose, self._wrench = PoseStamped(), WrenchStamped()
        node.create_subscription(PoseStamped, "~/target_pose", self._on_target, 1)
        node.create_subscription(InertiaStamped, "~/payload", self._on_payload, 10)

    def pose(self) -> PoseStamped:
        pose = self._tool.pose(self._supervisor.goals.position)
        at, turn = self._pose.pose.position, self._pose.pose.orientation
        at.x, at.y, at.z = pose.position.tolist()
        turn.x, turn.y, turn.z, turn.w = pose.quaternion()
        self._stamp(self._pose.header)
        return self._pose

    def wrench(self) -> WrenchStamped:
        force, torque = self._wrench.wrench.force, self._wrench.wrench.torque
        force.x, force.y, force.z, torque.x, torque.y, torque.z = self._supervisor.external_wrench
        self._stamp(self._wrench.header)
        return self._wrench

    def _stamp(self, header: Header) -> None:
        header.stamp, header.frame_id = self._node.get_clock().now().to_msg(), self._tool.links.root

    def _on_target(self, message: PoseStamped) -> None:
        at, turn, now = message.pose.position, message.pose.orientation, self._now()
        quaternion, ahead = [turn.x, turn.y, turn.z, turn.w], seconds(message.header.stamp) - now
        duration = ahead if ahead > TIMEOUT else 0.0  # A stream's clock may be a little ahead.
        try:
            _check_frame(message.header, self._tool.links.root)
            target = self._targets.checked(
                [at.x, at.y, at.z], quaternion if any(quaternion) else None, duration
            )
        except ValueError as error:
            self._refuse("target_pose", error)
            return
        reading = self._targets.read(target)
        self._supervisor.submit(Goal(reading, self._tolerances(), 0.0, now, bool(duration)))

    def _on_payload(self, message: InertiaStamped) -> None:
        centre, delay = message.inertia.com, max(seconds(message.header.stamp) - self._now(), 0.0)
        try:
            _check_frame(message.header, self._tool.name)
            place = centre.x, centre.y, centre.z
            self._supervisor.controller.carry(message.inertia.m, place, delay, TAKE_UP)
        except ValueError as error:
            self._refuse("payload", error)

    def _refuse(self, topic: str, error: ValueError) -> None:
        self._supervisor.goals.note_refusal(str(error), topic)

    def _now(self) -> float:
        return self._node.get_clock().now().nanoseconds * 1e-9


def _check_frame(header: Header, frame: str) -> None:
    if header.frame_id.lstrip("/") not in ("", frame):
        raise ValueError(f"its frame_id must be '{frame}' or empty, not '{header.frame_id}'")
