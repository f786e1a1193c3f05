"""The controller for a plain Python loop: the node's supervisor, with every guard and no ROS."""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from flexjoint_adaptive._core.reference.goal import Goal, Outcome
from flexjoint_adaptive._core.reference.preset_columns import stiffness_name
from flexjoint_adaptive.control._event import Event, coded
from flexjoint_adaptive.execution import _arguments as arguments
from flexjoint_adaptive.execution import estimates
from flexjoint_adaptive.execution._dispatcher import Dispatcher, Reader, at_once
from flexjoint_adaptive.execution._instalments import instalments
from flexjoint_adaptive.execution._loop_clock import LoopClock
from flexjoint_adaptive.execution._recorder import Recorder
from flexjoint_adaptive.execution.supervisor import Supervisor
from flexjoint_adaptive.motion.request import Request, Rows
from flexjoint_adaptive.resources import find_config
from flexjoint_adaptive.settings import controller, execution, foreign
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.settings.parameter import ParameterError, expand
from flexjoint_adaptive.slices import share

__all__ = ["Goal", "Outcome", "Tracker"]

_STOOD = 2.5  # Periods between two steps that show a loop which has stood still.


class Tracker:
    """The controller for a plain Python loop. Use it from one thread only.

    Call `step` with each reading, and send what it returns to the motors. `file` is the path of a
    parameter file, or the name of a shipped one. `parameters` maps dotted names to values. It
    overrides the file, or replaces it. Faults and refusals raise nothing: they go to the `logging`
    module, and into a goal's `reason`.
    """

    def __init__(
        self, file: str | Path | None = None, parameters: Mapping[str, Any] | None = None
    ) -> None:
        given = read_parameters(find_config(str(file)), "adaptive_controller") if file else {}
        given |= arguments.named("parameters", {} if parameters is None else parameters)
        values = controller.complete(given, execution.TABLE)
        if warning := foreign.warning(given):
            _log("warning", warning)
        self.joints: list[str] = values["joints"]
        """The joints' names, in the order that `follow` expects."""
        self.controller = controller.build_controller(values)
        self.supervisor = Supervisor(self.controller, values["state_timeout"], _log, "`step`")
        self._values, self._tolerances = values, execution.tolerances(values)
        self._clock = LoopClock()
        self._dispatcher = Dispatcher(self.supervisor)
        execution.apply(values, self.supervisor.goals)
        if (saved := values["estimates_file"]) and Path(saved).expanduser().exists():
            self.load_estimates(saved)
        self._recorder: Recorder | None = None
        if path := values["record"]:
            self._recorder = Recorder(Path(path).expanduser(), self.supervisor, values["law"])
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
        """The last 200 events, the oldest first."""
        return list(self.supervisor.log.events)

    @property
    def warnings(self) -> list[Event]:
        """What needs attention now: the cause of a fault or a wait, and each standing warning."""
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
        """The torque on each link that the model does not explain, such as a push [Nm]."""
        return dict(zip(self.joints, self.controller.law.external_torque, strict=True))

    @property
    def external_wrench(self) -> list[float]:
        """The force [N] and torque [Nm] on the tool, in the axes of the URDF's root."""
        return self.supervisor.external_wrench

    @property
    def tool_pose(self) -> tuple[list[float], list[float]]:
        """The tool's position [m] and its quaternion (x, y, z, w) at the last step."""
        tool = self.controller.tool()
        if not len(angles := self.supervisor.goals.position):
            raise ValueError(f"the tool's pose is not known yet: {self.cause}")
        pose = tool.pose(angles)
        return pose.position.tolist(), pose.quaternion()

    @property
    def presets(self) -> dict[str, float]:
        """The stiffness presets that a goal now asks for [rad]; empty if it asks for none."""
        return dict(zip(self.joints, self.supervisor.goals.presets.values, strict=False))

    def set(self, changes: Mapping[str, Any]) -> None:
        """Change live parameters. If one is invalid, raise a ValueError and change none."""
        changes = arguments.named("changes", changes)
        rows = expand([*controller.TABLE, *execution.TABLE], self.joints)
        if fixed := [name for name in changes if name in rows and not rows[name].live]:
            raise ParameterError(f"parameter '{fixed[0]}' is read only at start-up")
        self._values = values = controller.complete({**self._values, **changes}, execution.TABLE)
        if not execution.is_all(changes, self.joints):
            self.controller.retune(controller.tuning(values))
        execution.apply(values, self.supervisor.goals)
        self._tolerances = execution.tolerances(values)

    def take_load(self) -> None:
        """Treat the present external torque as a payload's weight, and carry it from now on."""
        self.controller.take_load()

    def carry(
        self,
        mass: float,
        centre: Sequence[float] = (0.0, 0.0, 0.0),
        delay: float = 0.0,
        duration: float = 0.2,
    ) -> None:
        """Announce that the tool will hold a payload of `mass` [kg]. A mass of 0 puts it down.

        The weight starts to come on `delay` [s] from now, and takes `duration` [s] to do so.
        `centre` [m] is the payload's centre of mass in the tool's frame.
        """
        mass, place = arguments.number("`mass`", mass), arguments.array("centre", centre).ravel()
        timing = arguments.number("`delay`", delay), arguments.number("`duration`", duration)
        self.controller.carry(mass, place.tolist(), *timing)

    def step(self, time: float, angles: Mapping[str, float]) -> dict[str, float]:
        """Take in one reading, and return the motor setpoints by name.

        `angles` holds the links' and motors' angles by name, as measured at `time` [s]. The result
        is empty if nothing is to be sent: at the start, in some faults, or when you call faster
        than the parameter `rate`.
        """
        angles, clock, supervisor = arguments.angles("angles", angles), self._clock, self.supervisor
        clock.advance(arguments.number("the time", time))
        supervisor.log.offset = clock.offset
        period = max(supervisor.intake.clock.period, 1.0 / self.controller.rate)
        self._dispatcher.before_step(stood=clock.elapsed > _STOOD * period)
        reading = list(angles), list(angles.values()), (), clock.now
        setpoints = supervisor.cycle(clock.now, [reading]).setpoints
        if self._recorder:
            self._recorder.write(time, angles, setpoints or ())
        self._dispatcher.after_step(clock.now, share(clock.elapsed / 2))
        return dict(zip(supervisor.output.names, setpoints or (), strict=False))

    def follow(
        self,
        times: Sequence[float],
        positions: Rows,
        velocities: Rows | None = None,
        accelerations: Rows | None = None,
        *,
        stiffness: Mapping[str, Sequence[float]] | None = None,
    ) -> Goal:
        """Follow a trajectory. `times` are in seconds from now.

        `positions` has one row for each time, with the angles in the order of `joints`. So have
        `velocities` and `accelerations`. For a joint with two motors, `stiffness` may give one
        value [Nm/rad] for each time. If control has not started yet, the goal waits until it has.
        """
        when = arguments.times(times)
        request = Request(
            self.joints,
            when,  # type: ignore[arg-type]
            arguments.rows("positions", positions, len(when), self.joints),
            arguments.rows("velocities", velocities, len(when), self.joints, optional=True),
            arguments.rows("accelerations", accelerations, len(when), self.joints, optional=True),
        )
        for joint, values in arguments.named("stiffness", stiffness or {}).items():
            request = arguments.with_column(request, stiffness_name(joint), values)
        return self._start(request, awaited=True)

    def move_to(self, target: Mapping[str, float], duration: float = 0.0) -> Goal:
        """Move the named joints to the `target` angles [rad], in `duration` [s].

        Without a duration, the joints' limits set the pace. You may then call this at every step,
        as for a leader arm.
        """
        target, time = arguments.angles("target", target), arguments.number("`duration`", duration)
        request = Request(list(target), [time], [list(target.values())], unhurried=not time)
        return self._start(request, awaited=bool(time))

    def move_tool(
        self,
        position: Sequence[float],
        orientation: Sequence[float] | None = None,
        duration: float = 0.0,
    ) -> Goal:
        """Move the tool in a straight line to `position` [m] in the frame of the URDF's root.

        `orientation` is a quaternion (x, y, z, w) or a rotation matrix; without one, the tool
        may turn. Without a `duration` [s], the joints' limits set the pace, as in `move_to`.
        """
        targets, time = self.supervisor.tool_targets(), arguments.number("`duration`", duration)
        turn = None if orientation is None else arguments.array("orientation", orientation)
        read = partial(
            targets.read, targets.checked(arguments.array("position", position), turn, time)
        )
        return self._submit(read, awaited=bool(time))

    def stop(self) -> None:
        """End the goal, brake, and hold the links where they come to rest."""
        self._dispatcher.drop()
        self.supervisor.stop()

    def reset(self) -> None:
        """End any goal and any fault, and hold the robot where it is. What was learned stays."""
        self.supervisor.reset()
        self.stop()

    def take_over(self, setpoints: Mapping[str, float]) -> None:
        """Like `reset`, but start from the `setpoints` that other code last sent to the motors.

        Without them, a loaded link whose motor is not measured would dip as control starts.
        """
        setpoints = arguments.angles("setpoints", setpoints)
        held = [setpoints.get(joint, math.nan) for joint in self.joints]
        for joint, setpoint in zip(self.controller.joints, held, strict=True):
            if not joint.limits.lower <= setpoint <= joint.limits.upper:
                raise ValueError(f"`setpoints` needs an angle within the limits of {joint.name}")
        self.reset()
        self.controller.restart(from_motors=True)
        self.controller.held_at = held

    def save_estimates(self) -> None:
        """Write what has been learned to `estimates_file`, from which the next start reads it."""
        if not (file := self._values["estimates_file"]):
            raise ValueError("set the parameter 'estimates_file' first")
        content = estimates.snapshot(self.controller)
        estimates.save(Path(file).expanduser(), content, self.controller.joints)

    def load_estimates(self, file: str | Path) -> None:
        """Read what `save_estimates` wrote. A bad file raises a ValueError, and changes nothing."""
        estimates.load(Path(file).expanduser(), self.controller)

    def _start(self, request: Request, awaited: bool) -> Goal:
        first, *sequels = instalments(request, self.supervisor.reference.limits)
        return self._submit(partial(at_once, first), awaited, sequels)

    def _submit(self, read: Reader, awaited: bool, sequels: Sequence[Request] = ()) -> Goal:
        goal = Goal(read(), self._tolerances, awaited=awaited, sequels=sequels)
        self._dispatcher.submit(goal, read, self._clock.now)
        return goal


def _log(level: str, text: str) -> None:
    getattr(logging.getLogger(__package__), level)(text)
