"""Line charts as coordinates for inline SVG, in which every label stays text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from flexjoint_adaptive.logs.recording import Signal, Values

WIDE, NARROW, HEIGHT = 960, 464, 190
LEFT, RIGHT, TOP, BOTTOM = 60, 14, 8, 24
_GAP = 1.5  # [s] without samples, which the line does not bridge


@dataclass(frozen=True)
class Chart:
    """Ticks are a place in pixels and a label; lines are a label and an SVG path."""

    title: str
    width: int
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    lines: list[tuple[str, str]]
    styles: Sequence[int] = ()
    """Each line's place among the signals, so that a run keeps its colour in every chart."""


def envelope(columns: Values, values: Values) -> NDArray[np.intp]:
    """Indices of the lowest and highest value in each pixel column, so that no peak is lost."""
    order = np.lexsort((values, columns))
    starts = np.flatnonzero(np.diff(columns[order], prepend=-np.inf))
    return np.union1d(order[starts], order[np.append(starts[1:], len(order)) - 1])


def _range(low: float, high: float, margin: float) -> tuple[float, float]:
    size = max(abs(low), abs(high))
    room = margin * (high - low) if high - low > 1e-4 * size else 0.05 * size or 1.0
    return low - room, high + room


def _ticks(
    span: tuple[float, float], pixels: tuple[int, int], count: int
) -> list[tuple[float, str]]:
    values = MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(*span)
    return [
        (round(float(np.interp(value, span, pixels)), 1), f"{value + 0.0:.6g}")
        for value in values
        if span[0] <= value <= span[1]
    ]


def _path(signal: Signal, x: Values, y: Values) -> str:
    kept = envelope(np.floor(x), y)
    breaks = np.cumsum(np.diff(signal[0], prepend=signal[0][0]) > _GAP)[kept]
    pens = np.where(np.diff(breaks, prepend=-1), "M", "L")
    points = zip(pens.tolist(), x[kept].tolist(), y[kept].tolist(), strict=True)
    return "".join(f"{pen}{a:.1f} {b:.1f}{'h0' * (pen == 'M')}" for pen, a, b in points)


def chart(
    title: str,
    signals: Mapping[str, Signal],
    span: tuple[float, float],
    width: int = WIDE,
    factor: float = 1.0,
) -> Chart | None:
    """`signals` times `factor` over `span`; None if none has a sample there."""
    inside = {label: (x >= span[0]) & (x <= span[1]) for label, (x, _) in signals.items()}
    shown = {
        label: (x[inside[label]], factor * y[inside[label]])
        for label, (x, y) in signals.items()
        if inside[label].any()
    }
    if not shown:
        return None
    everything = np.concatenate([y for _, y in shown.values()])
    spans = _range(*span, 0.0), _range(everything.min(), everything.max(), 0.06)
    across, up = (LEFT, width - RIGHT), (HEIGHT - BOTTOM, TOP)
    lines = [
        (label, _path((x, y), np.interp(x, spans[0], across), np.interp(y, spans[1], up)))
        for label, (x, y) in shown.items()
    ]
    ticks = _ticks(spans[0], across, width // 80), _ticks(spans[1], up, 7)
    return Chart(title, width, *ticks, lines, [list(signals).index(label) + 1 for label in shown])
