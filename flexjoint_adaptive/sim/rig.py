"""A whole simulated robot, as a controller meets it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from flexjoint_adaptive.sim.plant import Plant


class Rig(Protocol):
    """Setpoints in, encoder readings out. `position` is the truth, for judging a run only."""

    @property
    def position(self) -> list[float]: ...

    def command(self, setpoints: Sequence[float], presets: Sequence[float]) -> None:
        """One equilibrium and one preset per joint. A joint with one motor has no preset."""

    def advance(self, dt: float) -> None: ...

    def read(self) -> tuple[list[float], list[Sequence[float]]]:
        """The links' angles, and each joint's motor angles."""


class QbmoveRig:
    """Any number of qbmoves, or joints with one motor, each with a link of its own."""

    def __init__(self, *plants: Plant) -> None:
        self.plants = plants

    @property
    def position(self) -> list[float]:
        return [plant.position for plant in self.plants]

    def command(self, setpoints: Sequence[float], presets: Sequence[float]) -> None:
        for plant, setpoint, preset in zip(self.plants, setpoints, presets, strict=True):
            plant.command(setpoint, preset)

    def advance(self, dt: float) -> None:
        for plant in self.plants:
            plant.advance(dt)

    def read(self) -> tuple[list[float], list[Sequence[float]]]:
        readings = [plant.read() for plant in self.plants]
        return [reading[0] for reading in readings], [reading[1:] for reading in readings]
