"""Search for the gains of the paper's law that hold in every one of `CASES`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import permutations, product
from typing import Any, NamedTuple

import numpy as np

from flexjoint_adaptive._tune import scores
from flexjoint_adaptive._tune.copies import Gains
from flexjoint_adaptive._tune.cost import costs
from flexjoint_adaptive._tune.links import linearise
from flexjoint_adaptive._tune.scale import Scale
from flexjoint_adaptive._tune.scores import Score
from flexjoint_adaptive._tune.search import CANDIDATES, ELITE, Search
from flexjoint_adaptive._tune.task import Task
from flexjoint_adaptive._tune.twins import Case
from flexjoint_adaptive._workers import Mapper
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.control.robot import Robot

LATENCY = 0.01  # [s] more than the file's, which the gains must stand
CASES = tuple(Case(springs, late) for springs in (0.0, 0.5, 2.0) for late in (0.0, LATENCY))
# The search finds gains on the edge of what holds, so its edge lies a little further out.
_BEYOND = tuple(Case(case.springs**1.05, 1.1 * case.latency) for case in CASES)
# The first round's ranges, which later rounds may pass by a factor of 4.5.
_KP = (0.4, 2.0)  # Kp over the frequency at which the link rings
_FIRMNESS = (0.2, 1.5)  # Ks·Kp over the spring's stiffness. Direct has 1.
_RATE = (0.02, 1.0)  # [1/s] at which an estimate converges
# A slow and a quick velocity filter [rad/s] need other gains, and the slow one is easier to find.
# So each has a search of its own: an island.
_CORNERS = ((10.0, 60.0), (60.0, 400.0))
_OTHERS = 0.5  # The weight of the whole arm's cost in a joint's own: a joint can shake the rest.
_FINALISTS = 2  # Of each island. The real controller has modes too, so it may rank them anew.
_WORK = 2.2e3  # [Hz] Rounds times the rate: about two minutes of two cores for three joints.
_FEWEST_ROUNDS, _MOST_ROUNDS = 3, 11


Winner = tuple[float, dict[str, Any]]  # A cost, and the gains that had it.


class Tuned(NamedTuple):
    """The `gains` by parameter, and their score and direct's in each of `CASES`."""

    gains: dict[str, Any]
    paper: Sequence[Score]
    direct: Sequence[Score]


def usual_rounds(task: Task) -> int:
    return int(np.clip(_WORK / task.twin.told["rate"], _FEWEST_ROUNDS, _MOST_ROUNDS))


def tune(
    task: Task,
    rounds: int,
    seed: int = 0,
    mapper: Mapper = map,
    progress: Callable[[], object] = lambda: None,
) -> Tuned:
    """`progress` is called after each round, and twice more."""
    direct = list(mapper(partial(scores.real, task, task.values("direct")), CASES))
    progress()
    winners = []
    for winner in _rounds(task, direct, rounds, seed, mapper):
        winners.append(winner)
        progress()
    finalists = [gains for island in zip(*winners, strict=True) for gains in _best(island)]
    runs = product([task.values("paper", gains) for gains in finalists], CASES)
    found = list(mapper(partial(scores.real, task), *zip(*runs, strict=True)))
    results = [found[k : k + len(CASES)] for k in range(0, len(found), len(CASES))]
    best = int(np.argmin([costs(result, direct).mean() for result in results]))
    progress()
    return Tuned(finalists[best], results[best], direct)


def _best(winners: Sequence[Winner]) -> list[dict[str, Any]]:
    ranked = [gains for _, gains in sorted(winners, key=lambda winner: winner[0])]
    return [gains for k, gains in enumerate(ranked) if gains not in ranked[:k]][:_FINALISTS]


def _rounds(
    task: Task, direct: Sequence[Score], rounds: int, seed: int, mapper: Mapper
) -> Iterator[list[Winner]]:
    """Each round's winner on each island."""
    (motion, ends), robot = task.motion(), task.twin.robot
    both = robot.dynamics, task.twin.dynamics()
    stated, true = (linearise(one, motion, robot.rate, ends[-1]) for one in both)
    scale, islands = Scale(task, stated), [_Island(robot, corners, seed) for corners in _CORNERS]
    for _ in range(rounds):
        gains = scale.gains(
            list(map(np.hstack, zip(*(one.rows() for one in islands), strict=True)))
        )
        each = costs(list(mapper(partial(scores.race, task, stated, true, gains), _BEYOND)), direct)
        for island, own in zip(islands, np.hsplit(each, len(islands)), strict=True):
            island.tell(own)
        for island, other in permutations(islands, 2):
            island.take_in(other)
        whole = each.mean(axis=0).reshape(len(islands), -1)
        firsts = whole.argmin(axis=1) + CANDIDATES * np.arange(len(islands))
        yield [(float(whole.flat[k]), _parameters(task, gains, k)) for k in firsts]


class _Island:
    """A search for each joint. The first also has the filter, which stays between its `corners`."""

    def __init__(self, robot: Robot, corners: tuple[float, float], seed: int) -> None:
        ranges = [[_KP, _FIRMNESS, *[_RATE] * len(joint.initial)] for joint in robot.joints]
        ranges[0].append(corners)
        self._searches = [Search(tuple(np.transpose(x)), seed + k) for k, x in enumerate(ranges)]
        self._corners = corners

    def rows(self) -> list[Matrix]:
        """Each joint's pure numbers, with a column for each candidate."""
        rows = [search.candidates.T for search in self._searches]
        rows[0][-1] = rows[0][-1].clip(*self._corners)
        return rows

    def take_in(self, other: _Island) -> None:
        """Try the other's best too, with this one's filters, and with either's first joint."""
        for k, (ours, theirs) in enumerate(zip(self._searches, other._searches, strict=True)):
            best = theirs.candidates[:ELITE]
            if k:
                ours.candidates[-4 * ELITE :] = np.tile(best, (4, 1))
            else:
                ours.candidates[-ELITE:, :-1] = best[:, :-1]

    def tell(self, each: Matrix) -> None:
        whole = each.mean(axis=0)
        for search, own in zip(self._searches, each, strict=True):
            search.tell(own + _OTHERS * whole)


def _parameters(task: Task, gains: Gains, index: int) -> dict[str, Any]:
    values: dict[str, Any] = {"velocity_filter": float(gains.corner[index])}
    for joint, *rows in zip(task.twin.told["joints"], *gains[:3], strict=True):
        for name, row in zip(Gains._fields, rows, strict=False):
            values[f"gains.{joint}.{name}"] = row[..., index].tolist()
    return values
