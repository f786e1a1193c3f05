"""Plain bus servos, of which the controller is told only the names and, for an arm, the URDF."""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Sequence
from functools import partial
from random import Random
from typing import Any, NamedTuple

import numpy as np

from flexjoint_adaptive._core.reference.goal import Goal, Outcome
from flexjoint_adaptive.benchmark.machines.arms import stiff_so101
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.sim import _bus_servos as servos
from flexjoint_adaptive.sim._bus_servos import SO101
from flexjoint_adaptive.sim._servo_motions import MOVE, PICK, Picks, sines
from flexjoint_adaptive.sim.machine import Machine, State
from flexjoint_adaptive.sim.public_robots import urdf
from flexjoint_adaptive.sim.rig import Rig
from flexjoint_adaptive.tracker import Tracker

LEARNING, DURATION = 30.0, 45.0  # [s]
_SPACING = 0.05  # [s] between the points of a goal
_EACH = 4  # Runs of each case.


class Case(NamedTuple):
    """`goal` [rad] is the RMS error to stay under; or if `relative`, a share of direct's."""

    rig: Callable[[], Rig]
    joints: Sequence[str]
    picks: bool
    goal: float
    relative: bool = False
    rate: float = 50.0


class Result(NamedTuple):
    """The worst joint's RMS errors [rad], the goals that failed, and our share of a core."""

    ours: float
    direct: float
    failed: int
    cpu: float


def _pendulum(servo: servos.BusServo, mass: float = 0.3) -> tuple[Callable[[], Rig], list[str]]:
    return partial(servos.ServoArm, servos.PENDULUM.format(mass=mass), ["joint"], servo), ["joint"]


def _so101(servo: servos.BusServo) -> tuple[Callable[[], Rig], Sequence[str]]:
    return lambda: servos.ServoArm(urdf("so101"), SO101, servo), SO101


CASES = {
    "STS3215, sines": Case(*_pendulum(servos.STS3215), False, 0.002),
    "STS3215, picks": Case(*_pendulum(servos.STS3215), True, 0.002),
    "as measured, sines": Case(*_pendulum(servos.MEASURED), False, 0.002),
    "as measured, picks": Case(*_pendulum(servos.MEASURED), True, 0.006),
    "its worst, picks": Case(*_pendulum(servos.WORST), True, 0.016),
    "SO-101, sines": Case(*_so101(servos.STS3215), False, 0.003),
    "SO-101 as published": Case(lambda: stiff_so101(Random(0)).build(), SO101[:5], False, 0.003),
    "SO-101 as measured, picks": Case(*_so101(servos.MEASURED), True, 0.011, rate=30.0),
    "XL330, sines": Case(*_pendulum(servos.XL330, mass=0.1), False, 1 / 8, relative=True),
    "MX-64, sines": Case(*_pendulum(servos.MX64), False, 1 / 8, relative=True),
}


def told(joints: Sequence[str]) -> dict[str, Any]:
    described = {"robot_description": urdf("so101")} if len(joints) > 1 else {}
    return {"joints": list(joints), **{f"springs.{j}.model": "rigid" for j in joints}, **described}


class Owner:
    """A program that sends the motion to a `Tracker`, as a goal every `period` [s]."""

    def __init__(self, machine: Machine, period: float, length: float) -> None:
        self.tracker, self._motion = Tracker(parameters=machine.told), machine.motion
        self._period, self._times = period, np.arange(_SPACING, length + _SPACING / 2, _SPACING)
        self.goals: list[Goal] = []
        self.seconds = 0.0
        """Of processor time, in the tracker's steps."""

    def __call__(self, now: float, state: State) -> Vector | None:
        tracker, began = self.tracker, time.thread_time()
        setpoints = tracker.step(now, dict(zip(tracker.joints, state.links, strict=True)))
        self.seconds += time.thread_time() - began
        if now >= len(self.goals) * self._period - 1e-9:
            rows = zip(*(self._motion.sample(now + later) for later in self._times), strict=True)
            self.goals.append(tracker.follow(self._times.tolist(), *rows))
        return list(setpoints.values()) or None


def measure(name: str, seed: int, index: int) -> Result:
    case, random = CASES[name], Random(f"{seed}/{index}")
    motion = Picks(random, case.joints, DURATION) if case.picks else sines(random, case.joints)
    machine = Machine(case.rig, told(case.joints), motion, case.rate)
    owner = Owner(machine, *((PICK, MOVE) if case.picks else (2 * DURATION, DURATION + 2.0)))
    ours, direct = (
        float(np.sqrt(np.mean(errors[times >= LEARNING] ** 2, axis=0)).max())
        for times, errors in (machine.run(x, -0.5, DURATION) for x in (owner, machine.direct))
    )
    failed = sum(goal.outcome not in (None, Outcome.SUCCEEDED) for goal in owner.goals)
    return Result(ours, direct, failed, owner.seconds / DURATION)


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    print(f"\nPlain servos of seed {args.seed}, simulated [mrad]")
    print(f"{'':26}  median   worst  direct    goal  failed  of a core")
    names, indices = np.repeat(list(CASES), _EACH).tolist(), list(range(_EACH)) * len(CASES)
    results = np.reshape(
        list(mapper(measure, names, [args.seed] * len(names), indices)), (-1, _EACH, 4)
    )
    for (name, case), (ours, direct, failed, cpu) in zip(
        CASES.items(), results.swapaxes(1, 2), strict=True
    ):
        goal = case.goal * (np.median(direct) if case.relative else 1.0)
        figures = 1e3 * np.array([np.median(ours), ours.max(), np.median(direct), goal])
        cells = "{:8.1f}{:8.1f}{:8.0f}{:8.1f}".format(*figures)
        print(f"{name:26}{cells}{failed.sum():8.0f}{np.median(cpu):11.1%}", flush=True)
