"""Run a calibration on `joint_states` and `motor_commands`, if nothing else commands the motors."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from time import monotonic

import rclpy
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from flexjoint_adaptive.identify.calibration import Calibration
from flexjoint_adaptive.identify.experiment import Abandoned
from flexjoint_adaptive.nodes.common.arguments import initialise
from flexjoint_adaptive.nodes.common.runtime import make_executor, serve, take_waiting
from flexjoint_adaptive.nodes.controller.state_input import StateReader
from flexjoint_adaptive.nodes.controller.state_loop import STATES_QOS
from flexjoint_adaptive.nodes.startup import StartupError, stop_signals_to

_DISCOVERY = 3.5  # [s] for other publishers to show, as DDS announces itself every 3 s,
_PATIENCE = 15.0  # and for the robot.
_LOOK = 0.05  # [s] between two looks at the graph and the states' age.


class Calibrator(Node):
    """Whenever it stops sending, the motors keep their last setpoint."""

    def __init__(self, calibration: Calibration) -> None:
        super().__init__("calibrator")
        self._calibration, self._reader, self._started = calibration, StateReader(), False
        self._commands = self.create_publisher(Float64MultiArray, "motor_commands", 10)
        self._states = self.create_subscription(
            JointState, "joint_states", self._on_state, STATES_QOS, raw=True
        )
        self._born = self._looked = monotonic()
        self._shown = ""
        self._failure: Abandoned | None = None
        self.finished = False

    def start(self) -> None:
        """The robot may have been moved while the question stood, so look at it anew."""
        take_waiting(self._states)
        self._calibration.forget()
        self._started, self.finished, self._born = True, False, monotonic() - _DISCOVERY

    def between_callbacks(self) -> float:
        now, calibration = monotonic(), self._calibration
        if self._failure:
            raise self._failure
        if now - self._looked < _LOOK:
            return _LOOK
        calibration.intake.merger.now += min(now - self._looked, 2 * _LOOK)
        self._looked, topic = now, self._commands.topic_name
        if self.count_publishers(topic) > 1:
            others = {one.node_name for one in self.get_publishers_info_by_topic(topic)}
            names = ", ".join(others - {self.get_name(), "_NODE_NAME_UNKNOWN_"}) or "another node"
            raise Abandoned(f"{names} also commands the motors on {topic}; stop that first")
        if missing := calibration.intake.missing():
            missing = f"{missing} (topic {self._states.topic_name})"
        if missing and calibration.ready:
            if self._started:
                raise Abandoned(f"the states have stopped: {missing}")
            calibration.forget()  # Nothing has moved yet, so a gap only prolongs the wait.
        connected = calibration.ready and self._commands.get_subscription_count()
        if not connected and now > self._born + _PATIENCE:
            raise Abandoned(missing or calibration.intake.gate.fault or f"nothing takes {topic}")
        if not self._started:
            self.finished = bool(connected) and now > self._born + _DISCOVERY
        elif calibration.moving != self._shown:
            self._shown, self.finished = calibration.moving, not calibration.moving
            print(f"moving {self._shown}" if self._shown else "the robot holds", flush=True)
        return _LOOK

    def _on_state(self, data: bytes) -> None:
        state, calibration = (*self._reader.read(data), monotonic()), self._calibration
        try:
            if not (self._started and calibration.ready):
                calibration.watch(*state)
            elif not self._failure and (commands := calibration.step(*state)) is not None:
                self._commands.publish(Float64MultiArray(data=commands))
        except Abandoned as failure:
            self._failure = failure


def run(
    calibration: Calibration, ros_arguments: Sequence[str], agree: Callable[[str], bool]
) -> None:
    """Wait for the robot, ask, and move. Raises Abandoned."""
    try:
        initialise(["calibrate", "--ros-args", *ros_arguments])
    except StartupError as error:
        raise ValueError(error) from None
    node, executor = Calibrator(calibration), make_executor()
    executor.add_node(node)
    try:
        serve(node, executor, lambda: False)
        if not agree(calibration.plan()):
            raise Abandoned("not confirmed, so nothing was moved; --yes answers for you")
        node.start()
        signals: list[int] = []
        with stop_signals_to(signals.append):
            serve(node, executor, lambda: bool(signals))
            if signals:
                calibration.stop()
                serve(node, executor, lambda: len(signals) > 1)
                raise Abandoned("interrupted")
    finally:
        executor.shutdown()
        node.destroy_node()
        rclpy.try_shutdown()
