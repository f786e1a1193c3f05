"""The `simulator` node: it stands in for the driver, on the same topics."""

from __future__ import annotations

import math
from collections import deque
from typing import TYPE_CHECKING, Any, cast

from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.time import Time
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import Trigger

from flexjoint_adaptive.nodes.common.parameters import declare, given_parameters, live_changes
from flexjoint_adaptive.nodes.common.runtime import run
from flexjoint_adaptive.nodes.simulator._tool_truth import ToolTruth
from flexjoint_adaptive.nodes.simulator.lockstep import Lockstep
from flexjoint_adaptive.settings.parameter import ParameterError
from flexjoint_adaptive.sim._settings import (
    MOST_PRESET,
    TABLE,
    build_rig,
    complete,
    load_tool,
    of_joint,
    sensor_figures,
    wiring,
    without_effect,
)
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.sensors import Sensors

if TYPE_CHECKING:
    from flexjoint_adaptive.sim.arm import ArmRig

_LONGEST_CATCH_UP = 0.5  # [s] Physics skips the rest of a longer stall, or of a clock's jump.


class Simulator(Node):
    """Keeps the physics in step with the clock, so a setpoint acts from the moment it arrives."""

    def __init__(self, **options: Any) -> None:
        super().__init__("simulator", **options)
        self._values = values = complete(given_parameters(self, "simulator"))
        self._rig = build_rig(values)
        self._arm = cast("ArmRig", self._rig) if values["robot_description"] else None
        self._truth = ToolTruth(self, self._arm) if self._arm and values["tool.frame"] else None
        if idle := without_effect(values):
            self.get_logger().warning(idle)
        self._sensors = Sensors(sensor_figures(values))
        self._carried = 0.0  # [kg]
        self._pushing = 0.0  # [s] that are left of a push.
        declare(self, TABLE, values)
        self._disturb()
        self._wiring = wiring(values)
        self._setpoints = [sum(angles) / len(angles) for angles in self._rig.read()[1]]
        self._presets = [of_joint(values, joint)["plant.preset"] for joint in values["joints"]]
        self._wanted_presets = list(self._presets)
        period = 1 / values["rate"]
        self._lockstep = Lockstep(self, period, self._publish) if values["lockstep"] else None
        self._now = (self._lockstep or self.get_clock()).now
        self._time = self._now()
        self._state = JointState(name=list(self._wiring.states(*self._rig.read())))
        late = round(values["sensor.delay"] / period)
        self._on_the_way: deque[tuple[Time, list[float]]] = deque(maxlen=late + 1)
        self._states = self.create_publisher(JointState, "joint_states", 10)
        self.create_subscription(Float64MultiArray, "motor_commands", self._on_setpoints, 10)
        self.create_subscription(Float64MultiArray, "stiffness_presets", self._on_presets, 10)
        if not self._lockstep:
            self.create_timer(period, self._publish)
        self.create_service(Trigger, "~/push", self._on_push)
        self.add_on_set_parameters_callback(self._on_parameters)

    def _publish(self) -> None:
        now = self._advance()
        readings = self._sensors.spoil(*self._rig.read(), now.nanoseconds * 1e-9)
        self._on_the_way.append((now, list(self._wiring.states(*readings).values())))
        taken, positions = self._on_the_way[0]
        self._state.header.stamp = taken.to_msg()
        self._state.position = [float(position) for position in positions]
        self._states.publish(self._state)
        if self._truth:
            self._truth.publish(now)

    def _advance(self) -> Time:
        now = self._now()
        dt = min(max((now.nanoseconds - self._time.nanoseconds) * 1e-9, 0.0), _LONGEST_CATCH_UP)
        self._time = now
        self._rig.advance(dt)
        if self._pushing:
            self._pushing = max(self._pushing - dt, 0.0)
            self._disturb()
        if self._presets != self._wanted_presets:
            most = self._values["plant.preset_speed"] * dt
            pairs = zip(self._presets, self._wanted_presets, strict=True)
            self._presets = [min(max(to, at - most), at + most) for at, to in pairs]
            self._rig.command(self._setpoints, self._presets)
        return now

    def _on_setpoints(self, message: Float64MultiArray) -> None:
        if self._fits(message, "motor_commands", self._wiring.count):
            self._advance()
            for index, (setpoint, preset) in enumerate(self._wiring.setpoints(message.data)):
                self._setpoints[index] = setpoint
                if preset is not None:
                    self._presets[index] = self._wanted_presets[index] = preset
            self._rig.command(self._setpoints, self._presets)
            if self._lockstep:
                self._lockstep.answered()

    def _on_presets(self, message: Float64MultiArray) -> None:
        if self._fits(message, "stiffness_presets", len(self._presets)):
            self._wanted_presets = [min(max(preset, 0.0), MOST_PRESET) for preset in message.data]

    def _on_push(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._advance()
        self._pushing = self._values["push.duration"]
        self._disturb()
        response.success = True
        response.message = f"{self._values['push.torque']:g} Nm for {self._pushing:g} s"
        return response

    def _fits(self, message: Float64MultiArray, topic: str, count: int) -> bool:
        if len(message.data) == count and all(map(math.isfinite, message.data)):
            return True
        self.get_logger().warning(
            f"refused {topic}: it takes {count} finite number(s), not {list(message.data[:8])}",
            throttle_duration_sec=2.0,
        )
        return False

    def _on_parameters(self, changes: list[Parameter]) -> SetParametersResult:
        try:
            changed = live_changes(TABLE, self._values, changes)
            robot = {name: self._values[name] for name in ("joints", "robot_description")}
            if idle := without_effect(complete(robot) | changed):
                raise ParameterError(idle)
            if self._arm:
                load_tool(self._arm, self._values | changed)
            self._values.update(changed)
        except ParameterError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._disturb()
        return SetParametersResult(successful=True)

    def _disturb(self) -> None:
        push = self._values["plant.push"] + self._values["push.torque"] * bool(self._pushing)
        if isinstance(self._rig, QbmoveRig):
            for plant in self._rig.plants:
                plant.payload = self._values["plant.payload"]
                plant.weight = self._values["plant.weight"]
                plant.push = push
                plant.blocked = self._values["plant.blocked"]
        elif self._arm:
            self._arm.push(push)
            self._arm.block(self._values["plant.blocked"])
            if change := self._values["arm.payload"] - self._carried:
                self._arm.add_payload(change)
                self._carried += change


def main() -> None:
    run(Simulator)
