"""The speed benchmark's client. It has a process of its own, as a plot or a planner has."""

from __future__ import annotations

from array import array
from itertools import cycle
from typing import Any

import numpy as np
from rcl_interfaces.srv import SetParameters
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectoryPoint

from flexjoint_adaptive.benchmark.speed.cases import DONE, INTERVAL, swing
from flexjoint_adaptive.nodes.common.runtime import run

POINTS = 10_000
_CONTROLLER = "adaptive_controller"


class Client(Node):
    """Its `task` is to hear all `telemetry`, or to keep sending a long `goal` or a `parameter`."""

    def __init__(self) -> None:
        super().__init__("client")
        task = self.declare_parameter("task", "telemetry").value
        self._joints = self.declare_parameter("joints", [""]).value
        self._heard: set[str] = set()
        self._gains = cycle([15.0, 20.0])
        self._client: Any = None
        tasks = {"telemetry": self._listen, "goal": self._send_goal, "parameter": self._set_gain}
        self.create_timer(INTERVAL, tasks[task])

    def _listen(self) -> None:
        from control_msgs.msg import JointTrajectoryControllerState

        kinds = {"Float64MultiArray": Float64MultiArray}
        kinds["JointTrajectoryControllerState"] = JointTrajectoryControllerState
        for topic, (kind, *_) in self.get_topic_names_and_types():
            ours = topic.startswith(f"{self.get_namespace()}/{_CONTROLLER}/")
            if ours and topic not in self._heard and (known := kinds.get(kind.split("/")[-1])):
                self._heard.add(topic)
                self.create_subscription(known, topic, lambda _: None, 10, raw=True)
                self._done(True)

    def _send_goal(self) -> None:
        from control_msgs.action import FollowJointTrajectory
        from rclpy.action import ActionClient

        if not self._client:
            name = f"{_CONTROLLER}/follow_joint_trajectory"
            self._client = ActionClient(self, FollowJointTrajectory, name)
            self._goal = FollowJointTrajectory.Goal()
            self._goal.trajectory.joint_names = self._joints
            self._goal.trajectory.points = _points(len(self._joints))
        elif self._client.server_is_ready():
            answer = self._client.send_goal_async(self._goal)
            answer.add_done_callback(lambda done: self._done(done.result().accepted))

    def _set_gain(self) -> None:
        if not self._client:
            self._client = self.create_client(SetParameters, f"{_CONTROLLER}/set_parameters")
        elif self._client.service_is_ready():
            gain = Parameter(f"gains.{self._joints[0]}.kp", value=next(self._gains))
            request = SetParameters.Request(parameters=[gain.to_parameter_msg()])
            answer = self._client.call_async(request)
            answer.add_done_callback(lambda done: self._done(done.result().results[0].successful))

    def _done(self, well: bool) -> None:
        self.get_logger().info(DONE if well else "refused")


def _points(joints: int) -> list[JointTrajectoryPoint]:
    """A second to the start, and then swings."""
    times = 0.01 * np.arange(POINTS)
    return [
        JointTrajectoryPoint(
            positions=array("d", row), time_from_start=Duration(seconds=1.0 + time).to_msg()
        )
        for time, row in zip(times.tolist(), swing(times, joints), strict=True)
    ]


def main() -> None:
    run(Client)
