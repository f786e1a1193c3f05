"""The controller without ROS, for a program that hands over one joint state at a time."""

from __future__ import annotations

from collections.abc import Sequence

from flexjoint_adaptive._core.core import FAULT_SHOWN, PAUSED, REMINDER, WATCH_PERIOD, Core

__all__ = ["FAULT_SHOWN", "PAUSED", "REMINDER", "WATCH_PERIOD", "Supervisor"]


class Supervisor(Core):
    """Everything that the controller node does, without ROS. Most programs want `Tracker` instead.

    It reads no clock: you pass in every time. Call `receive` for each joint state. If that returns
    setpoints, publish them and then call `follow_up`. Call `watch` every WATCH_PERIOD seconds, and
    `goals.work` whenever there is nothing else to do.
    """

    def receive(
        self,
        names: list[str],
        position: Sequence[float],
        velocity: Sequence[float],
        stamp: float,
        arrival: float,
    ) -> list[float] | None:
        """The setpoint to publish for a state message, if any, in the motors' own units.

        `arrival` is on a steady clock.
        """
        return self.step(arrival, [(list(names), position, velocity, float(stamp))]).setpoints
