"""Whether a log could show a servo's top speed."""

from __future__ import annotations

import numpy as np

from flexjoint_adaptive.logs.recording import Values

_SPAN = 0.04  # [s] over which speeds are taken: many steps of an encoder, and about a servo's lag.
_OUTRUN = 1.25  # A servo's lag alone leaves a calibration's quickest moves faster than this.
_BRISKEST = 99.8  # The percentile that counts as the highest speed, without spikes.
_STEP = 2.0  # A rare command counts if it is this much faster again: a step, and no late bunch.


def is_outrun(times: Values, command: Values, motor: Values) -> bool:
    """Whether the command was ever clearly faster than the motor; each may have its own unit.

    If it was not, a top speed could only stand in for something else, such as a stalled computer.
    """
    known = np.isfinite(motor)
    grid = np.arange(times[0], times[-1], _SPAN / 4)
    both = np.interp(grid, times, command), np.interp(grid, times[known], motor[known])
    asked, given = (abs(x[4:] - x[:-4]) / (np.std(x) + 1e-12) for x in both)
    if not len(asked):
        return False
    fastest = max(np.percentile(asked, _BRISKEST), asked.max() / _STEP)
    return bool(fastest > _OUTRUN * np.percentile(given, _BRISKEST))
