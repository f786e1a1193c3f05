"""The controller for a plain Python loop: the node's supervisor, with every guard and no ROS."""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from flexjoint_adaptive._core.reference.goal import Goal, Outcome, Reading
from flexjoint_adaptive.control._event import Event, coded
from flexjoint_adaptive.execution import estimates
from flexjoint_adaptive.execution.supervisor import Supervisor
from flexjoint_adaptive.motion.points import GAP
from flexjoint_adaptive.motion.request import Request, Rows
from flexjoint_adaptive.resources import find_config
from flexjoint_adaptive.settings import controller, execution, foreign
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.settings.parameter import ParameterError, expand

_EPOCH = 1000.0  # [s] The first stamp. One of zero would mean that there is none.
_UNHURRIED = 2.0  # Times the shortest time for a move.


class Tracker:
    """Call `step` with each reading, from one thread, and send what it returns to the motors.

    `file` is a parameter file, or the name of a shipped one. `parameters` win over it, or stand in
    for it. Faults and refusals go to the `logging` module, and into a goal's `reason`.
    """

    def __init__(
        self, file: str | Path | None = None, parameters: Mapping[str, Any] | None = None
    ) -> None:
        given = read_parameters(find_config(str(file)), "adaptive_controller") if file else {}
        given |= parameters or {}
        values = controller.complete(given, execution.TABLE)
        if warning := foreign.warning(given):
            _log("warning", warning)
        self.joints: list[str] = values["joints"]
        self.controller = controller.build_controller(values)
        self.supervisor = Supervisor(self.controller, values["state_timeout"], _log, "`step`")
        self._values, self._tolerances = values, execution.tolerances(values)
        self._origin: float | None = None
        self._now = _EPOCH
        self._early: Goal | None = None
        if (saved := values["estimates_file"]) and (path := Path(saved).expanduser()).exists():
            estimates.load(path, self.controller)
        self.supervisor.activate()

    @property
    def state(self) -> str:
        """One of waiting, holding, tracking and fault."""
        return self.supervisor.state

    @property
    def cause(self) -> str:
        """Why the state is waiting or fault."""
        return self.supervisor.cause

    @property
    def modes(self) -> dict[str, str]:
        """Each joint's mode, such as closed_loop or contact."""
        return dict(zip(self.joints, self.supervisor.modes, strict=True))

    @property
    def events(self) -> list[Event]:
        """What has lately happened, the oldest first."""
        return list(self.supervisor.log.events)

    @property
    def warnings(self) -> list[Event]:
        """What needs attention now."""
        cause = self.cause
        return [coded(cause, "fault")] * bool(cause) + self.supervisor.warnings

    @property
    def reference(self) -> dict[str, float]:
        """Where each link should be at the last step [rad]."""
        supervisor = self.supervisor
        wanted = supervisor.reference.sample(max(supervisor.goals.time, self.controller.present))[0]
        return dict(zip(self.joints, wanted, strict=True))

    @property
    def external_torque(self) -> dict[str, float]:
        """The torque on each link that the model does not explain [Nm]."""
        return dict(zip(self.joints, self.controller.law.external_torque, strict=True))

    def set(self, changes: Mapping[str, Any]) -> None:
        """Change live parameters: all of them, or with a ValueError none."""
        rows = expand([*controller.TABLE, *execution.TABLE], self.joints)
        if fixed := [name for name in changes if name in rows and not rows[name].live]:
            raise ParameterError(f"parameter '{fixed[0]}' is read only at start-up")
        self._values = values = controller.complete({**self._values, **changes}, execution.TABLE)
        self.controller.retune(controller.tuning(values))
        self._tolerances = execution.tolerances(values)

    def take_load(self) -> None:
        """Carry the external torque from now on, as a payload's."""
        self.controller.take_load()

    def step(self, time: float, angles: Mapping[str, float]) -> dict[str, float]:
        """Each joint's motor setpoint, for the links' and motors' `angles` by name at `time` [s].

        It is empty if nothing is to be sent: at the start, in some faults, or beyond `rate`.
        """
        if not math.isfinite(time):
            raise ValueError(f"the time must be a finite number of seconds, not {time}")
        self._origin = time if self._origin is None else self._origin
        now = self._now = _EPOCH + time - self._origin
        supervisor = self.supervisor
        supervisor.log.offset = self._origin - _EPOCH
        reading = list(angles), list(map(float, angles.values())), (), now
        setpoints = supervisor.cycle(now, [reading]).setpoints
        if self._early and self.state != "waiting":
            goal, self._early = self._early, None
            self._submit(goal)
        return dict(zip(supervisor.output.names, setpoints or (), strict=False))

    def follow(
        self,
        times: Sequence[float],
        positions: Rows,
        velocities: Rows | None = None,
        accelerations: Rows | None = None,
    ) -> Goal:
        """Pass through a row of `positions`, in the order of `joints`, at each of `times` from now.

        The goal's `outcome` is None until it has ended. Before control has started, it waits.
        """
        request = Request(self.joints, times, positions, velocities, accelerations)
        return self._submit(Goal(_at_once(request), self._tolerances, awaited=True))

    def move_to(self, target: Mapping[str, float], duration: float = 0.0) -> Goal:
        """Move the named joints. With no `duration` [s], go within the limits, as for a stream."""
        time = duration or self._time_for(target)
        request = Request(list(target), [time], [list(target.values())])
        return self._submit(Goal(_at_once(request), self._tolerances, awaited=bool(duration)))

    def stop(self) -> None:
        """Brake and hold."""
        if self._early:
            self.supervisor.goals.refuse(self._early, "it was stopped before control had started")
        self._early = None
        self.supervisor.stop()

    def reset(self) -> None:
        """Leave a fault, and hold from where the next steps show the robot. Estimates stay."""
        self.supervisor.reset()
        self.stop()

    def save_estimates(self) -> None:
        """Write what has been learned to `estimates_file`, from which the next start reads it."""
        if not (file := self._values["estimates_file"]):
            raise ValueError("set the parameter 'estimates_file' first")
        content = estimates.snapshot(self.controller)
        estimates.save(Path(file).expanduser(), content, self.controller.joints)

    def _time_for(self, target: Mapping[str, float]) -> float:
        """Zero for a target near the last one, as a stream's is."""
        reference = self.supervisor.reference
        last = reference.sample(reference.end_time)[0]
        way = np.subtract([target.get(*pair) for pair in zip(self.joints, last, strict=True)], last)
        return _UNHURRIED * reference.limits.move_time(way) if abs(way).max() > GAP else 0.0

    def _submit(self, goal: Goal) -> Goal:
        if self.state == "waiting":
            if self._early:
                self._early.end(Outcome.INTERRUPTED, "pre-empted before control had started")
            self._early = goal
        else:
            goal.received = self._now
            self.supervisor.submit(goal)
            while self.supervisor.goals.work():
                pass
        return goal


def _at_once(request: Request) -> Reading:
    yield from ()
    return request


def _log(level: str, text: str) -> None:
    getattr(logging.getLogger(__package__), level)(text)
