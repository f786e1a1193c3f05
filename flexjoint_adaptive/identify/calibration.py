"""Calibrate a live robot. It is handed the states, and reads no clock."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from flexjoint_adaptive._core.output import Output
from flexjoint_adaptive._core.sensing.intake import Intake
from flexjoint_adaptive.control.law import Measurement, motors_or_links
from flexjoint_adaptive.control.transmissions import Gear
from flexjoint_adaptive.identify._arm.arm import identify_arm
from flexjoint_adaptive.identify._arm.samples import LEAD_IN, Run, between
from flexjoint_adaptive.identify._routine import TOGETHER, Routine
from flexjoint_adaptive.identify._start import Start
from flexjoint_adaptive.identify.excitation import DURATION
from flexjoint_adaptive.identify.experiment import Abandoned
from flexjoint_adaptive.identify.joint import Identified, identify
from flexjoint_adaptive.identify.robot_file import Values
from flexjoint_adaptive.logs.log import Log
from flexjoint_adaptive.settings import controller
from flexjoint_adaptive.settings._rigid import RIGID

_SETTLING = 10  # Sound states in a row before the first setpoint.
_LONGEST_STEP = 2.5  # Periods. A late state earns no more of the motion.


class Calibration:
    """`given` is the controller's parameters, which need no spring and no inertia.

    Each of `joints` moves up to `reach` [rad] either way. `agree` asks a person. If a URDF makes
    the joints `coupled`, they are fitted as one arm. `logs` has each finished joint's own turn.
    """

    def __init__(
        self,
        given: Mapping[str, Any],
        joints: Sequence[str] = (),
        reach: float = 0.5,
        agree: Callable[[str], bool] = lambda _: True,
    ) -> None:
        self._start, self._reach = Start(given), reach
        values, self.coupled = self._start.values, self._start.coupled
        self.joints, self.timeout = list(joints or values["joints"]), values["state_timeout"]
        if unknown := set(self.joints) - set(values["joints"]):
            raise ValueError(f"{min(unknown)} is not one of {', '.join(values['joints'])}")
        self._controller = controller.build_controller(values)
        self.robot = self._controller.law.robot
        self.intake, self._output = Intake(self._controller, self.timeout), Output(self.robot)
        chosen = [values["joints"].index(name) for name in dict.fromkeys(self.joints)]
        self._routine = Routine(self.robot.joints, chosen, self.coupled, reach, agree)
        self._watched: list[Measurement] = []
        self._seen: list[Measurement] = []
        self._sent: list[list[float]] = []
        self.logs: dict[str, Log] = {}

    @property
    def ready(self) -> bool:
        """Whether the states are sound."""
        return bool(self._routine.setpoints) or len(self._watched) >= _SETTLING

    @property
    def outputs(self) -> list[str]:
        """What each of the commands is for."""
        return self._output.names

    @property
    def moving(self) -> str:
        """The joint whose turn it is, or words for all of them; empty at the end."""
        return self._routine.moving

    def plan(self) -> str:
        """What is about to happen."""
        blind = ", ".join(j.name for j in self.robot.joints if not j.has_motor_angle)
        together = f", and then all at once for {sum(TOGETHER):.0f} s" * self.coupled
        return (
            f"This moves {', '.join(self.joints)}, one at a time, by up to {self._reach:g} rad "
            f"either way and within the limits, for about {DURATION + 8:.0f} s each{together}. It "
            "shakes the link, so clear its way. Ctrl-C stops and holds."
        ) + (blind and f" Without a motor angle, {blind} first goes to its stated zero's command.")

    def forget(self) -> None:
        self._watched = []
        self.intake.forget()

    def watch(self, *state: Any) -> None:
        """Take in a state, as `Intake.take` does, before the start."""
        if (measurement := self.intake.take(*state)) and self.intake.motors_agree:
            self._watched = [*self._watched[-_SETTLING:], measurement]

    def step(self, *state: Any) -> list[float] | None:
        """The commands that answer a state, if any. Raises Abandoned."""
        routine = self._routine
        if self.intake.gate.fault:
            raise Abandoned(self.intake.gate.fault)
        if (now := self.intake.take(*state)) is None or not self.moving:
            return None
        if not routine.setpoints:
            motors = list(map(motors_or_links, self._watched))
            routine.setpoints = np.median(motors, axis=0).tolist()
            self._output.start(self._watched[-1])
        if not self._output.winding_up:
            period = max(self.intake.clock.period, 1 / self.robot.rate)
            dt = min(now.time - self._seen[-1].time, _LONGEST_STEP * period) if self._seen else 0.0
            routine.step(now.position, dt, 1 / period)
            self._seen.append(now)
            self._sent.append(list(routine.setpoints))
            for index in list(routine.turns)[len(self.logs) :]:
                self._finish(index)
        return self._output.commands(routine.setpoints, now.time)

    def stop(self) -> None:
        """Let the motion run out. A later `step` raises Abandoned."""
        self._routine.stop()

    def run(self) -> Run:
        """Every joint's log on the links' side, up to the end of the last finished motion."""
        ends = [turn.stop for turn in self._routine.turns.values()] + [self._routine.held_out]
        steps = slice(max(ends) if self.moving else None)
        return [self._log(index, steps) for index in range(len(self.robot.joints))]

    def identify(self, name: str) -> Identified:
        if self.coupled:
            return self._arm[name]
        index = [joint.name for joint in self.robot.joints].index(name)
        joint, dynamics, given = self.robot.joints[index], self.robot.dynamics, self._start.given
        pose = list(self._seen[self._routine.turns[index].start].position)
        stated = given.get("robot_description") or given.get(f"inertia.{name}")
        inertia, still = float(dynamics.inertia(pose)[index, index]), [0.0] * len(pose)
        cosine, sine = (
            dynamics.torque([*pose[:index], angle, *pose[index + 1 :]], still, still)[index]
            for angle in (0.0, np.pi / 2)
        )
        geared = isinstance(joint.transmission, Gear) and joint.geared_commands
        logs = [self.logs[name]]
        found = identify(name, logs, inertia if stated else None, (), (cosine, sine), geared)
        kept: tuple[str, ...] = () if geared else ("transmission.",)
        kept += ("inertia.",) * bool(given.get("robot_description"))
        for key in list(found.controller):
            if key.startswith(kept) or (key in given and key.startswith(("limits.", "rate"))):
                del found.controller[key]
        if joint.model == RIGID:  # It keeps its rotor and its tolerances.
            slope = found.controller[f"springs.{name}.initial"][-1:]
            found.controller.update(
                {f"springs.{name}.model": RIGID, f"springs.{name}.initial": slope}
            )
        return found

    def file(
        self, found: Mapping[str, Identified], sections: Mapping[str, Values] | None = None
    ) -> str:
        """The given parameters, with what was `found` in the place of any guesses.

        Of the `sections` that they were read from, it keeps all that other nodes need.
        """
        return self._start.file(found, sections or {})

    @cached_property
    def _arm(self) -> dict[str, Identified]:
        run, start = self.run(), self._start
        start.robot = replace(start.robot, dynamics=self.robot.dynamics)  # It knows the others.
        if self.moving:
            return identify_arm(start, [run], (), self.logs)
        cut = run[0].times[self._routine.held_out]
        fitted, held_out = between(run, 0.0, cut), between(run, cut - LEAD_IN, np.inf)
        return identify_arm(start, [fitted], [held_out], self.logs)

    def _log(self, index: int, steps: slice) -> Log:
        seen, name = self._seen[steps], self.robot.joints[index].name
        times = np.array([one.time for one in seen]) - seen[0].time
        link = np.array([one.position[index] for one in seen])
        motors = np.array([one.motors[index] if one.motors else () for one in seen])
        sent = np.array([row[index] for row in self._sent[steps]])
        return Log(name, (times, sent), times, link, motors, name)

    def _finish(self, index: int) -> None:
        joint, log = self.robot.joints[index], self._log(index, self._routine.turns[index])
        gear = joint.transmission if joint.geared_commands else Gear()
        raw = np.vectorize((gear if isinstance(gear, Gear) else Gear()).to_motor, otypes=[float])
        commands = log.times, raw(log.commands[1])
        self.logs[joint.name] = replace(log, commands=commands, motors=raw(log.motors))
