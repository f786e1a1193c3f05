"""What the search minimises. A cost of 0.01 is worth 1 % of error."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flexjoint_adaptive._tune.scores import Score
from flexjoint_adaptive._tune.search import MOST_CHATTER
from flexjoint_adaptive.control.dynamics import Matrix

_NEGLIGIBLE = 0.002  # [rad] Below this error, one run is as good as another.
_STILL = 0.015  # [rad] A link at rest stays within this: ten steps of a usual encoder.
_BETTER = 0.8  # Of direct's error. Below this, a joint is better on other motions too.
_SLIGHT = 0.02  # Of its worst stretch's error. So much more on a quiet stretch is no loss.
_STEEP = 20.0  # A penalty grows so much faster than a cost of error, until it is whole.
# The whole penalties. Where no gains meet every demand, these say which one is given up last.
_SWINGS = (30.0, 10.0, 3.0, 1.0, 3.0, 1.0)  # The link does not come to rest, in each of the cases.
_WILD = 50.0  # That penalty is whole at so many times `_STILL`. The modes can end a smaller swing.
_NO_BETTER = 8.0  # On the robot as described, direct does as well on some stretch.
_MUCH_WORSE = 1.0  # In any case, it is much worse than direct.
_CHATTERS = 3.0
_ROUGHNESS = 0.2  # Even within its bound, chatter costs up to this.
_DESCRIBED = 0.5  # The weight of the error on the robot as described, which is the likeliest.


def costs(found: Sequence[Score], direct: Sequence[Score]) -> Matrix:
    """By joint and candidate, from the scores in each case. The first is the robot as described."""
    ratios = np.array(list(map(_ratios, found, direct)))
    misses = np.log(ratios).mean(axis=1)
    roughness = found[0].chatter / np.maximum(MOST_CHATTER, 2 * direct[0].chatter)
    total = _DESCRIBED * misses[0] + (1 - _DESCRIBED) * misses[1:].mean(axis=0)
    total += _ROUGHNESS * roughness + _penalty(roughness, _CHATTERS)
    aim = _BETTER * direct[0].errors + _SLIGHT * direct[0].errors.max(axis=0)
    total += _penalty((found[0].errors / aim).max(axis=0), _NO_BETTER)
    total += sum(_penalty(share, _MUCH_WORSE) for share in map(excess, found, direct))
    swings = np.log(np.maximum(list(map(unrest, found, direct)), 1.0)) / np.log(_WILD)
    return total + np.tensordot(_SWINGS, np.minimum(swings, 1.0), 1)


def unrest(score: Score, direct: Score) -> Matrix:
    """The swing at rest over its bound. Above 1, the gains do not hold."""
    return score.swing / np.maximum(_STILL, direct.swing)


def excess(score: Score, direct: Score) -> Matrix:
    """The worst stretch's error, over the tracking benchmark's bound for "not much worse"."""
    return (score.errors / (1.25 * direct.errors + 0.03)).max(axis=0)


def _ratios(score: Score, direct: Score) -> Matrix:
    return np.hypot(score.errors, _NEGLIGIBLE) / np.hypot(direct.errors, _NEGLIGIBLE)


def _penalty(share: Matrix, whole: float) -> Matrix:
    """For a figure at this `share` of its bound."""
    return np.clip(_STEEP * (share - 1.0), 0.0, whole)
