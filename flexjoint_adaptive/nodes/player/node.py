"""The `trajectory_player` node: plays the paper's motion, or a CSV file, through the controller."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from std_msgs.msg import Float64MultiArray, Int32
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from flexjoint_adaptive.logs.table import read_table
from flexjoint_adaptive.motion.request import Request
from flexjoint_adaptive.nodes.common.parameters import declare, given_parameters
from flexjoint_adaptive.nodes.common.runtime import StartupError, run
from flexjoint_adaptive.nodes.player.controller_client import ControllerClient
from flexjoint_adaptive.player.score import Score, approach_time, paper_score, table_score, windows
from flexjoint_adaptive.settings.player import TABLE, complete

AHEAD = 1.5  # [s] A trajectory is sent this long before it starts.
SETTLE = 1.0  # [s] for the controller's state to show a change
SILENCE = 10.0  # [s] without diagnostics, after which the controller counts as gone
_FRESH = 0.1  # [s] Older diagnostics do not tell well enough where a scaled plan is.
_TICK = 0.02  # [s]


class TrajectoryPlayer(Node):
    """Waits for the controller, moves to the motion's start, plays it and ends.

    `~/cycle` gives the number of each cycle as it begins, and 0 at the end.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("trajectory_player", **options)
        self._values = values = complete(given_parameters(self, "trajectory_player"))
        declare(self, TABLE, values)
        self._path = Path(values["file"]).expanduser() if values["file"] else None
        try:  # A file's own faults need not wait for a controller.
            self._table = (
                self._path and values["joints"] and read_table(self._path, values["joints"])
            )
        except ValueError as error:
            raise StartupError(str(error)) from None
        self._controller = ControllerClient(self, values["controller"])
        self._presets = self.create_publisher(Float64MultiArray, "stiffness_presets", 10)
        latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._cycles = self.create_publisher(Int32, "~/cycle", latched)
        self._score: Score | None = None
        self._next: tuple[float, Request] | None = None
        self._sent = self._end = math.inf
        self._cycle, self._preset_time = 0, -math.inf
        self._complained = monotonic()
        self.finished = False

    def between_callbacks(self) -> float | None:
        """Take the next step that is due."""
        if self.finished:
            return None
        if self._score is None:
            if self._ready():
                self._score = self._compose()
            return None
        if self._sent == math.inf:
            self._begin(self._score)
        now, behind = self._now(), self._behind()
        self._check_controller(now, behind)
        known = not behind or now - self._controller.stamp < _FRESH
        if self._next and now - behind >= self._next[0] - AHEAD and known:
            self._send(self._next[1], behind)
        self._count(self._score, now - behind)
        return _TICK

    def close(self) -> None:
        """Brake, if the motion is cut short."""
        if self._sent <= self._now() < self._end + self._behind():
            self._controller.stop()
        self._cycles.wait_for_all_acked(Duration(seconds=0.5))

    def _now(self) -> float:
        return self.get_clock().now().nanoseconds * 1e-9

    def _behind(self) -> float:
        """By how much the controller has held our motion back [s]."""
        now = self._now()
        return max(min(self._controller.behind(now), now - self._sent), 0.0)

    def _ready(self) -> bool:
        missing = self._controller.missing()
        if missing and monotonic() - self._complained > 5.0:
            self._complained = monotonic()
            self.get_logger().warning(f"waiting: {missing}")
        return not missing and self._now() > 0.0

    def _compose(self) -> Score:
        values, controller = self._values, self._controller
        joints, scale, cycles = (
            values["joints"] or controller.joints,
            values["scale"],
            values["cycles"],
        )
        if not set(joints) <= set(controller.joints):
            raise StartupError(
                f"parameter 'joints' takes some of {controller.joints}, not {joints}"
            )
        try:
            if self._path is None:
                return paper_score(joints, controller.limits(joints), scale, cycles)
            table = self._table or read_table(self._path, joints)
        except ValueError as error:
            raise StartupError(str(error)) from None
        try:
            return table_score(
                table, controller.limits(table.names), 1.0 if scale is None else scale, cycles
            )
        except ValueError as error:
            raise StartupError(f"{self._path}: {error}") from None

    def _begin(self, score: Score) -> None:
        links = np.array([self._controller.positions[name] for name in score.names])
        lead = approach_time(
            next(score.points())[1][0] - links, self._controller.limits(score.names)
        )
        self._controller.ignore_states()
        for warning in score.warnings:
            self.get_logger().warning(f"{self._path}: {warning}")
        self.get_logger().info(f"playing {score.title}; moving to its start in {lead:.1f} s")
        self._sent = self._now()
        self._origin = self._sent + lead
        self._windows = windows(score, self._origin, lead)
        self._send(next(self._windows)[1])

    def _send(self, request: Request, behind: float = 0.0) -> None:
        self._controller.send(_message(replace(request, start=(request.start or 0.0) + behind)))
        self._next = next(self._windows, None)
        if self._next is None:
            self._end = (request.start or 0.0) + request.times[-1]

    def _check_controller(self, now: float, behind: float) -> None:
        """A motion that the controller has dropped stays dropped: a restart would surprise."""
        status, stamp = self._controller.status, self._controller.stamp
        end = self._end + behind
        if self._controller.taken_over:
            cause = "another client has taken over"
        elif self._sent + SETTLE < stamp < end - SETTLE and status["state"] == "holding":
            cause = status.get("last_refusal") or status.get("last_fault") or "it holds"
        elif self._sent < stamp < end and status["state"] in ("fault", "waiting"):
            cause = status["message"]
        elif now - max(stamp, self._sent) > SILENCE or now < self._sent - SETTLE:
            cause = "it has fallen silent, or the clock has jumped"
        else:
            return
        raise StartupError(f"{self._controller.name} stopped following the motion: {cause}")

    def _count(self, score: Score, now: float) -> None:
        cycle = max(math.floor((now - self._origin) / score.period) + 1, 0)
        cycle = min(cycle, score.cycles or cycle)
        presets = self._values["presets"] if self._values["send_presets"] else None
        # Repeated, for a driver that was discovered late.
        if presets and (cycle != self._cycle or now - self._preset_time > 0.5):
            preset = presets[max(cycle - 1, 0) % len(presets)]
            self._presets.publish(Float64MultiArray(data=[preset] * len(self._controller.joints)))
            self._preset_time = now
        if cycle != self._cycle:
            self._cycle = cycle
            self._cycles.publish(Int32(data=cycle))
            self.get_logger().info(
                f"cycle {cycle}" + (f" of {score.cycles}" if score.cycles else "")
            )
        if now >= self._end:
            self._cycles.publish(Int32(data=0))
            self.get_logger().info("the motion is over")
            self.finished = True


def _message(request: Request) -> JointTrajectory:
    message = JointTrajectory(joint_names=list(request.joint_names))
    message.header.stamp = Time(nanoseconds=round((request.start or 0.0) * 1e9)).to_msg()
    rows = (request.positions, request.velocities or [], request.accelerations or [])
    message.points = [
        JointTrajectoryPoint(
            positions=p,
            velocities=v,
            accelerations=a,
            time_from_start=Duration(nanoseconds=round(time * 1e9)).to_msg(),
        )
        for time, p, v, a in zip(request.times, *rows, strict=True)
    ]
    return message


def main() -> None:
    run(TrajectoryPlayer)
