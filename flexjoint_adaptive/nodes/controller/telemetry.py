"""The controller's topics for plots and recordings."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import chain
from math import inf
from operator import sub
from time import monotonic
from typing import Any

from rclpy.node import Node

from flexjoint_adaptive._core.sensing.timebase import Thinner
from flexjoint_adaptive.execution.supervisor import Supervisor
from flexjoint_adaptive.nodes.controller._arrays import ArrayPublisher
from flexjoint_adaptive.nodes.controller.controller_state import fill_points
from flexjoint_adaptive.slices import Scheduler, Work, share

RATE = 60.0  # Hz. rqt_plot drops samples above some 300 a second in all.
SLOW_RATE = 25.0  # Hz. The law fits its model no more often, and two such plots stay within that.
_PATIENCE = 1.0 / RATE  # [s] A round that is this old goes on, even in steps with no time to spare.
_POLL = 0.2  # [s] between two looks at who listens.
_SLOW = ("load", "dead_time")
_LEARNED = {
    "servo_lag": {"lag": ""},
    "friction": {"viscous_friction": "/viscous", "coulomb_friction": "/coulomb"},
    "stiffness": {"stiffness": ""},
    "load": {"load": ""},
    "dead_time": {"dead_time": ""},
}
Learned = Callable[[], dict[str, list[float]]]
"""Gives the controller's `learned()`, which is worked out at no more than SLOW_RATE."""
Topic = tuple[Any, Callable[[Learned], None]]
"""A publisher, and the function that publishes its next message."""


class Telemetry:
    """Fills only the topics that somebody listens to.

    A topic of something that the law does not learn is not offered.
    """

    def __init__(self, node: Node, supervisor: Supervisor, state_type: type | None) -> None:
        self._node = node
        self._supervisor = supervisor
        self._thinner, self._scheduler = Thinner(RATE), Scheduler()
        self._slow_thinner, self._overdue = Thinner(SLOW_RATE), 0.0
        self._topics: list[Topic] = []
        self._slow_topics: list[Topic] = []
        self._heard: list[Topic] = []
        self._heard_slow: list[Topic] = []
        self._polled, self._learned = -inf, cache(supervisor.controller.learned)
        controller = supervisor.controller
        joints = [joint.name for joint in controller.joints]
        if state_type:
            self._state = state_type(joint_names=joints)
            for topic in ("controller_state", "state")[: 1 + hasattr(self._state, "desired")]:
                self.offer(topic, state_type, self._controller_state)
        self._offer("tracking_error", joints, lambda _: self._tracking_error())
        self._offer("sliding_error", joints, lambda _: controller.sliding_error)
        labels = [f"{j.name}/{label}" for j in controller.joints for label in j.spring.labels]
        self._offer("parameter_estimates", labels, lambda _: chain(*controller.estimates))
        if controller.law.senses_torque:
            self._offer("external_torque", joints, lambda _: controller.law.external_torque)
        learned = controller.learned()
        for topic, parts in _LEARNED.items():
            if parts.keys() <= learned.keys():
                self._offer_learned(topic, joints, parts)

    def offer(self, topic: str, kind: type, message: Callable[[], Any]) -> None:
        """One more topic, with a function that fills its message."""
        publisher = self._node.create_publisher(kind, f"~/{topic}", 10)
        self._topics.append((publisher, lambda _: publisher.publish(message())))

    def publish(self, deadline: float = inf) -> None:
        """Publish the latest step, if that is due.

        Past the `deadline` on the steady clock, the other topics wait for a step with more time.
        """
        clock, scheduler = self._supervisor.intake.clock, self._scheduler
        if abs(clock.time - self._polled) >= _POLL:
            self._polled = clock.time
            self._heard, self._heard_slow = map(_heard, (self._topics, self._slow_topics))
        if not (self._heard or self._heard_slow):
            return
        interval = max(clock.period, 1.0 / self._supervisor.controller.rate)
        if not scheduler.jobs and self._thinner.passes(clock.time, interval):
            slow = self._slow_thinner.passes(clock.time, max(interval, 1.0 / RATE))
            if slow:
                self._learned = cache(self._supervisor.controller.learned)
            scheduler.jobs.append(self._round(self._heard + self._heard_slow * slow))
            self._overdue = clock.time + _PATIENCE - interval
        if clock.time >= self._overdue:
            scheduler.run(share(interval))
        while scheduler.jobs and monotonic() < deadline:
            scheduler.run(1)

    def _round(self, topics: list[Topic]) -> Work[None]:
        for _, publish in topics:
            publish(self._learned)
            yield

    def _offer(
        self, topic: str, labels: list[str], values: Callable[[Learned], Iterable[float]]
    ) -> None:
        arrays = ArrayPublisher(self._node, f"~/{topic}", len(labels), labels)
        topics = self._slow_topics if topic in _SLOW else self._topics
        topics.append((arrays.publisher, lambda learned: arrays.publish(values(learned))))

    def _offer_learned(self, topic: str, joints: Sequence[str], parts: dict[str, str]) -> None:
        def values(learned: Learned) -> Iterable[float]:
            return chain(*zip(*(learned()[name] for name in parts), strict=True))

        self._offer(topic, [joint + end for joint in joints for end in parts.values()], values)

    def _tracking_error(self) -> Iterable[float]:
        goals = self._supervisor.goals
        return map(sub, goals.reference.sample(goals.time)[0], goals.position)

    def _controller_state(self) -> Any:
        state = self._state
        state.header.stamp = self._node.get_clock().now().to_msg()
        fill_points(self._supervisor, state.reference, state.feedback, state.error)
        if hasattr(state, "speed_scaling_factor"):  # Humble has none.
            state.speed_scaling_factor = float(self._supervisor.reference.scaling)
        if hasattr(state, "desired"):  # Humble's clients read these.
            state.desired, state.actual = state.reference, state.feedback
        state.output.positions = array("d", self._supervisor.controller.setpoint)
        return state


def _heard(topics: list[Topic]) -> list[Topic]:
    return [topic for topic in topics if topic[0].get_subscription_count()]
