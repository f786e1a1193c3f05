"""The speed benchmark's robot: it publishes a simulated rig's states and times the answers."""

from __future__ import annotations

import gc
import time
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain

import rclpy
from builtin_interfaces.msg import Duration
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from flexjoint_adaptive.nodes.common.runtime import make_executor
from flexjoint_adaptive.sim.rig import Rig

PRESET = 0.5  # rad
LOST = 0.5  # s without an answer
_RESTED = 0.2  # [s] After a longer pause, the rig is taken to have rested.
PATIENCE = 60.0  # s for a node to start


@contextmanager
def timing() -> Iterator[None]:
    """ROS, for as long as there are stopwatches."""
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    gc.freeze()  # Our own full collections would land in the round trips.
    try:
        yield
    finally:
        rclpy.try_shutdown()


class Stopwatch(Node):
    """Talks to the one node in its namespace.

    Paced runs keep the stamps on the computer's clock, or the controller would take its states for
    late ones. Between two runs the rig is not simulated, so it should then be at rest.
    """

    def __init__(
        self, namespace: str, joints: list[str], motors: list[str], rig: Rig, rate: float
    ) -> None:
        super().__init__("stopwatch", namespace=namespace)
        self.period = 1.0 / rate
        self.time = 0.0
        self.joints = joints
        self._rig = rig
        self._state = JointState(name=joints + motors)
        self._answer: Sequence[float] | None = None
        self._answered = 0.0
        self._arrivals: list[float] | None = None
        self._states = self.create_publisher(JointState, "joint_states", 10)
        topic = "adaptive_controller/joint_trajectory"
        self._trajectories = self.create_publisher(JointTrajectory, topic, 10)
        self.create_subscription(Float64MultiArray, "motor_commands", self._on_answer, 10)
        self._spinner = make_executor()
        self._spinner.add_node(self)
        self._origin = time.perf_counter()  # When the stamps were zero.
        self._advance(0)

    def connect(self, alive: Callable[[], bool]) -> bool:
        """Send the first state until the other node answers; whether it did."""
        deadline = time.monotonic() + PATIENCE
        while alive() and time.monotonic() < deadline:
            self._catch_up()
            if self._exchange(0.05) < 0.05:
                self._drain(LOST)
                return True
        return False

    def follow(self, times: Sequence[float], positions: Sequence[Sequence[float]]) -> None:
        """Send the controller a trajectory."""
        points = [
            JointTrajectoryPoint(
                positions=array("d", row),
                time_from_start=Duration(sec=int(when), nanosec=int(when % 1.0 * 1e9)),
            )
            for when, row in zip(times, positions, strict=True)
        ]
        self._trajectories.publish(JointTrajectory(joint_names=self.joints, points=points))

    def step(self) -> float:
        """One round trip [s], from before the state's `publish` to the answer's callback."""
        self._advance(1)
        return self._exchange(LOST)

    def round_trips(self, seconds: float) -> list[float]:
        """Round trips at the rate, one at a time so that each answer's state is known."""
        trips = []
        for _ in self._slots(seconds):
            self._advance(1)  # Before the wait, so that the trip starts from idle, as a driver's.
            if late := self._wait(self.time):
                self._advance(late)
            trips.append(self._exchange(LOST))
        return trips

    def run_free(self, seconds: float) -> list[float]:
        """Publish at the rate as a driver does, without waiting; when the answers came [s]."""
        arrivals: list[float] = []
        self._arrivals = arrivals
        for _ in self._slots(seconds):
            self._advance(1 + self._wait(self.time + self.period))
            self._states.publish(self._state)
            self._spinner.spin_once(timeout_sec=0.0)
        self._wait(self.time + self.period)
        self._arrivals = None
        return arrivals

    def close(self) -> None:
        self._spinner.remove_node(self)
        self._spinner.shutdown()
        self.destroy_node()

    def _slots(self, seconds: float) -> Iterator[None]:
        """Until the rig has run for this long."""
        if time.perf_counter() - self._origin > self.time + _RESTED:
            self._catch_up()
        end = self.time + max(seconds, self.period)
        while self.time < end - self.period / 2:
            yield

    def _wait(self, stamp: float) -> int:
        """Until it is time for this `stamp`; by how many whole periods that is over."""
        while (left := self._origin + stamp - time.perf_counter()) > 0.0:
            self._spinner.spin_once(timeout_sec=left)
        return int(-left / self.period)

    def _catch_up(self) -> None:
        self.time = time.perf_counter() - self._origin
        self._advance(0)

    def _advance(self, periods: int) -> None:
        if self._answer is not None:
            self._rig.command(self._answer, [PRESET] * len(self.joints))
        self._rig.advance(periods * self.period)
        self.time += periods * self.period
        links, motors = self._rig.read()
        self._state.position, stamp = array("d", chain(links, *motors)), self._state.header.stamp
        stamp.sec, stamp.nanosec = divmod(round(self.time * 1e9), 10**9)

    def _exchange(self, patience: float) -> float:
        self._answer = None
        start = time.perf_counter()
        self._states.publish(self._state)
        while self._answer is None and time.perf_counter() - start < patience:
            self._spinner.spin_once(timeout_sec=patience)
        return patience if self._answer is None else self._answered - start

    def _drain(self, quiet: float) -> None:
        """Wait out late answers, which would otherwise pass for quick ones."""
        while True:
            self._answer = None
            self._spinner.spin_once(timeout_sec=quiet)
            if self._answer is None:
                return

    def _on_answer(self, message: Float64MultiArray) -> None:
        self._answered = time.perf_counter()
        self._answer = message.data
        if self._arrivals is not None:
            self._arrivals.append(self._answered)
