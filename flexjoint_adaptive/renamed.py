"""Keep released import paths working, through one table of old and new modules.

An old module that is gone is the new one. One that is still there lends from the new one any name
that it no longer has.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

RENAMED = {
    "cli.benchmark.bus": "benchmark.bus.rates",
    "cli.benchmark.speed": "benchmark.speed.figures",
    "cli.benchmark.speed_cases": "benchmark.speed.cases",
    "cli.benchmark.speed_nodes": "benchmark.speed.contestant",
    "cli.benchmark.tracking": "benchmark.tracking.parts",
    "cli.benchmark.tracking_cases": "benchmark.tracking.cases",
    "cli.benchmark.tracking_dds": "benchmark.tracking.dds",
    "cli.demo": "demo.qbmove",
    "cli.demo_figure": "demo.qbmove_figure",
    "cli.experiment": "demo.experiment",
    "cli.playback": "demo.playback",
    "cli.processes": "processes",
    "cli.report": "report",
    "cli.report.advice": "report.advice",
    "cli.report.bag": "logs.bag",
    "cli.report.chart": "report.chart",
    "cli.report.decode": "logs.decode",
    "cli.report.events": "report.events",
    "cli.report.joint": "report.joint",
    "cli.report.page": "report.page",
    "cli.report.recording": "logs.recording",
    "control.composite": "_core.law",
    "control.composite.law": "_core.law.composite",
    "control.controller": "_core.controller",
    "control.guard": "_core.safety.guard",
    "control.limit_costs": "_core.safety.limit_costs",
    "control.limiter": "_core.safety.limiter",
    "control.plugins": "_core.plugins",
    "control.ringing": "retired.ringing",
    "execution.goal": "_core.reference.goal",
    "execution.goals": "_core.reference.goals",
    "execution.intake": "_core.sensing.intake",
    "execution.jumps": "_core.sensing.jumps",
    "execution.merger": "_core.sensing.merger",
    "execution.pause": "_core.sensing.pause",
    "execution.recovery": "_core.recovery",
    "execution.throttle": "_core.throttle",
    "execution.timebase": "_core.sensing.timebase",
    "execution.tolerances": "_core.reference.tolerances",
    "motion.cells": "logs.cells",
    "motion.course": "retired.course",
    "motion.curve": "slices",
    "motion.join": "retired.join",
    "motion.moves": "retired.moves",
    "motion.single": "retired.single",
    "motion.smoothing": "retired.smoothing",
    "motion.stream": "retired.stream",
    "motion.timeline": "retired.timeline",
    "motion.paper": "player.paper",
    "motion.score": "player.score",
    "motion.table": "logs.table",
    "nodes.action": "nodes.controller.action",
    "nodes.adaptive_controller": "nodes.controller.node",
    "nodes.arguments": "nodes.common.arguments",
    "nodes.bus_load": "benchmark.bus.load",
    "nodes.controller_client": "nodes.player.controller_client",
    "nodes.controller_state": "nodes.controller.controller_state",
    "nodes.diagnostics": "nodes.common.diagnostics",
    "nodes.echo": "benchmark.speed.echo",
    "nodes.estimate_services": "nodes.controller.estimate_services",
    "nodes.live_parameters": "nodes.controller.live_parameters",
    "nodes.lockstep": "nodes.simulator.lockstep",
    "nodes.parameters": "nodes.common.parameters",
    "nodes.qbmove_driver": "nodes.driver.node",
    "nodes.recorder": "demo.recorder",
    "nodes.runtime": "nodes.common.runtime",
    "nodes.simulator": "nodes.simulator.node",
    "nodes.state_input": "nodes.controller.state_input",
    "nodes.status": "nodes.controller.status",
    "nodes.stopwatch": "benchmark.speed.stopwatch",
    "nodes.telemetry": "nodes.controller.telemetry",
    "nodes.trajectory_input": "nodes.controller.trajectory_input",
    "nodes.trajectory_player": "nodes.player.node",
    "nodes.trajectory_topic": "nodes.controller.trajectory_topic",
    "settings.shipped": "sim._shipped",
    "settings.simulator": "sim._settings",
    "sim.baselines": "benchmark.tracking.baselines",
    "sim.search": "benchmark.tracking.search",
    "sim.trials": "benchmark.tracking.trials",
}
_ROOT = f"{__package__}."


class Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        new = name.startswith(_ROOT) and RENAMED.get(name.removeprefix(_ROOT))
        if not new:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.loader:  # Not a folder that an update has left empty.
            spec.loader = _Lender(_ROOT + new, spec.loader)
            return spec
        return ModuleSpec(name, _Alias(_ROOT + new))


class _Alias(Loader):
    def __init__(self, new: str) -> None:
        self._new = new

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._new)


class _Lender(Loader):
    def __init__(self, new: str, loader: Loader) -> None:
        self._new, self._loader = new, loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = self._lend
        if any(f"{_ROOT}{old}".startswith(f"{module.__name__}.") for old in RENAMED):
            vars(module).setdefault("__path__", [])  # It was a package.
        self._loader.exec_module(module)

    def _lend(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(self._new), name)
