"""What a hand feels on a soft link, how that link tracks, and how soon a touch is noticed."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import partial
from random import Random
from typing import Any, NamedTuple

import numpy as np

from flexjoint_adaptive._core.reference.goal import Goal
from flexjoint_adaptive.benchmark.machines import joints
from flexjoint_adaptive.benchmark.machines.runs import named_angles
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.sim.machine import PRESET, Machine, State
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.tracker import Tracker

KINDS: dict[str, Callable[[Random], Machine]] = {
    "qbmove": joints.qbmove,
    "bus servo": joints.bus_servo,
}
PUSH = 0.1  # [Nm]
SHARES = (0.25, 0.5, 1.0, 2.0, 2.9)  # Of the spring's own stiffness.
_TRAINING = 10.0  # [s]
_SOFT = 0.4  # [Nm/rad] at which tracking is measured.
_HAND = 0.4 * 0.15**2  # [kg m²] A hand of 0.4 kg at 0.15 m.
_EACH = 4


class Handled:
    """A machine that has moved for ten seconds, and is then pushed about.

    Its owner knows its inertia, as motion alone cannot show how large a newton-metre is.
    """

    def __init__(self, machine: Machine) -> None:
        rig = machine.build()
        assert isinstance(rig, QbmoveRig)
        self.machine, self.plant, self.time = machine, rig.plants[0], 0.0
        (self.joint,), self.preset = machine.told["joints"], PRESET
        measured = {f"inertia.{self.joint}": self.plant.figures.inertia}
        self.tracker = Tracker(parameters={**machine.told, **measured})
        self.run(0.1)
        self.move(_TRAINING)
        self.run(_TRAINING + 2.5)

    @property
    def own_stiffness(self) -> float:
        """The true spring's, under the usual push."""
        bend, preset = 0.01, 0.0 if self.plant.figures.curve else self.preset
        for _ in range(20):
            torque = sum(self.plant.spring_torques(bend + preset, bend - preset))
            bend *= math.sqrt(PUSH / torque)
        return PUSH / bend

    def feel(self, **values: Any) -> Handled:
        """A copy with these values under `impedance`."""
        twin = deepcopy(self)
        twin.tracker.set({f"impedance.{self.joint}.{key}": v for key, v in values.items()})
        twin.run(0.6)
        return twin

    def move(self, seconds: float) -> Goal:
        """Through the machine's motion, and then back to zero."""
        times = np.arange(0.05, seconds, 0.05).tolist()
        rows = [list(self.machine.motion.sample(time)[0]) for time in times]
        return self.tracker.follow([*times, seconds + 2.0], [*rows, [0.0]])

    def run(self, seconds: float, push: float = 0.0) -> Matrix:
        """Rows of the true error, the external torque as it is read, and the setpoint."""
        period, supervisor, rows = 1 / self.machine.rate, self.tracker.supervisor, []
        self.plant.push = push
        for _ in range(round(seconds / period)):
            link, *motors = self.plant.read()
            angles = named_angles(self.machine.told, State(self.time, [link], [motors]))
            for setpoint in self.tracker.step(self.time, angles).values():
                self.plant.command(setpoint, self.preset)
                wanted = supervisor.reference.sample(supervisor.goals.time)[0][0]
                read = self.tracker.external_torque[self.joint]
                rows.append((self.plant.position - wanted, read, setpoint))
            self.plant.advance(period)
            self.time += period
        return np.array(rows).T


class Pushed(NamedTuple):
    """The felt stiffness over the one in force, and the read torque over the true one.

    Then in rad: what is `left` 3 s after the release, the `rebound` beyond the reference, and the
    setpoint's and the link's swing in the third second at a wall and with a hand's mass.
    """

    stiffness: float
    torque: float
    left: float
    rebound: float
    wall: float
    hand: float


def pushed(trained: Handled, stiffness: float) -> Pushed:
    soft = trained.feel(stiffness=stiffness)
    capped = [text.split()[6] for text in soft.tracker.controller.warnings() if "capped" in text]
    errors, torques, _ = soft.run(3.0, PUSH)[:, -20:].mean(axis=1)
    released = soft.run(3.0)[0]
    soft.plant.payload = _HAND
    soft.run(0.3, PUSH)
    hand = np.ptp(np.array_split(soft.run(3.0)[0], 3)[-1])
    soft.plant.payload, soft.plant.wall = 0.0, soft.plant.position + 0.05
    soft.tracker.move_to({soft.joint: soft.plant.wall + 0.06})
    wall = np.ptp(np.array_split(soft.run(3.0)[2], 3)[-1])
    felt = PUSH / errors / float(capped[0] if capped else stiffness)
    return Pushed(felt, torques / PUSH, abs(released[-1]), max(-released.min(), 0.0), wall, hand)


def touched(trained: Handled) -> float:
    """The time [s] until a push of twice the threshold stops a motion; NaN after a false stop."""
    one = deepcopy(trained)
    one.tracker.set({f"constraints.{one.joint}.external_torque": PUSH / 2})
    goal = one.move(_TRAINING)
    one.run(6.0)
    start = math.nan if goal.outcome else one.time
    while not goal.outcome:
        one.run(1 / one.machine.rate, PUSH)
    return one.time - start


def tracking(trained: Handled) -> float:
    soft = trained.feel(stiffness=_SOFT)
    soft.move(8.0)
    return float(np.sqrt(np.mean(soft.run(8.0)[0] ** 2)))


def measure(kind: str, seed: int, index: int) -> Mapping[str, Any]:
    trained = Handled(KINDS[kind](Random(f"{seed}/{kind}/{index}")))
    pushes = [pushed(trained, share * trained.own_stiffness) for share in SHARES]
    return {"pushes": pushes, "touch": touched(trained), "tracking": tracking(trained)}


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    for kind in KINDS:
        found = list(mapper(partial(measure, kind, args.seed), range(_EACH)))
        every = Pushed(*np.vstack([one["pushes"] for one in found]).T)
        worst = Pushed(*np.max(every, axis=1))
        touch, error = (np.max([one[key] for one in found]) for key in ("touch", "tracking"))
        lines = (
            f"\n{_EACH} × {kind}, at {SHARES[0]} to {SHARES[-1]} times the spring's own stiffness",
            f"felt over commanded: {np.min(every.stiffness):.2f} to {worst.stiffness:.2f}",
            f"push read over true: {np.min(every.torque):.2f} to {worst.torque:.2f}",
            *(f"{name}: {1e3 * getattr(worst, name):.1f} mrad" for name in Pushed._fields[2:]),
            f"tracking at {_SOFT} Nm/rad: {1e3 * error:.1f} mrad; touch noticed in {touch:.3f} s",
        )
        print(*lines, sep="\n", flush=True)
