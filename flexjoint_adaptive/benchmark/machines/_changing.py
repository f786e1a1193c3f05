"""Drawn machines that each meet a drawn change of their world, beside direct."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import Any, NamedTuple

import numpy as np

from flexjoint_adaptive._core.wiring.causes import CODES as WIRING
from flexjoint_adaptive.benchmark.machines import _changes as changes
from flexjoint_adaptive.benchmark.machines import joints
from flexjoint_adaptive.benchmark.machines._changes import START
from flexjoint_adaptive.benchmark.machines.runs import Autopilot
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.control.law import Reference
from flexjoint_adaptive.sim.machine import Machine, Pilot
from flexjoint_adaptive.sim.motions import Moves, Rested, Sample
from flexjoint_adaptive.sim.plant import Plant
from flexjoint_adaptive.sim.rig import QbmoveRig

MARGIN = 0.03  # [rad] on top of a multiple of direct's peak.
FORCE, SETTLED = 1.5, 0.01  # Times direct's force; and the error [rad] left after a contact.

_AFTER = 3.0  # [s] for which a run goes on once its change is over.
_EACH = 20  # Machines for each kind of change.
_FASTEST_CONTACT = 500.0  # [rad/s] The plant's step allows no harder object.


class Case(NamedTuple):
    """A change that lasts `seconds`. The peak may be `factor` times direct's, plus MARGIN.

    A `pressing` link is on an object until then.
    """

    machine: Machine
    seconds: float
    factor: float = 1.25
    pressing: bool = False


class Figures(NamedTuple):
    """The `peak` error from the change on, and the largest from 2 s after its end [rad].

    `force` [Nm] is the mean on an object over its last second, and `speed` the link's highest
    once the change is over [rad/s].
    """

    peak: float
    settled: float
    force: float
    speed: float


class Verdict(NamedTuple):
    """`codes` are those of the controller's events from the change on."""

    ours: Figures
    direct: Figures
    bound: float
    codes: list[str]

    @property
    def blames_wiring(self) -> bool:
        return any(code in WIRING for code in self.codes)


@dataclass(frozen=True)
class Resting:
    """A `motion` that has come to rest at zero before the change, and `then` makes other moves."""

    motion: Reference
    then: Moves = Moves([])

    def sample(self, time: float) -> Sample:
        if time >= START:
            return self.then.sample(time - START)
        return Rested(self.motion, START - 1.5, START).sample(max(time, 0.0))


def resting(machine: Machine, way: float = 0.0) -> Machine:
    """With a `way` [rad], it goes that far within the change's first second."""
    return replace(machine, motion=Resting(machine.motion, Moves([(0.0, 1.0, way)])))


def judge(case: Case) -> Verdict:
    machine = case.machine
    pilot = Autopilot(machine, START + case.seconds + _AFTER)
    ours, direct = (_run(case, one) for one in (pilot, machine.direct))
    log = pilot.supervisor.log
    codes = [event.code for event in log.events if event.time >= log.time - case.seconds - _AFTER]
    return Verdict(ours, direct, case.factor * direct.peak + MARGIN, codes)


def _run(case: Case, pilot: Pilot) -> Figures:
    end, forces = START + case.seconds, []

    def feel(rig: Any) -> None:
        plant = rig.plants[0]
        forces.append(abs(plant.obstacle.torque(plant.position, 0.0)) if plant.obstacle else 0.0)

    probes = [(time, feel) for time in np.linspace(end - 1.0, end - 0.02, 50)]
    events = sorted([*case.machine.events, *probes], key=lambda pair: pair[0])
    times, errors = replace(case.machine, events=events).run(pilot, -0.5, end + _AFTER)
    links = errors[:, 0] + [case.machine.motion.sample(time)[0][0] for time in times]
    peak, settled = (abs(errors[times >= since]).max() for since in (START, end + 2.0))
    speed = abs(np.gradient(links, times)[times >= end]).max()
    return Figures(float(peak), float(settled), float(np.mean(forces)), float(speed))


def _delay(way: str, machine: Machine, rng: Random) -> Case:
    delay = {way: rng.uniform(0.02, 0.1)}
    if rng.random() < 0.5:
        return Case(changes.late(machine, 4.0, **delay), 4.0)
    tap = rng.uniform(0.02, 0.1) * _frequency(machine)
    return Case(changes.knocked(changes.late(resting(machine), 4.0, **delay), tap, 0.5), 4.0)


def _jitter(machine: Machine, rng: Random) -> Case:
    return Case(changes.late(machine, 4.0, jitter=rng.uniform(0.005, 0.025)), 4.0)


def _stalls(machine: Machine, rng: Random) -> Case:
    mean, between = rng.uniform(0.01, 0.05), rng.uniform(0.01, 0.1)
    return Case(changes.stalling(machine, 4.0, rng, mean, between), 4.0)


def _knock(machine: Machine, rng: Random) -> Case:
    machine = resting(machine) if rng.random() < 0.5 else machine
    return Case(changes.knocked(machine, rng.choice([-1, 1]) * rng.uniform(2.0, 8.0)), 1.0)


def _power(machine: Machine, rng: Random) -> Case:
    seconds, lose = rng.uniform(1.0, 4.0), rng.choice([changes.limp, changes.stopped])
    return Case(lose(resting(machine) if rng.random() < 0.3 else machine, seconds), seconds)


def _slowed(machine: Machine, rng: Random) -> Case:
    return Case(changes.slowed(machine, rng.uniform(0.3, 1.5), 4.0), 4.0)


def _hand(machine: Machine, rng: Random) -> Case:
    way, seconds = rng.choice([-1, 1]) * rng.uniform(0.03, 0.2), rng.uniform(1.5, 3.0)
    hand = _hard(machine, rng), way, rng.uniform(0.2, 1.0), seconds
    return Case(changes.led_aside(resting(machine), *hand), seconds, 2.0)


def _object(machine: Machine, rng: Random) -> Case:
    target, depth = rng.uniform(0.45, 0.6), rng.uniform(0.1, 0.3)
    there = _hard(machine, rng), target - depth, 4.0
    return Case(changes.obstructed(resting(machine, target), *there), 4.0, 2.0, pressing=True)


def _payload(machine: Machine, rng: Random) -> Case:
    figures = changes.plant_of(machine).figures
    weight = changes.stiffness_of(machine) * rng.uniform(0.03, 0.1)
    loaded = replace(figures, gravity=figures.gravity + weight)
    machine = replace(machine, build=lambda: QbmoveRig(Plant(loaded)))
    machine = resting(machine) if rng.random() < 0.5 else machine
    return Case(
        changes.dropping(machine, figures.inertia * rng.uniform(0.2, 0.67), weight), 1.0, 2.0
    )


def _frequency(machine: Machine) -> float:
    return (changes.stiffness_of(machine) / changes.plant_of(machine).figures.inertia) ** 0.5


def _hard(machine: Machine, rng: Random) -> float:
    """The stiffness of a hand or an object [Nm/rad]."""
    ratio = min(joints.log_uniform(rng, 5.0, 50.0), (_FASTEST_CONTACT / _frequency(machine)) ** 2)
    return ratio * changes.stiffness_of(machine)


KINDS: dict[str, Callable[[Machine, Random], Case]] = {
    "late commands": partial(_delay, "command_delay"),
    "late states": partial(_delay, "state_delay"),
    "jitter": _jitter,
    "stalls": _stalls,
    "a knock": _knock,
    "lost power": _power,
    "a slowed servo": _slowed,
    "a hand": _hand,
    "an object": _object,
    "a dropped payload": _payload,
}


def draw(kind: str, seed: int, index: int) -> Case:
    """One in four is a qbmove, and one in five has no motor angle."""
    rng = Random(f"{seed}/{kind}/{index}")
    make = joints.qbmove if rng.random() < 0.25 else joints.drawn
    machine = joints.without_motor_angle(make, rng) if rng.random() < 0.2 else make(rng)
    return KINDS[kind](machine, rng)


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    print(f"\n{_EACH} machines of seed {args.seed} for each change: the peak error [mrad]")
    print(f"{'':20}median  direct's  worst over its bound  beyond it  blamed on wiring")
    for kind in KINDS:
        found: list[Verdict] = list(mapper(partial(_judge, kind, args.seed), range(_EACH)))
        ours, direct = (Figures(*np.transpose([one[side] for one in found])) for side in (0, 1))
        shares: Matrix = ours.peak / np.array([one.bound for one in found])
        medians = f"{1e3 * np.median(ours.peak):6.0f}{1e3 * np.median(direct.peak):10.0f}"
        counts = f"{(shares > 1.0).sum():11}{sum(one.blames_wiring for one in found):18}"
        print(f"{kind:20}{medians}{shares.max():22.2f}{counts}", flush=True)
        if kind in ("a hand", "an object"):
            print(f"    2 s later [mrad]: {_spread(1e3 * np.array(ours.settled), 1e3 * SETTLED)}")
        if kind == "an object":
            print(f"    force over direct's: {_spread(np.divide(ours.force, direct.force), FORCE)}")


def _spread(values: Matrix, bound: float) -> str:
    beyond = (values > bound).sum()
    return f"median {np.median(values):.2f}, worst {values.max():.2f}, {beyond} beyond {bound:g}"


def _judge(kind: str, seed: int, index: int) -> Verdict:
    return judge(draw(kind, seed, index))
