"""The tracking benchmark's table of machines: ours beside direct, a row for each kind."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from functools import partial
from importlib.metadata import distributions
from importlib.util import find_spec
from random import Random

import numpy as np

from flexjoint_adaptive.benchmark.machines import joints as machines
from flexjoint_adaptive.benchmark.machines.runs import DURATION, Result, compare
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.sim.machine import Machine
from flexjoint_adaptive.sim.signals import ENCODER_STEP

_DRAWN = 40  # Machines of the first kind.
_EACH = 4  # Of every other.
_LONG = 120.0  # [s] on stiff servos, where a fit can drift for a minute before it shows.


def kinds() -> dict[str, Callable[[Random], Machine]]:
    """The arms are among them if MuJoCo and the public URDFs are installed."""
    blind = machines.without_motor_angle
    found: dict[str, Callable[[Random], Machine]] = {
        "drawn": machines.drawn,
        "qbmove, gravity": partial(machines.qbmove, gravity=0.4),
        "qbmove, cable": partial(machines.qbmove, cable=0.2),
        "qbmove, wrong URDF": machines.heavier_than_its_urdf,
        "qbmove, pick and place": machines.picking,
        "dead time out": partial(machines.late, inbound=False),
        "dead time in": partial(machines.late, inbound=True),
        "hobby servo": machines.hobby_servo,
        "MACCEPA": partial(machines.maccepa, spikes=0.0),
        "MACCEPA, spikes": partial(machines.maccepa, spikes=0.19),
        "bus servo, no motor angle": partial(blind, machines.bus_servo),
        "qbmove, no motor angle": partial(blind, machines.qbmove),
        "qbmove, noise": partial(machines.qbmove, noise=2 * ENCODER_STEP),
        "qbmove, dry friction": partial(machines.qbmove, coulomb=0.12),
    }
    if find_spec("mujoco") and any(distributions(name="example-robot-data")):
        from flexjoint_adaptive.benchmark.machines import arms

        found["Baxter, pick and place"] = partial(arms.baxter, payload=2.2)
        found["Baxter, tilted"] = partial(arms.baxter, tilt=math.radians(20.0))
        found["UR5, payload"] = arms.ur5
        found["SO-101"] = arms.so101
        found["SO-101, stiff servos"] = arms.stiff_so101
    return found


def draw(kind: str, seed: int, index: int = 0) -> Machine:
    return kinds()[kind](Random(f"{seed}/{kind}/{index}"))


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    seed = args.seed
    print(f"\nMachines of seed {seed}: RMS error [mrad], and the worst ratios to direct")
    print(f"{'':26}count  median   worst  direct  RMS ratio  peak ratio  faults")
    for kind in kinds():
        count = _DRAWN if kind == "drawn" else _EACH
        results = list(mapper(partial(_run, kind, seed), range(count)))
        ours, direct = (np.array([result[side] for result in results]) for side in (0, 1))
        errors = 1e3 * np.array([np.median(ours[:, 0]), ours[:, 0].max(), np.median(direct[:, 0])])
        figures = "{:8.1f}{:8.1f}{:8.0f}{:11.2f}{:12.2f}".format(*errors, *(ours / direct).max(0))
        faults = sum(bool(result.fault) for result in results)
        print(f"{kind:26}{count:5}{figures}{faults:8}", flush=True)


def _run(kind: str, seed: int, index: int) -> Result:
    return compare(draw(kind, seed, index), _LONG if "stiff" in kind else DURATION)
