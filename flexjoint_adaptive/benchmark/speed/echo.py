"""The speed benchmark's yardstick: a node that answers each state with its first angles."""

from __future__ import annotations

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from flexjoint_adaptive.nodes.common.runtime import run


class Echo(Node):
    """The controller's topics and executor, and nothing else."""

    def __init__(self) -> None:
        super().__init__("echo")
        self._count = self.declare_parameter("count", 1).value
        self._answer = Float64MultiArray()
        self._publisher = self.create_publisher(Float64MultiArray, "motor_commands", 10)
        self.create_subscription(JointState, "joint_states", self._echo, qos_profile_sensor_data)

    def _echo(self, state: JointState) -> None:
        self._answer.data = state.position[: self._count]
        self._publisher.publish(self._answer)


def main() -> None:
    run(Echo)
