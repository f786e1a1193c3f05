"""The picture of the demo on an arm: a row per joint, with its motion and each law's error."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from flexjoint_adaptive.control.dynamics import Matrix

COLOURS = ("tab:blue", "tab:red")  # As the composite law and direct have on the qbmove.


class Errors(NamedTuple):
    """One law's link errors [rad], a column per joint, at `times` [s], and each joint's RMS."""

    times: Matrix
    values: Matrix
    rms: Matrix


def draw(
    title: str,
    joints: Sequence[str],
    motion: Callable[[Matrix], Matrix],
    errors: Mapping[str, Errors],
    settling: float,
) -> Figure:
    """A joint's errors share their scale. The first `settling` seconds are shaded."""
    figure = Figure(figsize=(11, 7.5), constrained_layout=True)
    figure.suptitle(title)
    grid = figure.subplots(len(joints), 1 + len(errors), sharex=True, squeeze=False)
    times = next(iter(errors.values())).times
    grid[0, 0].set_title("reference\nangle [rad]")
    for row, joint, angles in zip(grid, joints, motion(times).T, strict=True):
        row[0].plot(times, angles, color="black", linewidth=1.0)
        row[0].set_ylabel(joint)
        for axes in row[2:]:
            axes.sharey(row[1])
    for column, (law, run), colour in zip(grid.T[1:], errors.items(), COLOURS, strict=True):
        column[0].set_title(f"{law}\nlink error [mrad]")
        _errors(column, run, colour, settling)
    for axes in grid[-1]:
        axes.set(xlabel="time [s]", xlim=(0.0, times[-1]))
    figure.align_ylabels()
    return figure


def _errors(column: Any, run: Errors, colour: str, settling: float) -> None:
    for axes, values, rms in zip(column, run.values.T, run.rms, strict=True):
        axes.plot(run.times, 1e3 * values, color=colour, linewidth=0.8)
        axes.axvspan(0.0, settling, color="0.93", zorder=0)
        axes.margins(y=0.25)
        text = f"{1e3 * rms:.1f} mrad RMS from {settling:g} s"
        axes.text(0.98, 0.96, text, transform=axes.transAxes, ha="right", va="top")
