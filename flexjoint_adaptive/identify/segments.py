"""Cut logs into equal stretches that a twin can run side by side: multiple shooting."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from flexjoint_adaptive.identify.gearing import Gearing
from flexjoint_adaptive.logs.log import Log
from flexjoint_adaptive.logs.recording import Values

STEP = 0.002  # [s]
LONGEST_DELAY = 150  # Steps.
WARM_UP = 150  # Steps in which the twin is led along the measured link, to find its state.
SCORED = (
    800  # Steps after those. Long enough for a slow mode to ring, and short enough to be quick.
)
_SPACING = 0.018  # [s] Closer samples tell nothing new.
_GAP = 0.2  # [s] without a reading, beyond which the commands may be lost too.
_SPIKE = 0.1  # [rad] from the median of five readings, beyond their own travel.
_AT_REST = 0.05  # [rad] A first command this close to the motor has been in force before.


class Segments(NamedTuple):
    """On the link's side. The last axis counts the segments, and the first the steps or samples.

    `commands` are means over a step, and begin LONGEST_DELAY steps early. `guide` is the link in
    the middle of each step of the warm-up. Samples lie `places` steps in; unused ones are NaN.
    """

    commands: Values
    presets: Values
    guide: Values
    places: Values
    link: Values
    motor: Values

    def some(self, chosen: slice | NDArray[np.intp]) -> Segments:
        return Segments(*(part[:, chosen] for part in self))

    @property
    def size(self) -> int:
        return self.link.shape[1]

    def most_telling(self, most: int) -> Segments:
        """Half are those with the harshest commands, and the rest are spread over all that move."""
        if self.size <= most:
            return self
        strain = self.commands[LONGEST_DELAY + WARM_UP :].std(axis=0)
        rough = np.diff(self.commands[::10], 2, axis=0).std(axis=0)
        moving = np.flatnonzero(strain >= np.sort(strain)[-most] / 10)
        spread = moving[np.linspace(0, len(moving) - 1, most // 2).astype(int)]
        return self.some(np.union1d(np.argsort(rough)[-most // 2 :], spread))


def cut(logs: Sequence[Log], gearing: Gearing) -> Segments:
    pieces = [piece for log in logs for piece in _pieces(log, gearing)]
    if not pieces:
        raise ValueError(f"the logs have no stretch without gaps of over {_GAP} s")
    return Segments(*(np.stack(parts, axis=1) for parts in zip(*pieces, strict=True)))


def without_spikes(readings: Values) -> Values:
    """A lone false reading becomes NaN."""
    usual = median_filter(readings, 5, mode="nearest")
    return np.where(abs(readings - usual) > _SPIKE + 2 * abs(np.gradient(usual)), np.nan, readings)


def presets_of(log: Log, gearing: Gearing) -> Values:
    """Half the angle between two motors at each reading, on the link's side; else zeros."""
    if gearing.motor is None or log.motors.shape[1] < 2:
        return np.zeros(len(log.times))
    half = (log.motors[:, 0] - log.motors[:, 1]) / (2 * gearing.motor.reduction)
    known = np.isfinite(half)
    return median_filter(np.interp(log.times, log.times[known], half[known]), 15, mode="nearest")


def first_motor(log: Log, gearing: Gearing) -> float:
    """Where the motor stands at the first row, on the link's side."""
    command = gearing.command.to_link(float(log.command_at(log.times[:1])[0]))
    motor = gearing.motor.to_link(float(log.motors[0].mean())) if gearing.motor else command
    return motor if abs(motor - command) > _AT_REST else command


def _pieces(log: Log, gearing: Gearing) -> Iterator[tuple[Values, ...]]:
    link, presets = without_spikes(log.link), presets_of(log, gearing)
    times, known = log.times, np.isfinite(link)
    motor = np.full(len(times), np.nan)
    if gearing.motor:
        motor = log.motors.mean(axis=1) / gearing.motor.reduction + gearing.motor.offset
    later = log.commands[0][log.commands[0] > times[0]]
    sent = np.concatenate(
        [[times[0] - 9.0, times[0]], later, [max([times[-1], *later[-1:]]) + 9.0]]
    )
    held = log.command_at(sent[:-1]) / gearing.command.reduction + gearing.command.offset
    held[0] = first_motor(log, gearing)
    area = np.append(0.0, np.cumsum(np.diff(sent) * held))
    thin = np.unique((times - times[0]) // _SPACING, return_index=True)[1]
    sampled, guide = times[thin], (times[known], link[known])
    steps, room = np.arange(WARM_UP + SCORED), round(SCORED * STEP / _SPACING) + 2
    for begin, end in _runs(times):
        for start in np.arange(begin, end - STEP, SCORED * STEP):
            origin = start - WARM_UP * STEP
            edges = origin + STEP * np.arange(-LONGEST_DELAY, len(steps) + 1)
            middles = origin + STEP * (steps + 0.5)
            some = thin[slice(*sampled.searchsorted([start, min(start + SCORED * STEP, end)]))]
            samples = np.full((3, room), np.nan)
            samples[:, : len(some)] = (times[some] - origin) / STEP, link[some], motor[some]
            yield (
                np.diff(_within(edges, sent, area)) / STEP,
                _within(middles, times, presets),
                _within(middles[:WARM_UP], *guide),
                np.nan_to_num(samples[0]),
                *samples[1:],
            )


def _within(at: Values, times: Values, values: Values) -> Values:
    """As np.interp, in a time that does not grow with the log."""
    first, last = times.searchsorted(at[[0, -1]])
    near = slice(max(first - 1, 0), last + 1)
    return np.interp(at, times[near], values[near])


def _runs(times: Values) -> Iterator[tuple[float, float]]:
    """Between the gaps. A log starts at rest; after a gap the twin needs time to find its state."""
    gaps = np.flatnonzero(np.diff(times) > _GAP)
    begins = [times[0], *(times[gaps + 1] + (WARM_UP + LONGEST_DELAY) * STEP)]
    yield from zip(begins, [*times[gaps], times[-1]], strict=True)
