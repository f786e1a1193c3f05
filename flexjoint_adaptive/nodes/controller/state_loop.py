"""Answer `joint_states` on `motor_commands`, and share the one thread with all other callbacks."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from time import monotonic, sleep

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from sensor_msgs.msg import JointState

from flexjoint_adaptive._core.sensing.jitter import State
from flexjoint_adaptive.execution.overload import LONGEST_BUNCH, Overload
from flexjoint_adaptive.execution.supervisor import Supervisor
from flexjoint_adaptive.nodes.common.runtime import after_waiting_callbacks, take_waiting
from flexjoint_adaptive.nodes.controller._arrays import ArrayPublisher
from flexjoint_adaptive.nodes.controller.state_input import StateReader, stamp_evenly

# Deep enough for a bunch of states, or one from each of many publishers.
STATES_QOS = QoSProfile(depth=LONGEST_BUNCH, reliability=ReliabilityPolicy.BEST_EFFORT)
MOST_WAITING = 10 * LONGEST_BUNCH  # states. The intake gets through these in a few milliseconds.
# [s] The setpoint's receiver often wakes on our core. Learning at once would make it wait.
HEAD_START = 4e-4
BUSY_SHARE = 0.7  # of a period. Work that begins later would delay the next setpoint.
INTAKE_SHARE = 0.25  # of a step's time, for trajectories while states wait. Slow, but not starved.


class StateLoop:
    """A state that finds the node idle is answered at once, in its own callback.

    States that come during a step wait until every other ready callback has run. They are then
    answered one by one, or only the newest if the node is behind. `after_step` is the node's part
    of the work that follows each setpoint.
    """

    def __init__(
        self, node: Node, supervisor: Supervisor, overload: Overload, after_step: Callable[[], None]
    ) -> None:
        self._node = node
        self._supervisor = supervisor
        self._overload = overload
        self._after_step = after_step
        self._simulated = node.get_parameter("use_sim_time").value is True
        self._reader = StateReader()
        self._waiting: deque[State] = deque(maxlen=MOST_WAITING)
        self._giving_way = False  # whether `_resume` is with the executor
        self._withdrawn = False  # whether the subscription is hidden from the executor
        self._began = 0.0
        fits = HEAD_START * supervisor.controller.rate < 0.1
        self._head_start = HEAD_START if fits and not self._simulated else 0.0
        self._commands = ArrayPublisher(node, "motor_commands", len(supervisor.output.names))
        self._states = node.create_subscription(
            JointState, "joint_states", self._on_state, STATES_QOS, raw=True
        )

    @property
    def deadline(self) -> float:
        """Until when, on the steady clock, the present step may begin work that could wait."""
        return self._began + BUSY_SHARE / self._supervisor.controller.rate

    def hides(self, subscription: Subscription) -> bool:
        """Whether the node must leave this out of its `subscriptions`, which executors read.

        EventsExecutor queues an event for every message, lost or not. In a flood they would come
        faster than it can discard them, so the loop then fetches the states by itself.
        """
        return self._withdrawn and subscription is self._states

    def between_callbacks(self) -> float | None:
        """Answer a state that was held back, and take trajectories in; the longest wait [s]."""
        if not self._giving_way and self._supervisor.next_due <= monotonic():
            self._fetch()
            self._answer()
        if self._giving_way or self._supervisor.goals.work():
            return 0.0
        return self._supervisor.next_due - monotonic()

    def _on_state(self, data: bytes) -> None:
        self._admit([data])
        if self._giving_way:
            self._fetch()
        else:
            self._answer()

    def _admit(self, messages: list[bytes]) -> None:
        self._waiting.extend(map(self._reader.read, messages))

    def _answer(self) -> None:
        """Take states in until one gives a setpoint. A flood that gives none must also give way."""
        self._began = monotonic()
        for _ in range(LONGEST_BUNCH):
            if (setpoint := self._receive()) is not None:
                self._commands.publish(setpoint)
                has_work = not self._supervisor.controller.dormancy.dormant
                if self._head_start and has_work and not (self._waiting or self._withdrawn):
                    sleep(self._head_start)
                self._finish_step()
                return
            if not (self._waiting or self._fetch()):
                return
        self._give_way()

    def _receive(self) -> list[float] | None:
        if self._overload.behind:
            self._fetch()
        count = len(self._waiting) if self._overload.behind else min(len(self._waiting), 1)
        return self._supervisor.step(monotonic(), self._pop(count)).setpoints

    def _pop(self, count: int) -> list[State]:
        states = [self._waiting.popleft() for _ in range(count)]
        if self._simulated and not all(stamp for *_, stamp in states):
            now = self._node.get_clock().now().nanoseconds * 1e-9
            return stamp_evenly(states, min(self._supervisor.intake.clock.stamp, now), now)
        return states

    def _finish_step(self) -> None:
        if self._supervisor.running:
            self._supervisor.follow_up()
            self._after_step()
            self._overload.note_step(self._began, monotonic())
        if self._fetch():
            self._give_way()

    def _fetch(self) -> bool:
        """Empty the subscription's queue; whether any state waits."""
        self._admit(take_waiting(self._states))
        if not self._waiting:
            self._overload.note_idle()
            self._withdraw(False)
        elif len(self._waiting) >= LONGEST_BUNCH:
            self._withdraw(True)
        return bool(self._waiting)

    def _withdraw(self, withdrawn: bool) -> None:
        if withdrawn != self._withdrawn and self._node.executor:
            self._withdrawn = withdrawn
            self._node.executor.wake()

    def _give_way(self) -> None:
        now = monotonic()
        deadline = now + INTAKE_SHARE * (now - self._began)
        while self._supervisor.goals.work() and monotonic() < deadline:
            pass
        self._giving_way = True
        after_waiting_callbacks(self._node, self._resume)

    def _resume(self) -> None:
        self._giving_way = False
        self._answer()
