"""Leader arms, policies and keyboards, through `Tracker` and with no controller."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from random import Random
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.reference.goal import Outcome
from flexjoint_adaptive.benchmark.machines import joints
from flexjoint_adaptive.benchmark.machines.runs import named_angles
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.sim import _servo_motions
from flexjoint_adaptive.sim.machine import Machine, State
from flexjoint_adaptive.sim.motions import Waves
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.servo import ServoFigures
from flexjoint_adaptive.sim.signals import ENCODER_STEP
from flexjoint_adaptive.tracker import Tracker

RATE = 30.0  # [Hz] of a leader arm's targets, and of a policy's actions.
_LEARNING, _COUNTED = 30.0, 15.0  # [s]
_EACH = 4  # Runs of each case.


class Message(NamedTuple):
    """`positions` at so many `times` from now [s]. A single one is a stream's target."""

    times: Sequence[float]
    positions: Sequence[float]


class Client(NamedTuple):
    """`send` makes a message every `period` [s], from its time and the link's last reading."""

    period: float
    send: Callable[[float, float], Message]


class Run(NamedTuple):
    """At each sample, the true `link` and what was `sent` for that time [rad]."""

    times: Matrix
    link: Matrix
    sent: Matrix
    refused: int


def sts3215(delay: float = 0.0) -> Machine:
    """Like BAM's model at LeRobot's gain, under 0.3 kg at 0.15 m, and `delay` [s] further away."""
    servo = ServoFigures(lag=0.005, delay=0.002 + delay, speed=4.7)
    figures = PlantFigures(0.035, viscous=0.6, coulomb=0.08, servo=servo, curve=(8.0,))
    figures = replace(figures, gravity=0.44, level=math.pi / 2, top_torque=3.2)
    told = {"joints": ["joint"], "inertia.joint": 0.035, "rate": 50.0}
    told |= {"springs.joint.model": "linear", "springs.joint.initial": [5.0]}
    machine = joints.qbmove(Random(0))
    return replace(machine, build=lambda: QbmoveRig(Plant(figures)), told=told, rate=50.0)


def sines(random: Random) -> Callable[[float], float]:
    waves = _servo_motions.sines(random, ["joint"])
    return lambda time: waves.sample(time)[0][0]


def leader(angle: Callable[[float], float], rate: float = RATE) -> Client:
    def send(time: float, _: float) -> Message:
        return Message([0.0], [ENCODER_STEP * round(angle(time) / ENCODER_STEP)])

    return Client(1 / rate, send)


def policy(angle: Callable[[float], float], random: Random) -> Client:
    """50 actions each 0.5 s, with 5 mrad of noise on each and 12 on all together."""

    def send(time: float, _: float) -> Message:
        times, offset = [k / RATE for k in range(50)], random.gauss(0.0, 0.012)
        return Message(times, [angle(time + t) + offset + random.gauss(0.0, 0.005) for t in times])

    return Client(0.5, send)


def stopping_hand(random: Random) -> Callable[[float], float]:
    """The sines fade out. Then it goes at 1 rad/s, and stops with minimum jerk in 0.3 s."""
    before, start = sines(random), _LEARNING + random.random()

    def angle(time: float) -> float:
        speeding, slowing = (_travel(time - begin, 0.3) for begin in (start, start + 1.0))
        return (
            before(time) * min(max((_LEARNING - 2.0 - time) / 3.0, 0.0), 1.0) + speeding - slowing
        )

    return angle


def run(machine: Machine, client: Client, seconds: float, direct: bool = False) -> Run:
    pilot = _Pilot(machine, client, None if direct else Tracker(parameters=machine.told))
    times, link = replace(machine, motion=Waves([[]])).run(pilot, -0.3, seconds)
    return Run(times, link[:, 0], np.interp(times, pilot.times, pilot.positions), pilot.refused)


class _Pilot:
    """A program's loop. `times` and `positions` hold the newest word on each moment."""

    def __init__(self, machine: Machine, client: Client, tracker: Tracker | None) -> None:
        self._told, self._client, self._tracker = machine.told, client, tracker
        self.times, self.positions, self.refused, self._count = [-1.0], [0.0], 0, 0

    def __call__(self, time: float, state: State) -> Vector | None:
        tracker, client = self._tracker, self._client
        setpoints = tracker.step(time, named_angles(self._told, state)) if tracker else {}
        if time >= self._count * client.period - 1e-9:
            self._count += 1
            self._send(time, client.send(time, state.links[0]))
        if tracker:
            return list(setpoints.values()) or None
        return [float(np.interp(time, self.times, self.positions))]

    def _send(self, time: float, message: Message) -> None:
        kept = int(np.searchsorted(self.times, time + message.times[0]))
        self.times[kept:] = [time + later for later in message.times]
        self.positions[kept:] = message.positions
        if tracker := self._tracker:
            if len(message.times) == 1:
                goal = tracker.move_to({tracker.joints[0]: message.positions[0]})
            else:
                goal = tracker.follow(message.times, [[x] for x in message.positions])
            self.refused += goal.outcome is Outcome.REFUSED


def rms_error(found: Run, start: float = _LEARNING) -> float:
    return float(np.sqrt(np.mean((found.link - found.sent)[found.times >= start] ** 2)))


def overshoot(found: Run) -> float:
    return float(found.link[found.times >= _LEARNING].max() - found.link[-1])


def _stream(random: Random) -> Client:
    return leader(sines(random))


def _chunks(random: Random) -> Client:
    return policy(sines(random), random)


def _stop(random: Random) -> Client:
    return leader(stopping_hand(random))


def _qbmove() -> Machine:
    return joints.qbmove(Random(0))


CASES: dict[
    str, tuple[Callable[[], Machine], Callable[[Random], Client], Callable[[Run], float]]
] = {
    "a stream": (sts3215, _stream, rms_error),
    "a stream behind 80 ms": (partial(sts3215, 0.08), _stream, rms_error),
    "a stream to a qbmove": (_qbmove, _stream, rms_error),
    "noisy chunks": (sts3215, _chunks, rms_error),
    "overshoot at a stop": (sts3215, _stop, overshoot),
    "the same behind 80 ms": (partial(sts3215, 0.08), _stop, overshoot),
    "the same on a qbmove": (_qbmove, _stop, overshoot),
}


def measure(case: str, seed: int, index: int) -> tuple[float, float, int]:
    """Our figure, direct's, and how many messages were refused."""
    machine, client, figure = CASES[case]
    ours, direct = (
        run(machine(), client(Random(f"{seed}/{index}")), _LEARNING + _COUNTED, direct)
        for direct in (False, True)
    )
    return figure(ours), figure(direct), ours.refused


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    print(f"\nClients of seed {args.seed}, to an STS3215 unless it says otherwise [mrad]")
    print(f"{'':24}median   worst  direct  refused")
    for case in CASES:
        ours, direct, refused = np.transpose(
            list(mapper(partial(measure, case, args.seed), range(_EACH)))
        )
        figures = 1e3 * np.array([np.median(ours), ours.max(), np.median(direct)])
        print("{:22}{:8.1f}{:8.1f}{:8.0f}{:9.0f}".format(case, *figures, refused.sum()), flush=True)


def _travel(time: float, duration: float) -> float:
    """With a speed that rises from 0 to 1 in the `duration`, as a minimum-jerk hand's does."""
    x = min(max(time / duration, 0.0), 1.0)
    return duration * x**3 * (1.0 - x / 2) + max(time - duration, 0.0)
