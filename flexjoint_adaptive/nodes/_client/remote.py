"""A running controller as a command sees it: its state and events, its links and its tool."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import monotonic
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, WrenchStamped
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.nodes._client.session import Session
from flexjoint_adaptive.nodes.common.diagnostics import TOPIC
from flexjoint_adaptive.nodes.controller.trajectory_input import seconds

_LIMITS = ("lower", "upper", "velocity", "acceleration")


class Remote:
    """Waits until the controller `name` has answered. Its topics are found through it."""

    def __init__(self, session: Session, name: str) -> None:
        try:
            self.name = session.resolve_topic_name(name, only_expand=True)
        except (RuntimeError, ValueError):
            raise ValueError(f"'{name}' is not a node's name, as /arm/controller is") from None
        self.session, self.status = session, dict[str, str]()
        self.events: set[str] = set()
        self.states: set[str] = set()
        """The events' codes and the states that the diagnostics have shown."""
        self.links: dict[str, float] = {}
        self.pose: Any = None
        self.wrench: Any = None
        self.on_state: Callable[[float], None] = lambda time: None
        self.stamp = self._heard = 0.0
        self._others: set[str] = set()
        session.create_subscription(DiagnosticArray, TOPIC, self._on_diagnostics, 50)
        session.wait(lambda: self.status, self._unheard)
        joints, self.tool = session.values(self.name, ["joints", "tool.frame"])
        self.joints: list[str] = [joints] if isinstance(joints, str) else list(joints)
        topic = self.status["topic.joint_states"]
        session.create_subscription(JointState, topic, self._on_state, qos_profile_sensor_data)
        if self.tool:
            session.create_subscription(PoseStamped, f"{self.name}/tool_pose", self._on_pose, 1)
            wrenches = f"{self.name}/external_wrench"
            session.create_subscription(WrenchStamped, wrenches, self._on_wrench, 1)

    @property
    def now(self) -> float:
        """On the controller's own clock [s], which may be a simulation's or another host's."""
        return self.stamp + monotonic() - self._heard

    @property
    def running(self) -> bool:
        return self.status["state"] in ("holding", "tracking")

    @property
    def paused(self) -> bool:
        return not float(self.status["speed_scaling"])

    def wait_until_ready(self) -> None:
        """Until it controls the robot, and the links and the tool have been read."""
        self.session.wait(lambda: not self._missing(), self._missing)

    def watch(self, done: Callable[[], Any]) -> None:
        """Wait for as long as the controller runs; raise with the cause if it stops."""

        def ended() -> bool:
            if not self.running:
                raise ValueError(f"{self.name} stopped: {self.status['message']}")
            if monotonic() - self._heard > self.session.patience:
                raise TimeoutError(f"{self.name} has fallen silent")
            return bool(done())

        self.session.wait(ended)

    def reset(self) -> None:
        """Leave a fault. Waits for diagnostics from after that."""
        answer = self.session.call(Trigger, f"{self.name}/reset", Trigger.Request())
        if not answer.success:
            raise ValueError(f"{self.name} cannot be reset: it is {answer.message}")
        done = self.now
        self.session.wait(lambda: self.stamp > done, lambda: f"{self.name} has fallen silent")

    def limits(self) -> MotionLimits:
        names = [f"limits.{joint}.{key}" for key in _LIMITS for joint in self.joints]
        values, count = self.session.values(self.name, names), len(self.joints)
        return MotionLimits(*(values[k : k + count] for k in range(0, len(names), count)))

    def _missing(self) -> str:
        if not self.running:
            return f"{self.name} is not ready ({self.status['message']})"
        if unseen := [joint for joint in self.joints if joint not in self.links]:
            return f"no angle of {', '.join(unseen)} on {self.status['topic.joint_states']}"
        if self.tool and not self.pose:
            return f"nothing on {self.name}/tool_pose"
        unfelt = self.tool and self.status["law"] == "composite" and not self.wrench
        return f"nothing on {self.name}/external_wrench" if unfelt else ""

    def _unheard(self) -> str:
        if self._others:
            return (
                f"no {self.name}, but --controller could name {' or '.join(sorted(self._others))}"
            )
        return f"no diagnostics from {self.name} (does it run, and in this ROS_DOMAIN_ID?)"

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            values = {item.key: item.value for item in status.values}
            if "law" not in values:
                continue
            self._others.add(status.name)
            if status.name == self.name:
                self.status = values | {"message": status.message}
                self.events |= event_codes(self.status)
                self.states.add(values["state"])
                self.stamp, self._heard = seconds(message.header.stamp), monotonic()

    def _on_state(self, message: JointState) -> None:
        pairs = zip(message.name, message.position, strict=False)
        if found := {name: x for name, x in pairs if name in self.joints and math.isfinite(x)}:
            self.links |= found
            self.on_state(seconds(message.header.stamp))

    def _on_pose(self, message: PoseStamped) -> None:
        self.pose = message.pose

    def _on_wrench(self, message: WrenchStamped) -> None:
        self.wrench = message.wrench


def event_codes(status: dict[str, str]) -> set[str]:
    return {event.split()[0] for event in status["events"].split("; ") if event}
