"""How well a twin predicts some logs, in a line and in a picture."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from flexjoint_adaptive.identify.replay import replay
from flexjoint_adaptive.identify.segments import without_spikes
from flexjoint_adaptive.logs.log import Log
from flexjoint_adaptive.logs.recording import Values

_LONGEST = 120.0  # [s] of each log that are predicted,
_SHOWN = 40.0  # and drawn.
_PANELS = 6
POOR = 0.5  # Of the error of taking the command for the link.


class Prediction(NamedTuple):
    """The `command` is on the link's side."""

    name: str
    times: Values
    command: Values
    measured: Values
    predicted: Values


def predict(values: Mapping[str, Any], log: Log) -> Prediction:
    times = log.times[log.times <= log.times[0] + _LONGEST]
    sent = slice(max(int(log.commands[0].searchsorted(times[-1])), 1))
    start = replace(log, commands=(log.commands[0][sent], log.commands[1][sent]))
    command = log.command_at(times)
    if values["servo.geared_commands"]:
        command = (command - values["servo.zero"]) / values["servo.reduction"]
    measured, predicted = without_spikes(log.link)[: len(times)], replay(values, start, times, True)
    return Prediction(Path(log.name).name, times - times[0], command, measured, predicted[:, 0])


def is_poor(predictions: Sequence[Prediction]) -> bool:
    ours, plain = _misses(predictions)
    return ours > POOR * plain


def sentence(what: str, predictions: Sequence[Prediction]) -> str:
    ours, plain = _misses(predictions)
    poor = " That is poor: was the link touched, or its load changed?" * is_poor(predictions)
    return (
        f"On {what}, the twin misses the link by {ours:.1f} mrad RMS; "
        f"the command misses it by {plain:.1f}.{poor}"
    )


def draw(predictions: Sequence[Prediction], path: Path) -> None:
    shown = predictions[:_PANELS]
    columns = 2 if len(shown) > 3 else 1
    rows = -(-len(shown) // columns)
    figure = Figure(figsize=(9, 0.8 + 1.7 * max(rows, 2)), constrained_layout=True)
    for number, (name, times, command, measured, predicted) in enumerate(shown, start=1):
        axes, part = figure.add_subplot(rows, columns, number), times <= _SHOWN
        axes.plot(times[part], command[part], color="0.7", drawstyle="steps-post", label="command")
        axes.plot(times[part], measured[part], color="C0", linewidth=2.5, label="measured")
        axes.plot(times[part], predicted[part], color="C1", linewidth=1.2, label="twin")
        axes.set_title(name.replace("$", ""), fontsize=9)
    figure.axes[0].legend(fontsize=8)
    figure.supxlabel("time [s]", fontsize=10)
    figure.supylabel("link [rad]", fontsize=10)
    figure.savefig(path, dpi=90)


def _misses(predictions: Sequence[Prediction]) -> list[float]:
    """The twin's and the command's [mrad RMS]."""
    command, measured, predicted = np.hstack([one[2:] for one in predictions])
    return [1e3 * float(np.sqrt(np.nanmean((x - measured) ** 2))) for x in (predicted, command)]
