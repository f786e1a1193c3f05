"""A `Tracker` on a simulated arm, run piece by piece as a user's program would."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from flexjoint_adaptive._core.reference.goal import Goal
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.sim import _settings as simulator
from flexjoint_adaptive.sim._harness import Harness, State
from flexjoint_adaptive.sim.arm import ArmRig
from flexjoint_adaptive.sim.run import Schedule, Timing
from flexjoint_adaptive.tracker import Tracker

HOME = np.array([0.0, -0.6, 1.4])  # [rad] The elbow is up, and the tool 0.26 m out.
_WARM_UP = 12.0  # [s]
_SWINGS = np.array([[0.23, 0.31, 0.37], [0.83, 0.71, 0.97]])  # [Hz] No two joints move alike,
_SIZES = np.array([0.45, 0.12])  # [rad] and each sweeps about a radian.
_PATIENCE = 30.0  # [s] for a goal.


class Lab:
    """The shipped arm `robot`. Its controller reads `file`, if there is one, and then `told`.

    `plant` changes the simulator's parameters.
    """

    def __init__(
        self,
        robot: str = "qbarm",
        file: Path | None = None,
        told: Mapping[str, Any] | None = None,
        plant: Mapping[str, Any] | None = None,
    ) -> None:
        given = read_parameters(config_path(robot), "simulator") | {"tool.frame": "tool"}
        values = simulator.complete({**given, **(plant or {})})
        rig = simulator.build_arm(values, HOME.tolist())
        assert isinstance(rig, ArmRig)
        self.rig, self._wiring = rig, simulator.wiring(values)
        self.tracker = Tracker(file or robot, {"tool.frame": "tool", **(told or {})})
        self.harness = Harness(self, None, Schedule(values["rate"], lambda _: 0.0, Timing()))
        self._presets = [one.preset for one in rig.figures.each_joint()]
        self.setpoints: list[list[float]] = []
        self.run(0.2)

    @property
    def position(self) -> list[float]:
        return self.rig.position

    @property
    def error(self) -> Matrix:
        """Each link's true one [rad]."""
        return np.subtract(self.position, list(self.tracker.reference.values()))

    @property
    def tool(self) -> Matrix:
        """Its true position [m]."""
        return np.array(self.rig.tool_position)

    def run(self, seconds: float, each: Callable[[float], Any] = bool) -> Matrix:
        """What `each` gives at every sample, given the time since now [s]."""
        start, rows = self.harness.now, []
        self.harness.run(self.pilot, start + seconds, lambda now: rows.append(each(now - start)))
        return np.array(rows)

    def finish(self, goal: Goal, each: Callable[[float], Any] = bool) -> Matrix:
        """`run` until the `goal` has ended."""
        start, rows = self.harness.now, []
        while goal.outcome is None and (elapsed := self.harness.now - start) < _PATIENCE:
            rows += list(self.run(0.05, lambda time: each(elapsed + time)))
        return np.array(rows)

    def warm_up(self) -> Lab:
        """Move briskly over the range, and come home."""
        times = np.arange(0.05, _WARM_UP + 0.01, 0.05)
        waves = np.sin(2 * np.pi * times[:, None, None] * _SWINGS) * _SIZES[:, None]
        fade = np.sin(np.pi / 2 * np.minimum(np.minimum(times, _WARM_UP - times) / 1.5, 1.0)) ** 2
        self.finish(self.tracker.follow(times.tolist(), HOME + fade[:, None] * waves.sum(axis=1)))
        return self

    def pilot(self, time: float, state: State) -> Vector | None:
        setpoints = list(self.tracker.step(time, self._wiring.states(*state[1:])).values())
        self._presets = list(self.tracker.presets.values()) or self._presets
        self.setpoints += [setpoints] * bool(setpoints)
        return setpoints or None

    def command(self, setpoints: Vector, presets: Vector) -> None:
        """As a driver does, with the last presets that the tracker has asked for."""
        self.rig.command(setpoints, self._presets)

    def advance(self, dt: float) -> None:
        self.rig.advance(dt)

    def read(self) -> tuple[list[float], list[Vector]]:
        return self.rig.read()
