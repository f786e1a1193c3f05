"""The experiment's picture: a column for each joint, with angle, error and estimates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from flexjoint_adaptive._tune.motion import CYCLE
from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.sim.run import Record

_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7")  # Apart for every eye.
_UNITS = {"k1": "Nm/rad", "k3": "Nm/rad³", "k5": "Nm/rad⁵"}  # Of a polynomial spring.


def draw(
    joints: Sequence[Joint],
    records: Mapping[str, Record],
    norms: Mapping[str, Sequence[float]],
    presets: Sequence[float],
    datasheet: Sequence[Sequence[float]],
) -> Figure:
    """`norms` and `presets` have a value for each cycle. The norm of s is of all joints."""
    rows = 3 + max(len(joint.spring.labels) for joint in joints)
    figure = Figure(figsize=(max(11, 4.5 * len(joints)), 1.7 * rows), constrained_layout=True)
    layout = figure.add_gridspec(rows, len(joints))
    colours, first = dict(zip(records, cycle(_COLOURS))), 0
    for k, joint in enumerate(joints):
        labels = joint.spring.labels
        angle, error, *springs = (figure.add_subplot(layout[n, k]) for n in range(2 + len(labels)))
        _tracking(angle, error, records, colours, k)
        angle.set_title(joint.name)
        for n, (axes, label) in enumerate(zip(springs, labels, strict=True)):
            unit = "Nm" if joint.spring.uses_preset or label == "k" else _UNITS.get(label)
            axes.set_ylabel(f"{label} [{unit}]" if unit else label)
            _estimate(axes, records, colours, first + n, [spring[n] for spring in datasheet])
        first += len(labels)
    bars, width = figure.add_subplot(layout[-1, :]), 0.6 * CYCLE / len(norms)
    for place, (name, heights) in enumerate(norms.items()):
        starts = CYCLE * (np.arange(len(heights)) + 0.2) + place * width
        bars.bar(starts, heights, 0.9 * width, align="edge", color=colours[name])
    softer = [n for n, preset in enumerate(presets) if preset < max(presets)]
    bars.set(ylabel="norm of s", xlabel="time [s]" + "; the low preset is shaded" * bool(softer))
    for axes in figure.axes:
        axes.set_xlim(0.0, len(presets) * CYCLE)
        for n in softer:
            axes.axvspan(n * CYCLE, (n + 1) * CYCLE, color="0.93", zorder=0)
    figure.axes[0].legend(loc="upper left", ncol=4, fontsize="small", frameon=False, borderpad=0)
    figure.align_ylabels()
    return figure


def _tracking(
    angle: Any, error: Any, records: Mapping[str, Record], colours: Mapping[str, str], k: int
) -> None:
    for name, record in records.items():
        style = {"color": colours[name], "linewidth": 0.8}
        angle.plot(record.time, record.position[:, k], label=name, **style)
        error.plot(record.time, 1e3 * record.error[:, k], **style)
    angle.plot(record.time, record.reference[:, k], "k--", linewidth=0.6, label="reference")
    angle.margins(y=0.25)
    angle.set_ylabel("angle [rad]")
    error.set_ylabel("error [mrad]")


def _estimate(
    axes: Any,
    records: Mapping[str, Record],
    colours: Mapping[str, str],
    column: int,
    datasheet: Sequence[float],
) -> None:
    """Only the runs that learn; or if none does, the first."""
    learning = [name for name, record in records.items() if np.ptp(record.estimates, axis=0).any()]
    for name in learning or list(records)[:1]:
        times = records[name].time
        axes.plot(times, records[name].estimates[:, column], color=colours[name])
    if datasheet:
        values = np.take(datasheet, (times / CYCLE).astype(int), mode="wrap")
        axes.plot(times, values, "k:", label="datasheet")
    if datasheet and not column:
        axes.legend(loc="center right", fontsize="small", frameon=False)
