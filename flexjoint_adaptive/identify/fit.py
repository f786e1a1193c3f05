"""From logs to the simplest twin that explains them: search, fit everything, then prune."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from flexjoint_adaptive.control.transmissions import Gear
from flexjoint_adaptive.identify._top_speed import is_outrun
from flexjoint_adaptive.identify.gearing import Gearing, first_gearing
from flexjoint_adaptive.identify.problem import HIGH, LOW, PLAIN, SIZE, Problem
from flexjoint_adaptive.identify.segments import LONGEST_DELAY, cut, without_spikes
from flexjoint_adaptive.identify.twin import INDEX, TERMS, Known
from flexjoint_adaptive.logs.log import Log
from flexjoint_adaptive.logs.recording import Values

RUNS = 150  # Of the twin, about, in one fit.
_TELLING = 40  # Segments on which the model is chosen. All of them then refine its figures.
_CANDIDATES, _STARTS = 240, 5
_NEARLY = 1.4
_WORTH = 0.03  # The share of the link's squared error that a feature must explain.
# These make up for any misfit of a real joint, and would mislead its controller. They need more.
_SUSPECT = {"a gear": 1.0, "a cable": 0.3, "another zero": 0.1}
_FIRST = {"delay", "lag", "log_mode", "damping", "slowness", "coulomb", "cosine", "sine"}
_FIRST |= {"saturation", "rubbing"}
_ONE_SPRING, _TWO_SPRINGS = ("cubic", "quintic", "saturation"), ("imbalance", "exponent")
_LONGEST_MEMORY = 40  # Samples over which misses count as correlated.


@dataclass(frozen=True)
class Fit:
    """The figures `x` of the twin's TERMS, and their `covariance`: zero for unused ones."""

    x: Values
    covariance: Values
    gearing: Gearing
    known: Known
    dropped: list[str]
    """The features that the logs do not show."""


def fit(
    logs: Sequence[Log],
    gravity: tuple[float, float] = (0.0, 0.0),
    geared: bool = True,
    tick: Callable[[], object] = lambda: None,
) -> Fit:
    """`gravity` is as in `Known`. Logs that are not `geared` are on the link's side as they are."""
    as_it_is = Gearing(Gear(), Gear() if logs[0].motors.shape[1] else None)
    gearing = first_gearing(logs) if geared else as_it_is
    every = cut(logs, gearing)
    paired = gearing.motor is not None and all(log.motors.shape[1] == 2 for log in logs)
    preset = float(np.mean(every.presets)) if paired else None
    known = Known(preset, gearing.motor in (None, gearing.command), gravity)
    free = _choices(gearing, known, geared)
    if gearing.motor and not any(map(_may_saturate, logs)):
        free.remove(INDEX["slowness"])
    gear = gearing.motor or gearing.command
    shown = {"a gear": abs(gear.reduction) != 1.0, "another zero": bool(gear.offset)}
    rough = [k for k in free if shown.get(TERMS[k].feature)]
    free = [k for k in free if not (gearing.exact and k in rough)]
    problem = Problem(every.most_telling(_TELLING), known, tick)
    # Over a small range a gear trades against gravity, so it is freed only once the rest fits.
    early = [k for k in rough if TERMS[k].feature != "a gear"]
    starts = _search(problem, [k for k in free if k in early or TERMS[k].name in _FIRST])
    plain = [k for k in free if k in early or TERMS[k].feature not in _SUSPECT]
    for _ in range(2):
        problem.weigh(starts[0])
        starts = np.array([problem.solve(x, plain, 8) for x in starts])
        starts = _contenders(problem, starts)
    x = starts[0]
    problem.weigh(x)
    full = problem.solve(x, free, 12)
    problem.weigh(full)
    if np.subtract(*problem.costs(np.array([x, full]))) > min(_SUSPECT.values()):
        x = problem.solve(full, free, 8)
        problem.weigh(x)
    else:
        free = plain
    x, kept = _prune(problem, x, free, [name for name in shown if shown[name]])
    problem = Problem(every, known, tick)
    problem.weigh(x)
    x = problem.solve(x, kept, 4)
    kept = sorted({*kept, *rough})
    dropped = dict.fromkeys(TERMS[k].feature for k in free if k not in kept)
    return Fit(x, _covariance(problem, x, kept), gearing, known, list(dropped))


def _choices(gearing: Gearing, known: Known, geared: bool) -> list[int]:
    """The figures that these logs could show."""
    unused = {*(_TWO_SPRINGS if known.preset is None else _ONE_SPRING)}
    unused |= {"give"} if gearing.motor is None else set()
    unused |= {"motor_gain", "motor_zero"} if known.shared_units else {"gain", "zero"}
    unused |= set() if geared else {"gain", "zero"}
    return [k for name, k in INDEX.items() if name not in unused]


def _may_saturate(log: Log) -> bool:
    motor = without_spikes(log.motors.mean(axis=1))
    return not np.isfinite(motor).any() or is_outrun(log.times, log.command_at(log.times), motor)


def _search(problem: Problem, free: Sequence[int]) -> Values:
    """The contenders among a few short fits from the likeliest of many random servos and modes."""
    random, rows = np.random.default_rng(0), np.tile(PLAIN, (_CANDIDATES, 1))
    ranges = {"delay": (0.002, 0.12), "lag": (0.004, 0.1), "damping": (0.1, 0.8)}
    ranges |= {"slowness": (0.08, 0.3)} if INDEX["slowness"] in free else {}
    for name, (low, high) in (ranges | {"coulomb": (0.003, 0.2)}).items():
        rows[:, INDEX[name]] = np.exp(random.uniform(np.log(low), np.log(high), _CANDIDATES))
    rows[:, INDEX["log_mode"]] = np.linspace(np.log(4.0), np.log(150.0), _CANDIDATES)
    few = Problem(problem.segments.most_telling(_TELLING // 4), problem.known, problem.tick)
    rows[:, [INDEX["cosine"], INDEX["sine"]]] = _sag(problem)
    misses = few.misses(rows)[:, 0][:, few.used[0]].T
    link = few.segments.link[few.used[0]]
    loads = np.array([np.ones(len(link)), link, np.cos(link)]).T  # The fit will see to these.
    left = abs(misses - loads @ np.linalg.lstsq(loads, misses, rcond=None)[0]).mean(axis=0)
    bands = np.array_split(np.arange(_CANDIDATES), _STARTS)  # Of modes.
    few.weigh(rows[left.argmin()])
    ends = np.array([few.solve(rows[band[left[band].argmin()]], free, 5) for band in bands])
    problem.weigh(ends[few.costs(ends).argmin()])
    return _contenders(problem, ends)


def _contenders(problem: Problem, rows: Values) -> Values:
    """The best, and one nearly as good with a much slower mode: a fit tends to make all rigid."""
    costs, modes = problem.costs(rows), rows[:, INDEX["log_mode"]]
    best = int(costs.argmin())
    others = np.flatnonzero((costs < _NEARLY * costs[best]) & (modes < modes[best] - np.log(2.0)))
    return rows[[best, *others[costs[others].argsort()][:1]]]


def _sag(problem: Problem) -> Values:
    """Roughly, gravity's factors: what of the link's lag behind its command goes with the pose."""
    segments, used = problem.segments, problem.used[0]
    steps, link = LONGEST_DELAY + segments.places.astype(int) - 1, segments.link[used]
    now, before = (np.take_along_axis(segments.commands, steps - k, 0)[used] for k in (0, 25))
    columns = np.array([np.cos(link), np.sin(link), now - before]).T
    stated = np.any(problem.known.gravity)
    return np.linalg.lstsq(columns, now - link, rcond=None)[0][:2].clip(-1.0, 1.0) * (not stated)


def _prune(
    problem: Problem, x: Values, free: list[int], shown: list[str]
) -> tuple[Values, list[int]]:
    """Drop the least useful feature while others make up for it. The `shown` are hardly suspect."""
    bars = _SUSPECT | dict.fromkeys(shown, min(_SUSPECT.values()))
    cost, needed = float(problem.costs(x[None])[0]), {""}
    while features := sorted({TERMS[k].feature for k in free} - needed):
        _, slopes = problem.linearise(x, free)
        rows, guesses = zip(*(_without(one, x, free, slopes) for one in features), strict=True)
        worths = np.array([bars.get(feature, _WORTH) for feature in features])
        losses = (problem.costs(np.vstack(rows)).reshape(-1, 2) - cost) / worths[:, None]
        hopes = np.minimum(guesses / problem.used[0].sum() / worths, losses.min(axis=1))
        if hopes[least := int(hopes.argmin())] > 2.0:
            break
        rest = [k for k in free if TERMS[k].feature != features[least]]
        row = rows[least][losses[least].argmin()]
        if losses[least].min() * worths[least] > _WORTH / 3:  # The first-order guess is too rough.
            row = problem.solve(row, rest, 5)
        if (after := float(problem.costs(row[None])[0])) > cost + worths[least]:
            needed.add(features[least])
        else:
            x, cost, free = row, after, rest
    return x, free


def _without(feature: str, x: Values, free: list[int], slopes: Values) -> tuple[Values, float]:
    """Rows with a feature plain, without and with the others adjusted; the latter's likely cost."""
    out = np.array([TERMS[k].feature == feature for k in free])
    stays = ~out & (np.minimum(x - LOW, HIGH - x) / SIZE > 0.03)[free]
    gone, rest = np.array(free)[out], np.array(free)[stays]
    bare = x.copy()
    bare[gone] = PLAIN[gone]
    change = slopes[:, out] @ ((bare - x) / SIZE)[gone]
    moves = np.linalg.lstsq(slopes[:, stays], -change, rcond=1e-4)[0]
    adjusted = bare.copy()
    adjusted[rest] += moves * SIZE[rest]
    cost = float(np.sum((change + slopes[:, stays] @ moves) ** 2))
    return np.array([bare, np.clip(adjusted, LOW, HIGH)]), cost


def _covariance(problem: Problem, x: Values, free: Sequence[int]) -> Values:
    """Neighbouring misses are alike, so they count as fewer."""
    residuals, slopes = problem.linearise(x, free)
    link = np.zeros(problem.used.shape)
    link[problem.used] = residuals
    alike = [np.sum(link[0, k:] * link[0, :-k]) for k in range(1, _LONGEST_MEMORY)]
    memory = 1.0 + 2.0 * np.sum(np.abs(alike)) / (np.sum(link[0] ** 2) + 1e-30)
    information = slopes.T @ slopes / (memory * max(np.mean(residuals**2), 0.1))
    covariance = np.zeros((len(x), len(x)))
    covariance[np.ix_(free, free)] = np.linalg.inv(information + 1e-6 * np.eye(len(free)))
    return covariance * np.outer(SIZE, SIZE)
