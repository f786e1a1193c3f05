"""The picture of the qbmove arm's job: for each law, the tool's path and the table's force."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.demo import _job as job
from flexjoint_adaptive.demo.arm_figure import COLOURS

_TARGETS = 1e3 * np.array([step.target for step in job.STEPS])  # [mm]
_ON_THE_TABLE = _TARGETS[:, 2] < 1e3 * job.TABLE
_ASKED = {"color": "black", "linestyle": "--", "linewidth": 0.8}


def draw(runs: Mapping[str, job.Run]) -> Figure:
    """Each column's rows share their scales."""
    figure = Figure(figsize=(13, 6.4), constrained_layout=True)
    figure.suptitle(
        f"A simulated arm of three qbmoves carries {job.PART:g} kg, and then wipes a table with "
        f"{job.FORCE:g} N. Dashed: what is asked"
    )
    grid = figure.subplots(len(runs), 3, sharex="col", sharey="col", squeeze=False)
    for (front, top, force), (title, run), colour in zip(grid, runs.items(), COLOURS, strict=True):
        _path(front, run.path, _TARGETS, 2, colour)
        _path(top, run.path[run.during("wipe")], _TARGETS[_ON_THE_TABLE], 0, colour)
        front.set_title(f"{title}: the path from the front")
        top.set_title("the wipe from above")
        _table(front)
        _force(force, run, colour)
    for axes, label in zip(grid[-1], ("y [mm]", "y [mm]", "time [s]"), strict=True):
        axes.set_xlabel(label)
    return figure


def _path(axes: Any, path: Matrix, targets: Matrix, upward: int, colour: str) -> None:
    axes.plot(1e3 * path[:, 1], 1e3 * path[:, upward], color=colour, linewidth=1.5)
    axes.plot(targets[:, 1], targets[:, upward], **_ASKED)
    axes.set(ylabel=f"{'xyz'[upward]} [mm]", aspect="equal")


def _table(axes: Any) -> None:
    bottom = _TARGETS[:, 2].min() - 15.0
    axes.axhspan(bottom, 1e3 * job.TABLE, color="0.9", zorder=0)
    axes.text(0.02, 0.03, "table", transform=axes.transAxes)
    axes.set_ylim(bottom, _TARGETS[:, 2].max() + 25.0)
    for step, word in ((0, "pick"), (3, "put down")):
        axes.annotate(word, _TARGETS[step, 1:], (0, -11), textcoords="offset points", ha="center")
    axes.margins(x=0.12)


def _force(axes: Any, run: job.Run, colour: str) -> None:
    axes.plot(run.times, run.force, color=colour, linewidth=1.0)
    for phase in ("carry", "wipe"):
        start, end = run.times[run.during(phase)][[0, -1]]
        axes.axvspan(start, end, color="0.95", zorder=0)
        axes.text((start + end) / 2, 0.94, phase, ha="center", transform=axes.get_xaxis_transform())
    axes.plot(run.times[run.during("wipe")][[0, -1]], [job.FORCE] * 2, **_ASKED)
    axes.set(title="force on the table", ylabel="[N]")
    axes.margins(x=0.0, y=0.12)
