"""A robot to simulate, from its parameter file, and runs of it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from flexjoint_adaptive._tune.motion import CYCLE, Extent, Stretches, fitted
from flexjoint_adaptive._tune.twins import AS_DESCRIBED, Case, Stated, is_arm, twin_of
from flexjoint_adaptive.control.law import Reference
from flexjoint_adaptive.settings import controller, execution
from flexjoint_adaptive.settings._sections import CONTROLLER, PLAYER, SIMULATOR
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.settings.player import PAPER_PRESETS
from flexjoint_adaptive.settings.player import complete as complete_player
from flexjoint_adaptive.sim.rig import Rig
from flexjoint_adaptive.sim.run import Loop, Record

Values = Mapping[str, Any]
PAPERS = ("paper", "fixed", "direct")  # These share their gains. To direct, they only define s.
ARM_REACH = 0.6  # [rad] Further out, an arm's inertia changes more than one set of gains can suit.


@dataclass(frozen=True)
class Task:
    """`given` is the controller's parameters. Each of `presets` lasts for a cycle, in turn.

    No joint moves further than `reach` [rad] either way. With `adapt_all`, no estimate is frozen.
    """

    given: Values
    twin: Stated
    presets: Sequence[float]
    reach: float = math.inf
    adapt_all: bool = False

    @cached_property
    def extent(self) -> Extent:
        twin = self.twin
        return fitted(twin.robot, twin.start, twin.speeds, twin.preset, self.reach)

    def motion(self) -> tuple[Stretches, list[float]]:
        """To tune on: the paper's motion comes at two presets, if there are two."""
        return self.extent.for_tuning(min(len(self.presets), 2))

    def preset(self, time: float) -> float:
        return self.presets[int(time / CYCLE) % len(self.presets)]

    def values(self, law: str, changes: Values | None = None) -> dict[str, Any]:
        """The controller's complete values under this law."""
        return controller.complete(under(law, self.given) | dict(changes or {}), execution.TABLE)

    def run(
        self, values: Values, motion: Reference, duration: float, case: Case = AS_DESCRIBED
    ) -> Record:
        """The real controller, with its modes and limits."""
        rig = self.sensed(self.twin.rig(case, self.extent.centre))
        loop = Loop(controller.build_controller(fitting(values, case)), rig, self.preset)
        record = loop.run(motion, duration)
        if not loop.core.steps:
            raise ValueError(f"control does not start on {self.twin.title}: {loop.core.cause}")
        return record

    def sensed(self, rig: Rig) -> Rig:
        noise = self.twin.simulated["sensor.noise"]
        return _Noisy(rig, noise) if noise else rig


def read_task(path: Path, law: str = "paper", reach: float | None = None, urdf: str = "") -> Task:
    """The file must suit this `law`. A `urdf` stands in for the topic of that name."""
    given = read_parameters(path, CONTROLLER) | ({"robot_description": urdf} if urdf else {})
    told = controller.complete(under(law, given), execution.TABLE)
    presets = [0.0]
    if any(len(told[f"motors.{joint}"] or ()) == 2 for joint in told["joints"]):
        presets = complete_player(read_parameters(path, PLAYER))["presets"] or PAPER_PRESETS
    twin = twin_of(told, read_parameters(path, SIMULATOR), presets[0])
    return Task(given, twin, presets, reach or (ARM_REACH if is_arm(told) else math.inf))


def under(law: str, given: Values) -> dict[str, Any]:
    """The parameters with this law, and without the gains that were meant for another."""
    before = given.get("law", "composite")
    keeps = law == before or (law in PAPERS and before in PAPERS)
    return {k: v for k, v in given.items() if keeps or not k.startswith("gains.")} | {"law": law}


def fitting(values: Values, case: Case) -> dict[str, Any]:
    """Softer springs get the deflection limits that their owner would need for the same load."""
    names = [f"limits.{joint}.deflection" for joint in values["joints"]]
    return {**values, **{name: values[name] / min(case.springs or 1.0, 1.0) for name in names}}


class _Noisy:
    """Noise on the links' readings. All copies of a rig get the same, so that none is lucky."""

    def __init__(self, rig: Rig, noise: float) -> None:
        self._rig, self._noise, self._random = rig, noise, np.random.default_rng(0)
        self.command, self.advance = rig.command, rig.advance

    @property
    def position(self) -> list[float]:
        return self._rig.position

    def read(self) -> tuple[list[float], list[Sequence[float]]]:
        links, motors = self._rig.read()
        return [link + self._random.normal(0.0, self._noise) for link in links], motors
