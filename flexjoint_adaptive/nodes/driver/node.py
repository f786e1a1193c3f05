"""The `qbmove_driver` node: setpoints to the devices on a serial port, and their angles back."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.time import Time
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from flexjoint_adaptive.nodes.common import diagnostics
from flexjoint_adaptive.nodes.common.parameters import declare, given_parameters
from flexjoint_adaptive.nodes.common.runtime import StartupError, run
from flexjoint_adaptive.nodes.driver.motor_service import MotorService
from flexjoint_adaptive.qbmove.chain import Chain, Readings
from flexjoint_adaptive.qbmove.errors import DeviceError, PortError
from flexjoint_adaptive.qbmove.health import Health, Monitor
from flexjoint_adaptive.qbmove.settings import DeviceSettings
from flexjoint_adaptive.settings.driver import TABLE, complete

_REPORT_PERIOD = 0.5  # [s]
_HELD_UP = 200_000  # [ns]
_THROTTLE = 2.0  # [s] between messages about refused commands.


class QbmoveDriver(Node):
    """Callbacks only hand over to the chain's thread, which also publishes the states."""

    def __init__(self, **options: Any) -> None:
        super().__init__("qbmove_driver", **options)
        self._values = values = complete(given_parameters(self, "qbmove_driver"))
        declare(self, TABLE, values)
        self._names = [[joint, *values[f"motors.{joint}"]] for joint in values["joints"]]
        self._refused = 0
        self._last_refusal = ""
        self._refusal_is_new = False
        self._logged = Health()
        self._states = self.create_publisher(JointState, "joint_states", 10)
        self._diagnostics = self.create_publisher(DiagnosticArray, diagnostics.TOPIC, 10)
        self._chain = chain = self._connect(values)
        self._monitor = Monitor(chain)
        inputs = {"motor_commands": chain.command, "stiffness_presets": chain.set_presets}
        for topic, take in inputs.items():
            self.create_subscription(Float64MultiArray, topic, partial(self._take, topic, take), 10)
        self._service = MotorService(self, chain)
        self.create_timer(
            _REPORT_PERIOD, self._report, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )

    def between_callbacks(self) -> float | None:
        if self._chain.crash is not None:
            raise self._chain.crash
        return self._service.answer()

    def close(self) -> None:
        for fault in self._chain.close(switch_off=self._values["on_exit"] == "release"):
            self.get_logger().error(f"motors may still be on: {fault}")

    def destroy_node(self) -> None:
        if hasattr(self, "_chain"):  # Kilted also destroys a node whose start failed.
            self._chain.close()  # Its thread must not outlive the publisher.
        super().destroy_node()

    def _connect(self, values: Mapping[str, Any]) -> Chain:
        devices = [_device_settings(values, joint) for joint in values["joints"]]
        timing = values["rate"], values["baud_rate"], values["reply_timeout"]
        try:
            chain = Chain(values["port"], devices, self._publish, *timing)
            chain.start(values["enable_on_start"])
        except (DeviceError, PortError) as error:
            raise StartupError(str(error)) from None
        for actuator in chain.actuators:
            self.get_logger().info(
                f"{actuator.settings.label} on {values['port']}: firmware "
                f"{actuator.device.description.firmware}, motors {actuator.motors.word}"
            )
        return chain

    def _take(
        self, topic: str, take: Callable[[Sequence[float]], None], message: Float64MultiArray
    ) -> None:
        try:
            take(message.data)
        except ValueError as error:
            self._refused += 1
            self._refusal_is_new = True
            self._last_refusal = f"refused {topic}: {error}; the last good one holds"
            self.get_logger().warning(self._last_refusal, throttle_duration_sec=_THROTTLE)

    def _publish(self, readings: Readings) -> None:
        message = JointState(
            name=[name for place in readings for name in self._names[place]],
            position=[angle for r in readings.values() for angle in r.angles],
        )
        sampled = sum(reading.time for reading in readings.values()) / len(readings)
        stamp = round(sampled * 1e9) + self._clock_offset()
        message.header.stamp = Time(nanoseconds=max(stamp, 0)).to_msg()
        self._states.publish(message)

    def _clock_offset(self) -> int:
        """Node time less monotonic time [ns], taken again if the thread was held up meanwhile."""
        for _ in range(3):
            before = time.monotonic_ns()
            offset = self.get_clock().now().nanoseconds - before
            if time.monotonic_ns() - before < _HELD_UP:
                break
        return offset

    def _report(self) -> None:
        health = self._monitor.check()
        self._log_changes(health)
        if self._refusal_is_new:
            health.warnings.append(self._last_refusal)
            self._refusal_is_new = False
        level = diagnostics.WARN if health.warnings else diagnostics.OK
        self._diagnostics.publish(
            diagnostics.diagnostics(
                self,
                diagnostics.ERROR if health.faults else level,
                " | ".join(health.faults + health.warnings) or "running",
                {**health.values, "refused": self._refused, "last_refusal": self._last_refusal},
                hardware_id=self._values["port"],
            )
        )

    def _log_changes(self, health: Health) -> None:
        for fault in health.faults:
            if fault not in self._logged.faults:
                self.get_logger().error(fault)
        for stall in health.stalls:
            if stall not in self._logged.stalls:
                self.get_logger().warning(stall)
        if self._logged.faults and not health.faults:
            self.get_logger().info("all devices are back, and resume from their measured angles")
        self._logged = health


def _device_settings(values: Mapping[str, Any], joint: str) -> DeviceSettings:
    return DeviceSettings(
        id=values[f"ids.{joint}"],
        name=joint,
        lower=values[f"motor_limits.{joint}.lower"],
        upper=values[f"motor_limits.{joint}.upper"],
        preset=values[f"presets.{joint}"],
        max_preset=values[f"max_presets.{joint}"],
        speed=values["speed_limit"],
        preset_speed=values["preset_speed"],
        stall_timeout=values["stall_timeout"],
    )


def main() -> None:
    run(QbmoveDriver)
