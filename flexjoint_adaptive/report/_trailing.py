"""How far each joint trails its commands, in logs that no controller of ours has written."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.logs._log import Log
from flexjoint_adaptive.report._templates import fill
from flexjoint_adaptive.report.chart import NARROW, Chart, chart

_DELAYS = np.arange(0.0, 0.5, 0.002)  # [s] The slowest bus servo trails by 0.25.
_MOVED = 0.02  # [rad] A joint that was sent less far shows no delay.


class Trailing(NamedTuple):
    """The `delay` [s] and `offset` [rad] by which the link best repeats its command.

    `rms` and `worst` are of the command less the link [rad].
    """

    delay: float | None
    offset: float
    rms: float
    worst: float


def measure(logs: Sequence[Log]) -> Trailing:
    def misses(delay: float) -> np.ndarray:
        rows = (np.interp(x.times - delay, *x.commands, left=np.nan) - x.link for x in logs)
        return np.concatenate([row[np.isfinite(row)] for row in rows])

    moved = max(np.ptp(log.commands[1]) for log in logs) > _MOVED
    delays = _DELAYS[max(log.times[-1] - log.commands[0][0] for log in logs) / 2 > _DELAYS]
    delay = (
        float(min(delays, key=lambda delay: misses(delay).var())) if moved and len(delays) else None
    )
    errors = misses(0.0)
    rms, worst = np.sqrt(np.mean(errors**2)), abs(errors).max()
    return Trailing(delay, -float(misses(delay or 0.0).mean()), float(rms), float(worst))


def render(title: str, joints: Mapping[str, Sequence[Log]]) -> tuple[str, list[str]]:
    """The page, and its findings as lines of text."""
    figures = {joint: measure(logs) for joint, logs in joints.items()}
    some = next(iter(joints.values()))
    notes = list(dict.fromkeys(note for log in some for note in log.notes))
    charts = {joint: _charts(logs[0]) for joint, logs in joints.items()}
    page = fill(
        "trailing.html", title=title, count=len(some), notes=notes, figures=figures, charts=charts
    )
    lines = [
        f"{joint} "
        + ("hardly moves" if one.delay is None else f"trails by {1e3 * one.delay:.0f} ms")
        + f", and misses by {1e3 * one.rms:.0f} mrad RMS"
        for joint, one in figures.items()
    ]
    return page, [*(f"Note: {note}" for note in notes), *lines]


def _charts(log: Log) -> list[Chart]:
    span, error = (0.0, float(log.times[-1])), np.interp(log.times, *log.commands) - log.link
    angles = {"link": (log.times, log.link), "command": log.commands}
    charts = (
        chart("Angle [rad]", angles, span, NARROW),
        chart("Command minus link [mrad]", {"": (log.times, error)}, span, NARROW, 1e3),
    )
    return [one for one in charts if one]
