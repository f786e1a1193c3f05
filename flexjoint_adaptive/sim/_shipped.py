"""Controllers and rigs from the parameter files that ship with the package, for offline runs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flexjoint_adaptive._core.controller import Controller
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings import controller
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.sim import _settings as simulator

JOINT = "qbmove1_shaft_joint"


def shipped_controller(*files: str, changes: Mapping[str, Any] | None = None) -> Controller:
    """Later files win, and `changes` win over all."""
    given = _read(files, "adaptive_controller", changes)
    return controller.build_controller(controller.complete(given))


def shipped_simulator(*files: str, changes: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The simulator's values, for `build_rig`."""
    return simulator.complete(_read(files, "simulator", changes))


def _read(files: tuple[str, ...], node: str, changes: Mapping[str, Any] | None) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for name in files:
        given.update(read_parameters(config_path(name), node))
    return {**given, **(changes or {})}
