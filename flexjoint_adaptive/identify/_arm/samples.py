"""All joints' logs on one even grid of times, and the smoothing that gives speeds from angles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, median_filter
from scipy.signal import upfirdn

from flexjoint_adaptive.identify.segments import without_spikes
from flexjoint_adaptive.logs.log import LEAST_SAMPLES, Log
from flexjoint_adaptive.logs.recording import Values

Run = Sequence[Log]  # A log for each joint, on one clock and on the links' side.

STEP = 0.004  # [s]
LEAD_IN = 0.7  # [s] after a start or a gap, in which a servo forgets what came before.
_WIDTH = 0.012  # [s] Of the Gaussian that smooths: it passes 80 rad/s, and little of the noise.
_TAILS = 5  # Widths at which it is cut off. Any sooner, and a constant would seem to accelerate.
_GAP = 0.2  # [s] without a reading, beyond which the commands may be lost too.
_PRESET_READINGS = 15  # Whose median is taken, as a preset changes slowly.


class Signals(NamedTuple):
    """One joint at each time [rad]. A `command` is the mean over the step before.

    `motor` is the mean of its motors, and `preset` half the angle between two.
    """

    command: Values
    link: Values
    motor: Values | None
    preset: Values | None


class Samples:
    """The runs one after another. `sound` is false where the logs do not show the motion."""

    def __init__(self, runs: Sequence[Run]) -> None:
        grids = list(map(_grid, runs))
        self.joints = [_signals(logs, grids) for logs in zip(*runs, strict=True)]
        period = float(np.median(np.concatenate([np.diff(run[0].times) for run in runs])))
        self._width = max(_WIDTH, period / 2) / STEP
        self._half, self._stride = round(_TAILS * self._width), round(2 * self._width)
        unsound = np.concatenate(list(map(_unsound, runs, grids)))
        self.sound = ~maximum_filter1d(unsound, 2 * self._half + 1)
        self.spacing = self._stride * STEP
        """Between the points [s]."""
        self.noise_gain = period / (4 * np.sqrt(np.pi) * (self._width * STEP) ** 3)
        """The variance of a smoothed speed over that of a reading's noise [1/s²]."""
        if self.sound.sum() < LEAST_SAMPLES * self._stride:
            raise ValueError(f"the logs have too little time without gaps of over {_GAP} s")
        steps = np.arange(-self._half, self._half + 1)
        kernel = np.exp(-((steps / self._width) ** 2) / 2)
        self._lead = -self._half % self._stride
        self._kernel = np.append(np.zeros(self._lead), kernel / kernel.sum())

    def motion(self) -> Values:
        """The smoothed positions, velocities and accelerations, each by time and joint."""
        links = np.transpose([joint.link for joint in self.joints])
        q = gaussian_filter1d(links, self._width, axis=0, mode="nearest", truncate=_TAILS)
        return np.array([q, _slope(q), _slope(_slope(q))])

    def at_points(self, values: NDArray) -> Values:
        """Of the last axis, those few sound times that a smoothed signal needs."""
        return values[..., :: self._stride][..., self.sound[:: self._stride]]

    def smoothed(self, values: Values) -> Values:
        """Along the last axis, and only `at_points`."""
        chosen, first = self.sound[:: self._stride], (self._half + self._lead) // self._stride
        filtered = upfirdn(self._kernel, values, down=self._stride)
        return filtered[..., first : first + len(chosen)][..., chosen]


def between(run: Run, start: float, end: float) -> Run:
    """The readings from `start` until `end` [s]."""
    parts = [slice(*log.times.searchsorted([start, end])) for log in run]
    return [
        replace(log, times=log.times[part], link=log.link[part], motors=log.motors[part])
        for log, part in zip(run, parts, strict=True)
    ]


def _slope(values: Values) -> Values:
    """By a difference of the fourth order: one of the second would slow a fast mode."""
    wide = np.pad(values, ((2, 2), (0, 0)), "edge")
    return (8 * (wide[3:-1] - wide[1:-3]) - wide[4:] + wide[:-4]) / (12 * STEP)


def _grid(run: Run) -> Values:
    if any(len(log.times) < LEAST_SAMPLES for log in run):
        raise ValueError(f"{run[0].name} is too short: an arm needs some seconds of motion")
    return np.arange(max(log.times[0] for log in run), min(log.times[-1] for log in run), STEP)


def _unsound(run: Run, grid: Values) -> NDArray[np.bool_]:
    unsound = grid < grid[:1] + LEAD_IN
    unsound[-1:] = True
    for log in run:
        times = log.times[np.isfinite(log.link)]
        for gap in np.flatnonzero(np.diff(times) > _GAP):
            unsound[slice(*grid.searchsorted([times[gap], times[gap + 1] + LEAD_IN]))] = True
    return unsound


def _signals(logs: Sequence[Log], grids: Sequence[Values]) -> Signals:
    def joined(readings: Sequence[Values]) -> Values:
        return np.concatenate(list(map(_resampled, logs, readings, grids)))

    motors = min(log.motors.shape[1] for log in logs)
    motor = joined([log.motors.mean(axis=1) for log in logs]) if motors else None
    preset = None
    if motors == 2:
        halves = joined([(log.motors[:, 0] - log.motors[:, 1]) / 2 for log in logs])
        preset = median_filter(halves, _PRESET_READINGS, mode="nearest")
    commands = np.concatenate(list(map(_mean_commands, logs, grids)))
    return Signals(commands, joined([log.link for log in logs]), motor, preset)


def _resampled(log: Log, readings: Values, grid: Values) -> Values:
    known = np.isfinite(readings)
    known[1:] &= np.diff(log.times) > 0.0
    if known.sum() < LEAST_SAMPLES:
        raise ValueError(f"{log.name} has under {LEAST_SAMPLES} readings of {log.joint}")
    known[known] = np.isfinite(without_spikes(readings[known]))
    times = log.times[known]
    return PchipInterpolator(times, readings[known])(grid.clip(times[0], times[-1]))


def _mean_commands(log: Log, grid: Values) -> Values:
    edges = np.append(grid[:1] - STEP, grid)
    moments = np.union1d(edges, log.commands[0])
    area = np.append(0.0, np.cumsum(np.diff(moments) * log.command_at(moments[:-1])))
    return np.diff(area[moments.searchsorted(edges)]) / STEP
