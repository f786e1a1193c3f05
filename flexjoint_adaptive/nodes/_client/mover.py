"""Send a running controller a target or a payload, and wait for what comes of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from geometry_msgs.msg import InertiaStamped, PoseStamped
from rclpy.duration import Duration
from rclpy.time import Time
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from flexjoint_adaptive.nodes._client.remote import Remote, event_codes
from flexjoint_adaptive.nodes._client.session import Interrupted

_REFUSALS = {"refusal", "unreachable"}
_VERDICT = 0.8  # [s] The diagnostics show a refusal within their period of 0.5 s, and 50 ms.
_PLANNING = 3.0  # [s] A motion that has not shown by then was too short to, even on a busy host.
_DELIVERY = 1.0  # [s] for a last message to be acknowledged, before the process ends.


class Mover:
    """It uses topics alone, as an install from pip has no control_msgs for the action."""

    def __init__(self, remote: Remote) -> None:
        self._remote, self._sent = remote, 0.0
        create, name = remote.session.create_publisher, remote.name
        self._trajectories = create(JointTrajectory, f"{name}/joint_trajectory", 10)
        self._poses = create(PoseStamped, f"{name}/target_pose", 10)
        self._payloads = create(InertiaStamped, f"{name}/payload", 10)

    def send_angles(self, angles: Mapping[str, float], duration: float) -> None:
        point = JointTrajectoryPoint(
            positions=[float(angle) for angle in angles.values()],
            velocities=[0.0] * len(angles),
            time_from_start=Duration(seconds=duration).to_msg(),
        )
        self._prepare(self._trajectories)
        self._trajectories.publish(JointTrajectory(joint_names=list(angles), points=[point]))

    def send_pose(
        self, position: Sequence[float], orientation: Sequence[float] | None, duration: float
    ) -> None:
        """Without a quaternion the `orientation` is open; without a `duration` [s], the pace."""
        message = PoseStamped()
        at, turn = message.pose.position, message.pose.orientation
        at.x, at.y, at.z = map(float, position)
        turn.x, turn.y, turn.z, turn.w = map(float, orientation or [0.0] * 4)
        self._prepare(self._poses, needs_tool=True)
        if duration:
            message.header.stamp = Time(nanoseconds=round(1e9 * (self._sent + duration))).to_msg()
        self._poses.publish(message)

    def send_payload(self, mass: float, centre: Sequence[float] = (0.0, 0.0, 0.0)) -> None:
        """`mass` [kg] at this `centre` [m] in the tool's frame."""
        message = InertiaStamped()
        message.inertia.m, at = float(mass), message.inertia.com
        at.x, at.y, at.z = map(float, centre)
        self._prepare(self._payloads, needs_tool=True)
        self._payloads.publish(message)

    def finish(self) -> None:
        """Wait until the controller holds again. A signal brakes the robot."""
        try:
            self._remote.watch(self._over)
        except Interrupted:
            self._trajectories.publish(JointTrajectory())
            self._trajectories.wait_for_all_acked(Duration(seconds=_DELIVERY))
            raise

    def confirm(self) -> None:
        """Wait until a refusal of the last message would have shown."""
        self._remote.watch(self._accepted)

    def _prepare(self, publisher: Any, needs_tool: bool = False) -> None:
        """Wait for a listener, and until no earlier refusal could be taken for ours."""
        remote, session = self._remote, self._remote.session
        if needs_tool and not remote.tool:
            raise ValueError(f"{remote.name} has no tool; start it with a `tool.frame`")
        remote.wait_until_ready()
        for one in (publisher, self._trajectories):  # The second, to be able to brake.
            session.wait(one.get_subscription_count, lambda: f"{remote.name} does not listen")
        session.wait(
            lambda: not _REFUSALS & event_codes(remote.status),
            lambda: f"{remote.name} keeps refusing another client's targets",
        )
        if session.signals:
            raise Interrupted
        remote.events.clear()
        remote.states.clear()
        self._sent = remote.now

    def _accepted(self) -> bool:
        remote = self._remote
        if remote.events & _REFUSALS:
            raise ValueError(f"refused: {remote.status['last_refusal']}")
        return remote.stamp > self._sent + _VERDICT

    def _over(self) -> bool:
        remote = self._remote
        begun = "tracking" in remote.states or remote.stamp > self._sent + _PLANNING
        holding = remote.status["state"] == "holding" and not remote.paused
        return self._accepted() and begun and holding
