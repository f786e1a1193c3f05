"""The calibration for a plain Python loop, as `flexjoint calibrate` runs it over ROS."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from flexjoint_adaptive.execution import _arguments as arguments
from flexjoint_adaptive.execution._loop_clock import LoopClock
from flexjoint_adaptive.identify.calibration import Calibration
from flexjoint_adaptive.identify.experiment import Abandoned
from flexjoint_adaptive.resources import find_config
from flexjoint_adaptive.settings._sections import CONTROLLER
from flexjoint_adaptive.settings.files import read_parameters, read_sections

_PATIENCE = 5.0  # [s] for the readings to become sound


class Calibrator:
    """Call `step` with each reading until `done`, send what it returns, and then `save`.

    It shakes each of `joints` in turn, by up to `reach` [rad] either way, and asks nobody first.
    An arm's joints then move together. `file` and `parameters` are as for `Tracker`, but need no
    spring and no inertia. After `save`, `warnings` says what is wrong with an arm's calibration.
    """

    def __init__(
        self,
        file: str | Path | None = None,
        parameters: Mapping[str, Any] | None = None,
        joints: Sequence[str] = (),
        reach: float = 0.5,
    ) -> None:
        source = find_config(str(file)) if file else None
        given = read_parameters(source, CONTROLLER) if source else {}
        given |= arguments.named("parameters", {} if parameters is None else parameters)
        if not 0.1 <= arguments.number("`reach`", reach) <= 3.0:
            raise ValueError(f"`reach` takes 0.1 to 3 rad, not {reach}")
        self._sections = read_sections(source) if source else None
        self._calibration = Calibration(given, joints, reach, lambda _: False)
        self._clock, self._failure = LoopClock(), ""
        self._first: float | None = None
        self.warnings: list[str] = []
        """What is wrong with the calibration. `save` fills it in."""

    @property
    def done(self) -> bool:
        """Whether the motion is over, so that `save` can be called."""
        return not self._calibration.moving

    def step(self, time: float, angles: Mapping[str, float]) -> dict[str, float]:
        """The setpoints to send, as from `Tracker.step`; empty at the start and at the end.

        A ValueError ends the calibration, as for a link that is blocked. The motors then hold.
        """
        angles, clock, calibration = (
            arguments.angles("angles", angles),
            self._clock,
            self._calibration,
        )
        clock.advance(arguments.number("the time", time))
        self._first = clock.now if self._first is None else self._first
        state = list(angles), list(angles.values()), (), clock.now, clock.now
        calibration.intake.merger.now = clock.now - self._first
        try:
            if self._failure:
                raise Abandoned(self._failure)
            if not calibration.ready:
                calibration.watch(*state)
            if not calibration.ready and clock.now > self._first + _PATIENCE:
                raise Abandoned(calibration.intake.missing() or "the readings are not steady")
            commands = calibration.step(*state) if calibration.ready else None
            if calibration.ready and (missing := calibration.intake.missing()):
                raise Abandoned(missing)
        except Abandoned as failure:
            self._failure = str(failure)
            raise
        return dict(zip(calibration.outputs, commands or (), strict=False))

    def save(self, path: str | Path) -> None:
        """Fit the robot, which takes a while, and write a parameter file for `Tracker`.

        Any `warnings` also go to the `logging` module, and to the head of the file.
        """
        calibration = self._calibration
        if not calibration.logs or not (self.done or self._failure):
            raise ValueError("the calibration is not done: go on calling `step`")
        found = {joint: calibration.identify(joint) for joint in calibration.logs}
        self.warnings = [warning for one in found.values() for warning in one.warnings]
        for warning in self.warnings:
            logging.getLogger(__package__).warning(warning)
        Path(path).expanduser().write_text(
            calibration.file(found, self._sections), encoding="utf-8"
        )
