"""Calibrate a live robot, one joint at a time. It is handed the states, and reads no clock."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from flexjoint_adaptive._core.output import Output
from flexjoint_adaptive._core.sensing.intake import Intake
from flexjoint_adaptive.control.law import Measurement, motors_or_links
from flexjoint_adaptive.control.transmissions import Gear
from flexjoint_adaptive.identify import robot_file
from flexjoint_adaptive.identify.excitation import DURATION
from flexjoint_adaptive.identify.experiment import Abandoned, Experiment
from flexjoint_adaptive.identify.joint import USUAL_INERTIA, Identified, identify
from flexjoint_adaptive.identify.robot_file import Values
from flexjoint_adaptive.logs.log import Log
from flexjoint_adaptive.settings import controller, execution
from flexjoint_adaptive.settings._rigid import RIGID
from flexjoint_adaptive.settings._sections import CONTROLLER, SIMULATOR, owners
from flexjoint_adaptive.settings.files import EVERY_NODE, node_of

_SETTLING = 10  # Sound states in a row before the first setpoint.
_LONGEST_STEP = 2.5  # Periods. A late state earns no more of the motion.
_FOUND = ("springs.", "identified.", "gains.")  # What a calibration replaces, or outdates.
_SHARED = ("joints", "motors.")  # With every node.
_OWN = (CONTROLLER, SIMULATOR)  # The nodes whose sections a calibration writes.


class Calibration:
    """`given` is the controller's parameters, which need no spring and no inertia.

    Each of `joints` moves up to `reach` [rad] either way. `agree` asks a person.
    """

    def __init__(
        self,
        given: Mapping[str, Any],
        joints: Sequence[str] = (),
        reach: float = 0.5,
        agree: Callable[[str], bool] = lambda _: True,
    ) -> None:
        self._given, self._reach, self._agree = dict(given), reach, agree
        values = controller.complete(_with_guesses(given), execution.TABLE)
        self.joints, self.timeout = list(joints or values["joints"]), values["state_timeout"]
        if unknown := set(self.joints) - set(values["joints"]):
            raise ValueError(f"{min(unknown)} is not one of {', '.join(values['joints'])}")
        self._controller = controller.build_controller(values)
        self._robot = self._controller.law.robot
        self.intake, self._output = Intake(self._controller, self.timeout), Output(self._robot)
        self._left = [values["joints"].index(name) for name in dict.fromkeys(self.joints)]
        self._seen: list[Measurement] = []
        self._sent: list[float] = []
        self._experiment: Experiment | None = None
        self._setpoints: list[float] = []
        self._poses: dict[str, Sequence[float]] = {}
        self.logs: dict[str, Log] = {}

    @property
    def ready(self) -> bool:
        """Whether the states are sound."""
        return bool(self._setpoints) or len(self._seen) >= _SETTLING

    @property
    def outputs(self) -> list[str]:
        """What each of the commands is for."""
        return self._output.names

    @property
    def moving(self) -> str:
        """The joint whose turn it is; empty at the end."""
        return self._robot.joints[self._left[0]].name if self._left else ""

    def plan(self) -> str:
        """What is about to happen."""
        blind = ", ".join(j.name for j in self._robot.joints if not j.has_motor_angle)
        return (
            f"This moves {', '.join(self.joints)}, one at a time, by up to {self._reach:g} rad "
            f"either way and within the limits, for about {DURATION + 8:.0f} s each. It shakes the "
            "link, so clear its way. Ctrl-C stops and holds."
        ) + (blind and f" Without a motor angle, {blind} first goes to its stated zero's command.")

    def forget(self) -> None:
        self._seen = []
        self.intake.forget()

    def watch(self, *state: Any) -> None:
        """Take in a state, as `Intake.take` does, before the start."""
        if (measurement := self.intake.take(*state)) and self.intake.motors_agree:
            self._seen = [*self._seen[-_SETTLING:], measurement]

    def step(self, *state: Any) -> list[float] | None:
        """The commands that answer a state, if any. Raises Abandoned."""
        if self.intake.gate.fault:
            raise Abandoned(self.intake.gate.fault)
        if (now := self.intake.take(*state)) is None or not self._left:
            return None
        if not self._setpoints:
            self._setpoints = np.median(list(map(motors_or_links, self._seen)), axis=0).tolist()
            self._output.start(self._seen[-1])
        if self._output.winding_up:
            return self._output.commands(self._setpoints, now.time)
        index, period = self._left[0], max(self.intake.clock.period, 1 / self._robot.rate)
        if self._experiment is None:
            start, self._seen, self._sent = (self._setpoints[index], now.position[index]), [], []
            joint = self._robot.joints[index]
            self._experiment = Experiment(joint, start, self._reach, 1 / period, self._agree)
        dt = min(now.time - self._seen[-1].time, _LONGEST_STEP * period) if self._seen else 0.0
        if (setpoint := self._experiment.step(now.position[index], dt)) is None:
            self._finish(self._left.pop(0))
        else:
            self._setpoints[index] = setpoint
            self._seen.append(now)
            self._sent.append(setpoint)
        return self._output.commands(self._setpoints, now.time)

    def stop(self) -> None:
        """Let the motion run out. A later `step` raises Abandoned."""
        if self._experiment is None:
            raise Abandoned("interrupted")
        self._experiment.stop()

    def identify(self, name: str) -> Identified:
        index = [joint.name for joint in self._robot.joints].index(name)
        joint, dynamics = self._robot.joints[index], self._robot.dynamics
        pose, still = list(self._poses[name]), [0.0] * len(self._poses[name])
        stated = self._given.get("robot_description") or self._given.get(f"inertia.{name}")
        inertia = float(dynamics.inertia(pose)[index, index]) if stated else None
        cosine, sine = (
            dynamics.torque([*pose[:index], angle, *pose[index + 1 :]], still, still)[index]
            for angle in (0.0, np.pi / 2)
        )
        geared = isinstance(joint.transmission, Gear) and joint.geared_commands
        found = identify(name, [self.logs[name]], inertia, (), (cosine, sine), geared)
        kept: tuple[str, ...] = () if geared else ("transmission.",)
        kept += ("inertia.",) * bool(self._given.get("robot_description"))
        for key in list(found.controller):
            if key.startswith(kept) or (key in self._given and key.startswith(("limits.", "rate"))):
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
        outdated = tuple(f"{group}{name}." for group in _FOUND for name in found)
        values = {key: value for key, value in self._given.items() if not key.startswith(outdated)}
        for name, one in found.items():
            values |= one.controller
            if not one.motors:
                values.pop(f"motors.{name}", None)
        shared = {key: values.pop(key) for key in list(values) if key.startswith(_SHARED)}
        others = {}
        for section, keys in (sections or {}).items():
            if node_of(section) in EVERY_NODE:
                needed = [key for key in keys if _others_need(key) and not key.startswith(_SHARED)]
                shared |= {key: values.pop(key, keys[key]) for key in needed}
            elif node_of(section) not in _OWN:
                others[section] = keys
        lines = [line for one in found.values() for line in one.lines]
        twins = {name: one.twin for name, one in found.items()}
        return robot_file.text(lines, values, twins, shared, others)

    def _finish(self, index: int) -> None:
        joint, self._experiment = self._robot.joints[index], None
        gear = joint.transmission if joint.geared_commands else Gear()
        raw = np.vectorize((gear if isinstance(gear, Gear) else Gear()).to_motor, otypes=[float])
        times = np.array([one.time for one in self._seen]) - self._seen[0].time
        link = np.array([one.position[index] for one in self._seen])
        motors = np.array([one.motors[index] if one.motors else () for one in self._seen])
        self.logs[joint.name] = Log(joint.name, (times, raw(self._sent)), times, link, raw(motors))
        self._poses[joint.name] = self._seen[0].position


def _others_need(key: str) -> bool:
    """A URDF that stood for every node would make the simulator an arm, and not the twin."""
    return key != "robot_description" and not (owners(key) and set(owners(key)) <= set(_OWN))


def _with_guesses(given: Mapping[str, Any]) -> dict[str, Any]:
    """Enough for a controller, whose intake and limits are all that is used."""
    values = {key: value for key, value in given.items() if not key.startswith(_FOUND)}
    for joint in controller.joints_of(given):
        model = RIGID if given.get(f"springs.{joint}.model") == RIGID else "linear"
        values |= {f"springs.{joint}.model": model, f"springs.{joint}.initial": [1.0]}
        values.setdefault(f"inertia.{joint}", USUAL_INERTIA)
    return values | {"law": "composite"}
