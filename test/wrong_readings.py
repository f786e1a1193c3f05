"""A drawn machine with one or two wrong readings, behind the supervisor.

Run it as a script for the counts in docs/controller.md.
"""

from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.reference.goal import Goal
from flexjoint_adaptive.benchmark.machines import joints as machines
from flexjoint_adaptive.benchmark.machines.runs import Autopilot
from flexjoint_adaptive.motion.request import Request
from flexjoint_adaptive.sim.motions import Moves
from flexjoint_adaptive.sim.sensors import Misreading

GOAL = 0.5
WARM_UP = 4.5
KINDS = {
    "zero": lambda rng: {"zero": rng.choice([-1, 1]) * rng.uniform(0.1, 2.0)},
    "sign": lambda rng: {"scale": -1.0},
    "scale": lambda rng: {"scale": rng.choice([0.1, 0.3, 0.5, 2.0, 3.0, 9.0])},
    "unit": lambda rng: {"scale": rng.choice([57.3, 652.0, 0.159])},
    "wrap": lambda rng: {"wraps": True},
    "frozen": lambda rng: {"frozen": True},
    "late": lambda rng: {"age": rng.uniform(0.03, 0.4)},
}


class Run(NamedTuple):
    travel: float
    speed: float
    end: float
    fault: str


class OnePoint(Autopilot):
    """Sends only the end of the motion, as a user would on a first day.

    With `warm`, the joint first moves out and back, before time 0.
    """

    def __init__(self, machine, goal, warm):
        super().__init__(machine, 1.5 if goal else None, awaited=True)
        self._warm = warm

    def __call__(self, time, state):
        if self._warm and time > -WARM_UP:
            self._warm, here = False, self.supervisor.goals.position[0]
            request = self._moves([1.5, 3.0], [here + GOAL, here])
            self.supervisor.submit(Goal(request, self._tolerances, 0.0, 100.0 + time, False))
        return super().__call__(time, state)

    def _request(self, now, duration):
        return self._moves([duration], [sum(self.supervisor.goals.position) + GOAL])

    def _moves(self, times, angles):
        yield
        zeros = [[0.0]] * len(times)
        return Request([self.controller.joints[0].name], times, [[q] for q in angles], zeros, zeros)


def draw(seed, warm=False):
    """The machine, and which reading is wrong in what way. Half go wrong in mid-run.

    With `warm`, none does before the warm-up is over.
    """
    rng = Random(seed)
    machine = rng.choice([machines.drawn, machines.drawn, machines.qbmove])(rng)
    wrong = {side: rng.choice(list(KINDS)) for side in rng.sample(["link", "motor"], 2)}
    if rng.random() < 0.6:
        wrong.popitem()
    readings = {}
    for side, kind in wrong.items():
        since = rng.choice([-0.4 if warm else -0.5, rng.uniform(-0.2, 1.3)])
        readings[side] = Misreading(**KINDS[kind](rng), since=since)
    return replace(machine, sensors=replace(machine.sensors, **readings)), wrong


def run(machine, goal, warm=False, until=3.5):
    """How far and how fast the true link went, where it ended, and the last fault."""
    pilot = OnePoint(machine, goal, warm)
    times, errors = replace(machine, motion=Moves([])).run(pilot, -WARM_UP * warm - 0.5, until)
    times, link = times[times >= -0.5], errors[times >= -0.5, 0]
    speed = abs(np.diff(link) / np.diff(times)).max()
    return Run(abs(link).max(), speed, link[-1], pilot.supervisor.last_fault)


def survey(seeds, warm):
    drawn = [draw(seed, warm)[0] for seed in seeds]
    idle = np.array([run(machine, False, warm, until=2.0).travel for machine in drawn])
    travel, speed = np.array([run(machine, True, warm)[:2] for machine in drawn]).T
    return (
        f"of {len(seeds)}, {sum(idle >= 0.1)} moved unasked, the furthest by {idle.max():.2f} rad; "
        f"{sum((travel >= 0.7) | (speed >= 3.0))} passed a bound, "
        f"the worst with {travel.max():.2f} rad and {speed.max():.1f} rad/s"
    )


if __name__ == "__main__":
    print("From the start:", survey(range(2000, 2300), warm=False))
    print("After a good motion:", survey(range(2000, 2150), warm=True))
