"""An arm from all its joints' logs to their parameters."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from flexjoint_adaptive.identify._arm import parameters
from flexjoint_adaptive.identify._arm.chain import FittedChain
from flexjoint_adaptive.identify._arm.samples import LEAD_IN, Run, between
from flexjoint_adaptive.identify._arm.weighed import weighed
from flexjoint_adaptive.identify._start import Start
from flexjoint_adaptive.identify.joint import Identified
from flexjoint_adaptive.logs.recording import Values

_HELD_OUT = (7.0, 0.2)  # [s] of the last motion, but at most this share of its run.
_LONGEST_FIT, _LONGEST_CHECK = 600.0, 60.0  # [s] in all. More would cost memory, and tell little.


def identify_arm(
    start: Start, runs: Sequence[Run], checks: Sequence[Run] = (), only: Collection[str] = ()
) -> dict[str, Identified]:
    """Of each joint that the `runs` move, or `only` of these. Logs are on the links' side.

    Without `checks`, the end of the last motion is held out of the fit, and predicted.
    """
    if not checks:
        *runs, check = *runs[:-1], *_split(runs[-1])
        checks = [check]
    runs, checks = _first(runs, _LONGEST_FIT), _first(checks, _LONGEST_CHECK)
    found: dict[str, Identified] = {}
    bodies: dict[str, Values] = {}
    joints, chains = start.robot.joints, start.chains()
    for chain, places in zip(chains, np.arange(len(joints)).reshape(len(chains), -1), strict=True):
        own = [joints[k] for k in places]
        fitted, held_out = ([[run[k] for k in places] for run in some] for some in (runs, checks))
        arm = FittedChain(chain, own, fitted, held_out, only)
        found |= arm.identified(start.guessed)
        bodies |= dict(zip((joint.name for joint in own), arm.bodies.links, strict=True))
    if not found:
        raise ValueError("no command moves in the logs; log some motion")
    whole: dict[str, Any] = {"robot_description": weighed(start.given["robot_description"], bodies)}
    for joint, log in zip(joints, runs[0], strict=True):
        whole |= {} if joint.name in found else parameters.guessed_twin(joint, log)
    return {
        name: replace(one, controller=start.news(one.controller), twin=whole | one.twin)
        for name, one in found.items()
    }


def _split(run: Run) -> tuple[Run, Run]:
    first = run[0].times[0]
    changes = (log.commands[0][1:][np.diff(log.commands[1]) != 0.0] for log in run)
    end = min(max(times.max(initial=first) for times in changes), run[0].times[-1])
    cut = end - min(_HELD_OUT[0], _HELD_OUT[1] * (end - first))
    return between(run, first, cut), between(run, cut - LEAD_IN, end)


def _first(runs: Sequence[Run], seconds: float) -> list[Run]:
    kept = []
    for run in runs:
        if seconds > _HELD_OUT[0]:
            kept.append(between(run, -math.inf, run[0].times[:1].sum() + seconds))
            seconds -= np.diff(run[0].times).sum()
    return kept
