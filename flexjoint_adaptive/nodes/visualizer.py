"""The `visualizer` node: rviz markers for the reference, the equilibrium and the stiffness."""

from __future__ import annotations

import math
from typing import Any

from geometry_msgs.msg import Point, Quaternion, Vector3
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_msgs.msg import ColorRGBA, Float64MultiArray
from visualization_msgs.msg import Marker, MarkerArray

from flexjoint_adaptive.nodes.common.parameters import declare, given_parameters
from flexjoint_adaptive.nodes.common.runtime import run
from flexjoint_adaptive.settings.parameter import ParameterError, resolve
from flexjoint_adaptive.settings.visualizer import TABLE

PERIOD = 1 / 30  # [s]
LENGTH = 0.16  # [m] The link of views/rig.urdf.
GHOST = ColorRGBA(r=1.0, g=1.0, b=1.0, a=0.4)
ORANGE = ColorRGBA(r=1.0, g=0.5, b=0.05, a=1.0)


class Visualizer(Node):
    """Draws in the link's frame, so that a late transform cannot pass for a tracking error."""

    def __init__(self, **options: Any) -> None:
        super().__init__("visualizer", **options)
        values = resolve(TABLE, given_parameters(self, "visualizer"))
        joints = values["joints"]
        self._joint = values["joint"] = values["joint"] or joints[0]
        if self._joint not in joints:
            raise ParameterError(
                f"parameter 'joint' takes one of {', '.join(joints)}, not '{self._joint}'"
            )
        declare(self, TABLE, values)
        self._motors = values[f"motors.{self._joint}"] or []
        self._frame = values["frame"]
        self._angles: dict[str, float] = {}
        self._telemetry: dict[str, float] = {}  # Heard since the last drawing.
        self._markers = self.create_publisher(MarkerArray, "~/markers", 5)
        self.create_subscription(
            JointState, "joint_states", self._on_state, qos_profile_sensor_data
        )
        for topic in ("tracking_error", "stiffness"):
            self._listen(topic)
        self.create_timer(PERIOD, self._draw)

    def _on_state(self, message: JointState) -> None:
        self._angles.update(zip(message.name, message.position, strict=False))

    def _listen(self, topic: str) -> None:
        def keep(message: Float64MultiArray) -> None:
            for dimension, value in zip(message.layout.dim, message.data, strict=False):
                if dimension.label == self._joint:
                    self._telemetry[topic] = value

        self.create_subscription(Float64MultiArray, f"adaptive_controller/{topic}", keep, 1)

    def _draw(self) -> None:
        link = self._angles.get(self._joint, math.nan)
        motors = [self._angles.get(name, math.nan) for name in self._motors] or [math.nan]
        shown = [
            (self._ghost, self._telemetry.pop("tracking_error", math.nan)),
            (self._equilibrium, sum(motors) / len(motors) - link),
            (self._stiffness, self._telemetry.pop("stiffness", math.nan)),
        ]
        if markers := [draw(value) for draw, value in shown if math.isfinite(value)]:
            self._markers.publish(MarkerArray(markers=markers))

    def _ghost(self, angle: float) -> Marker:
        marker = self._marker("reference", Marker.CUBE, GHOST, (1.25 * LENGTH, 0.026, 0.01), angle)
        middle = marker.scale.x / 2
        marker.pose.position = Point(x=middle * math.cos(angle), y=middle * math.sin(angle))
        return marker

    def _equilibrium(self, angle: float) -> Marker:
        marker = self._marker("equilibrium", Marker.ARROW, ORANGE, (0.11, 0.006, 0.006), angle)
        marker.pose.position.z = 0.012
        return marker

    def _stiffness(self, stiffness: float) -> Marker:
        marker = self._marker("stiffness", Marker.TEXT_VIEW_FACING, ORANGE, (0.01, 0.0, 0.025))
        marker.pose.position.z = 0.12
        marker.text = f"{stiffness:.3g} Nm/rad"
        return marker

    def _marker(
        self, name: str, shape: int, colour: ColorRGBA, size: tuple[float, ...], angle: float = 0.0
    ) -> Marker:
        """It fades unless renewed, so that a silent controller leaves no stale picture."""
        marker = Marker(ns=name, type=shape, color=colour, lifetime=Duration(seconds=1).to_msg())
        marker.header.frame_id, marker.frame_locked = self._frame, True
        marker.scale = Vector3(x=size[0], y=size[1], z=size[2])
        marker.pose.orientation = Quaternion(z=math.sin(angle / 2), w=math.cos(angle / 2))
        return marker


def main() -> None:
    run(Visualizer)
