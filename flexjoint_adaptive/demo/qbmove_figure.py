"""The demo's picture: link against reference, error, s and the estimates, a column per law."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from flexjoint_adaptive._pictures import save

if TYPE_CHECKING:
    from flexjoint_adaptive.demo.recorder import Trace

ROWS = ("angle [rad]", "error [mrad]", "s [rad/s]", "k3 [Nm/rad³]", "k1 [Nm/rad]")
COLOURS = ("tab:blue", "tab:orange", "tab:green", "tab:red")


def draw(traces: Mapping[str, Trace], presets: Sequence[float], path: Path) -> None:
    """Each row shares its scale, so that the laws compare at a glance."""
    figure = Figure(figsize=(13, 7.5), constrained_layout=True)
    grid = figure.subplots(len(ROWS), len(traces), sharex=True, sharey="row", squeeze=False)
    for column, (title, trace), colour in zip(grid.T, traces.items(), cycle(COLOURS)):
        column[0].set_title(title)
        column[-1].set_xlabel("time [s]")
        _curves(column, trace, colour)
        _cycles(column, trace, presets)
    for axes, label in zip(grid[:, 0], ROWS, strict=True):
        axes.set_ylabel(label)
    for axes in grid[3:, 0]:
        axes.set_ylim(bottom=0.0)
    figure.align_ylabels()
    save(figure, path)


def _curves(column: Any, trace: Trace, colour: str) -> None:
    times, link = trace.series("link")
    error_times, error = trace.series("tracking_error")
    reference = link[:, 0] + np.interp(times, error_times, error[:, 0])
    column[0].plot(times, link, color=colour, linewidth=1.8, label="link")
    column[0].plot(times, reference, "k--", linewidth=0.8, label="reference")
    column[0].legend(loc="lower left", ncol=2, fontsize="small", frameon=False, borderpad=0)
    column[0].margins(y=0.25)
    column[1].plot(error_times, 1e3 * error, color=colour, linewidth=0.8)
    column[1].margins(y=0.2)
    column[2].plot(*trace.series("sliding_error"), color=colour, linewidth=0.8)
    times, estimates = trace.series("parameter_estimates")
    for axes, values in zip(column[3:], estimates.T, strict=True):
        if np.ptp(estimates, axis=0).any():
            axes.plot(times, values, color=colour)
        else:
            axes.text(0.5, 0.5, "learns nothing", transform=axes.transAxes, ha="center")


def _cycles(column: Any, trace: Trace, presets: Sequence[float]) -> None:
    """Shade the softer cycles, and give each its preset and error."""
    edges = trace.period * np.arange(trace.cycles + 1)
    errors = trace.rms_per_cycle("tracking_error")
    for start, stop, preset, rms in zip(edges, edges[1:], presets, errors, strict=False):
        if preset < max(presets):
            for axes in column:
                axes.axvspan(start, stop, color="0.93", zorder=0)
        texts = (f"preset {preset:g} rad", f"{1e3 * rms:.1f} mrad RMS")
        for axes, text in zip(column, texts if len(presets) <= 3 else (), strict=False):
            where = axes.get_xaxis_transform()
            axes.text((start + stop) / 2, 0.96, text, transform=where, ha="center", va="top")
    column[0].set_xlim(0.0, trace.elapsed)
