"""The controller's entry on /diagnostics."""

from __future__ import annotations

import json
import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from flexjoint_adaptive.control._event import Event, coded
from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.control.transmissions import Gear
from flexjoint_adaptive.execution.overload import Overload
from flexjoint_adaptive.execution.supervisor import Supervisor
from flexjoint_adaptive.native import is_compiled
from flexjoint_adaptive.nodes.common.diagnostics import ERROR, OK, TOPIC, WARN, diagnostics

PERIOD = 0.5  # s
_REMAPPABLE = ("joint_states", "motor_commands", "stiffness_presets")


class Status:
    """Publishes twice a second, and at once when the state, its cause or the refusal changes."""

    def __init__(
        self, node: Node, supervisor: Supervisor, law: str, overload: Overload | None = None
    ) -> None:
        self._node = node
        self._supervisor = supervisor
        self._overload = overload or Overload(supervisor)
        self._overloaded = ""  # the warning on the last whole period
        self._publisher = node.create_publisher(DiagnosticArray, TOPIC, 10)
        joints, outputs = supervisor.controller.joints, supervisor.output.names
        springs = {f"spring.{joint.name}": _spring(joint, outputs) for joint in joints}
        topics = {f"topic.{name}": node.resolve_topic_name(name) for name in _REMAPPABLE}
        self._fixed = {"law": law, "compiled": is_compiled(), **springs, **topics}
        self._shown: tuple[str, ...] = ()
        self._since = (time.monotonic(), 0)
        self._told = 0  # how many events there had been when this period began
        self._rate = 0.0
        self._lateness = 0.0
        self._limits: dict[str, None] = {}  # in force at some step of this period

    def note_step(self) -> None:
        """Keep what a message between two steps would miss."""
        supervisor = self._supervisor
        self._lateness = max(self._lateness, supervisor.intake.clock.lateness)
        for limit in supervisor.controller.limits_in_force():
            self._limits[limit] = None

    def publish(self, now: float) -> None:
        """Publish, if there is news or the period is over. `now` is on the steady clock."""
        supervisor = self._supervisor
        start, steps = self._since
        due = now - start >= PERIOD
        if due:
            self._rate = (supervisor.steps - steps) / (now - start)
            self._since = (now, supervisor.steps)
            self._review_load(now - start)
        goals = supervisor.goals
        news = (supervisor.state, supervisor.cause, supervisor.last_fault, goals.last_refusal)
        scaling = str(goals.reference.scaling)
        if due or (*news, scaling) != self._shown:
            self._shown = *news, scaling
            self._publisher.publish(self._message())
        if due:
            self._lateness, self._told = 0.0, supervisor.log.count
            self._limits.clear()

    def _review_load(self, elapsed: float) -> None:
        warning = self._overload.review(elapsed, self._rate)
        if warning and not self._overloaded:
            self._supervisor.log("warning", "overload", warning)
        self._overloaded = warning

    def _message(self) -> DiagnosticArray:
        supervisor = self._supervisor
        state, cause, intake = supervisor.state, supervisor.cause, supervisor.intake
        warnings = supervisor.warnings
        if self._overloaded:
            warnings = [Event("overload", self._overloaded), *warnings]
        now = supervisor.goals.time + intake.clock.age(
            self._node.get_clock().now().nanoseconds * 1e-9
        )
        events = supervisor.log.since(self._told)
        values: dict[str, Any] = {
            "state": state,
            "rate": self._rate,
            "lateness": self._lateness,
            "speed_scaling": supervisor.reference.scaling,
            "behind": f"{supervisor.reference.behind(now):.4f}",
            "time_base": "stamps" if intake.clock.uses_stamps else "arrival",
            "glitches": intake.gate.dropped,
            "limits": list(self._limits),
            "warnings": [warning.replace("; ", ", ") for warning in warnings],  # "; " parts them.
            "warning_codes": [warning.code for warning in warnings],
            "cause_code": cause and coded(cause, "fault").code,
            "events": [f"{event.code} {event.joint}".strip() for event in events],
            "fault": supervisor.fault,
            "last_fault": supervisor.last_fault,
            "last_refusal": supervisor.goals.last_refusal,
        }
        for one, mode in zip(supervisor.controller.joints, supervisor.modes, strict=True):
            values[f"mode.{one.name}"] = mode
        for joint, ratios in supervisor.controller.law.wear().items():
            values |= {f"wear.{joint}.{name}": ratio for name, ratio in ratios.items()}
        level = ERROR if supervisor.fault else WARN if cause or warnings else OK
        detail = cause or "; ".join(warnings)
        message = f"{state}: {detail}" if detail else state
        return diagnostics(self._node, level, message, {**values, **self._fixed})


def _spring(joint: Joint, outputs: list[str]) -> str:
    """All that a reader of a recording needs to draw the torque curve."""
    gear = joint.transmission
    plain = isinstance(gear, Gear) and joint.geared_commands
    return json.dumps(
        {
            "model": joint.model,
            "exponent": joint.spring.exponent,
            "labels": joint.spring.labels,
            "initial": joint.initial,
            "motors": joint.motors,
            "columns": [k for k, name in enumerate(outputs) if name in (joint.name, *joint.motors)],
            "gear": [gear.reduction, gear.offset] if plain else [],
        }
    )
