"""Keep an outline within the limits: it is its aim wherever it can be, and pursues it elsewhere.

An aim is an array like an outline, with a row every STEP, that may ask for anything. It stays at
its last row. Speeds and accelerations here are travels in one STEP, and changes of those.
"""

from math import floor, sqrt

import numpy as np

from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.outline import STEP
from flexjoint_adaptive.slices import Work

SAME = 1e-11  # [rad]
_SLICE = 200  # Rows that are pursued between two pauses,
_SKIPPED = 4000  # and cells that are found to need nothing.
_FURTHEST = 3000  # Rows of preview: no joint needs 30 s to stop.
_CATCHING_UP = 0.5  # The share of the acceleration limit with which a gap is closed.
_BRAKE = 0.35  # [s] Most of a slow spring's period. A shorter stop makes the motor back up.
_GENTLE = 0.25  # The share of the acceleration limit, and
_UNHURRIED = 0.5  # that of the speed limit, at which a mismatch fades.
_LINGER = 0.6  # [s] A speed that faded for longer would carry the link further than a brake does.


def preview(limits: MotionLimits) -> list[int]:
    """The rows in which each joint can stop from its top speed."""
    return (
        np.minimum(limits.velocity / limits.acceleration / STEP + 2, _FURTHEST).astype(int).tolist()
    )


def beyond_limits(rows: Array, speed: Array | float, acceleration: Array | float) -> Array:
    """Which of `rows`, from the third on, are reached too fast or too abruptly."""
    steps = np.diff(rows, axis=0)
    abrupt = abs(np.diff(steps, axis=0)) > acceleration * STEP**2 + SAME
    return abrupt | (abs(steps[1:]) > speed * STEP + SAME)


def pursue(rows: Array, limits: MotionLimits, aimed: Array | None = None) -> Work[Array]:
    """Turn an aim into an outline, in place unless it grows. Its first two rows are the past.

    The aim was `aimed` at the second, if not that row itself.
    It never passes what the aim reaches within a stop's time, so it does not overshoot.
    """
    speeds, pushes = limits.velocity * STEP, limits.acceleration * STEP**2
    if len(rows) <= _SLICE and (aimed is None or (aimed == rows[1]).all()):
        resting = np.concatenate([rows, rows[-1:]])
        if not beyond_limits(resting, limits.velocity, limits.acceleration).any():
            return rows  # As for most targets of a stream, and at a fraction of the cost.
    tails: list[list[float]] = []
    before = (rows[1] if aimed is None else aimed).tolist()
    for joint in zip(
        rows.T, before, speeds.tolist(), pushes.tolist(), preview(limits), strict=True
    ):
        tails.append((yield from _pursue_joint(*joint)))
    if not (more := max(map(len, tails))):
        return rows
    ends = zip(tails, rows[-1].tolist(), strict=True)
    padded = [tail + (tail or [last])[-1:] * (more - len(tail)) for tail, last in ends]
    return np.concatenate([rows, np.transpose(padded)])


def _pursue_joint(
    column: Array, aimed: float, speed: float, push: float, preview: int
) -> Work[list[float]]:
    """Changes `column`, and returns the rows that it needs beyond its end."""
    start, final = 2, float(column[-1])
    p, v = float(column[1]), float(column[1] - column[0])
    tail: list[float] = []
    while start < len(column) or abs(p - final) > SAME or abs(v) > push:
        ahead = np.append(column[start : start + _SKIPPED + preview], [final] * 2)
        beyond = beyond_limits(np.concatenate([[p - v, p], ahead]), speed / STEP, push / STEP**2)
        last = len(ahead) - 2 <= _SKIPPED
        trouble = np.flatnonzero(beyond[: None if last else _SKIPPED + preview])
        free = max(trouble[0] - preview, 0) if len(trouble) else min(len(ahead) - 2, _SKIPPED)
        if free and p == aimed:
            start += int(free)
            p = aimed = float(column[start - 1])
            v = p - float(column[start - 2])
        else:
            count = min(trouble[-1] + 1 if len(trouble) else _SLICE // 8, _SLICE)
            aim = np.append(ahead[:-2], [final] * (count + preview))[: count + preview]
            path, p, v = _chase(aim, preview, aimed, p, v, speed, push)
            inside = max(min(len(path), len(column) - start), 0)
            column[start : start + inside], aimed = path[:inside], float(aim[len(path) - 1])
            start, tail = start + len(path), tail + path[inside:]
        if not last or len(trouble) and trouble[-1] > _SLICE:
            yield
    while tail[-2:] == [final] * 2:
        tail.pop()
    return tail if column[-1] != final or tail != [final] else []


def _chase(
    aim: Array, preview: int, aimed: float, p: float, v: float, speed: float, push: float
) -> tuple[list[float], float, float]:
    """Follow all but the `preview` of `aim`, which was `aimed` when the outline was at `p`."""
    windows = np.lib.stride_tricks.sliding_window_view(aim, preview + 1)
    path = []
    for next_aim, low, high in zip(
        aim.tolist(), windows.min(axis=1).tolist(), windows.max(axis=1).tolist(), strict=False
    ):
        gap, closing = aimed - p, _CATCHING_UP * push
        wanted = next_aim - aimed + _stoppable(gap, closing) - _stoppable(-gap, closing)
        wanted = min(
            max(wanted, -_stoppable(p - low, push), -speed), _stoppable(high - p, push), speed
        )
        v = min(max(wanted, v - push), v + push)
        p, aimed = next_aim if abs(p + v - next_aim) < SAME else p + v, next_aim
        path.append(p)
    return path, p, v


def _stoppable(room: float, push: float) -> float:
    """The longest step after which steps that shorten by `push` each stay within `room`."""
    if room <= 0.0:
        return 0.0
    more = floor((sqrt(1.0 + 8.0 * room / push) - 1.0) / 2.0)
    return room / (more + 1) + push * more / 2.0


def fade_time(gap: Array, speed: Array, limits: MotionLimits) -> float:
    """The time [s] in which a `gap` [rad] and a difference in `speed` [rad/s] fade gently."""
    push = _GENTLE * limits.acceleration
    by_speed = 1.5 * abs(gap) / (_UNHURRIED * limits.velocity)
    hardest = 4.0 * abs(speed) / limits.acceleration
    slowing = np.minimum(hardest / _GENTLE, np.maximum(hardest, _LINGER))
    return float(np.max([np.sqrt(6.0 * abs(gap) / push), slowing, by_speed]))


def fade(gap: Array, speed: Array, time: float) -> Array:
    """Rows of the cubic that takes a `gap` and a `speed` to nothing, from a STEP later on."""
    x = (np.arange(1, int(time / STEP) + 1) * STEP / max(time, STEP))[:, None]
    return (1.0 - x) ** 2 * (gap * (1.0 + 2.0 * x) + speed * time * x)


def braking(position: Array, speed: Array, limits: MotionLimits) -> Array:
    """An aim in which `speed` [rad/s] dies away smoothly, from a STEP later on."""
    time = max(_BRAKE, 1.5 * float((abs(speed) / limits.acceleration).max())) * speed.any()
    count = int(time / STEP) + 1
    x = (np.arange(1, count + 1) / count)[:, None]
    return position + speed * count * STEP * x * (1.0 - x * x * (1.0 - x / 2.0))


def sum_of(first: Array, second: Array) -> Array:
    """Of two aims. The shorter stays at its last row."""
    rows = np.arange(max(len(first), len(second)))
    return first.take(rows, axis=0, mode="clip") + second.take(rows, axis=0, mode="clip")
