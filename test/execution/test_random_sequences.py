"""Whatever comes in whatever order, setpoints stay safe and every goal ends exactly once."""

from math import inf, isfinite, nan
from random import Random

import pytest
from bench import PERIOD, SMOOTH, Bench, largest_step

from flexjoint_adaptive._core.reference.goal import Outcome
from flexjoint_adaptive.motion.request import Request
from flexjoint_adaptive.settings import controller, execution
from flexjoint_adaptive.settings.parameter import ParameterError

BAD = [nan, inf, -inf, 1e300, -3.0, 0.0]


class Mischief:
    """Each public method does one random thing to a bench."""

    def __init__(self, bench, random):
        self._bench, self._random = bench, random
        self._offset = 0.0
        self._goals = []

    def _number(self, low, high, bad=0.03):
        random = self._random
        return random.choice(BAD) if random.random() < bad else random.uniform(low, high)

    def trajectory(self):
        bench, random = self._bench, self._random
        names = random.choice(["ab", "ab", "ba", "a", "b", "ac", "aa", ""])
        times, time = [], random.choice([0.0, 0.05, 0.5, 1.0, 1.0, 1.0])
        for _ in range(random.choice([1, 1, 2, 5])):
            times.append(time)
            time += self._number(0.3, 1.0)
        positions = [[self._number(-2.35, 2.35) for _ in names] for _ in times]
        velocities = [[self._number(-1, 1) for _ in names] for _ in times]
        request = Request(list(names), times, positions, random.choice([None, velocities]))
        stamp = random.choice([0.0, 0.0, 0.0, bench.time + random.uniform(-1, 0.5), 1.0, 4e9])
        tolerances = execution.tolerances(bench.values)
        self._goals.append(bench.submit(request, random.random() < 0.6, tolerances, stamp))

    another_trajectory = a_third_trajectory = trajectory

    def cancel(self):
        if self._goals:
            self._bench.supervisor.goals.cancel(self._random.choice(self._goals[-3:]))

    def stop(self):
        self._bench.supervisor.stop()

    def spoil_states(self):
        bench, random = self._bench, self._random
        name, share = random.choice(["a", "b", "a1", "b2"]), random.choice([0.02, 0.5, 1.0])
        spoil = random.choice(
            [
                lambda angles, t: ({}, t),
                lambda angles, t: ({k: v for k, v in angles.items() if k != name}, t),
                lambda angles, t: (angles | {name: random.choice(BAD[:4])}, t),
                lambda angles, t: (angles | {name: random.uniform(-50, 50)}, t),
                lambda angles, t: (dict(random.sample(list(angles.items()), 6)), t),
                lambda angles, t: (angles, random.choice([0.0, t - 0.02, t + 0.02, 2e9])),
                lambda angles, t: (angles, t, [self._number(-3, 3, 0.3) for _ in angles]),
            ]
        )

        def send(angles, t):
            state = (angles, t + self._offset)
            bench.deliver(*(spoil(*state) if random.random() < share else state))

        bench.send = send
        bench.run(random.choice([0.02, 0.1, 0.4]))
        self._mend()

    def _mend(self):
        self._bench.send = lambda angles, t: self._bench.deliver(angles, t + self._offset)

    def jump_clock(self):
        jump = self._random.choice([-50.0, 3.0, 1e6])
        self._offset += jump
        self._mend()
        if self._random.random() < 0.5:
            self._bench.supervisor.clock_jumped(jump)

    def change_parameters(self):
        bench, random = self._bench, self._random
        changes = {
            "gains.a.kp": self._number(1, 40, 0.2),
            "gains.b.ks": self._number(0.01, 0.5, 0.2),
            "gains.a.adaptation": [self._number(0, 1e-6, 0.2)] * random.choice([1, 2, 3]),
            "constraints.a.trajectory": self._number(0, 0.3, 0.2),
            "adapt": random.choice([True, False, 2]),
        }
        chosen = dict(random.sample(list(changes.items()), 2))
        try:
            bench.values = controller.complete(bench.values | chosen, execution.TABLE)
        except ParameterError:
            return
        bench.controller.retune(controller.tuning(bench.values))

    def reset_estimates(self):
        self._bench.controller.reset_estimates()

    def touch(self):
        plant = self._bench.plants["a"]
        plant.blocked, plant.push = self._random.choice([(True, 0), (False, 0.3), (False, 0)])

    def restart(self):
        self._bench.supervisor.deactivate("deactivated")
        self._bench.run(0.02).supervisor.activate()


@pytest.mark.parametrize("seed", range(12))
def test_random_sequences(seed):
    random = Random(seed)
    bench = Bench(law="paper" if seed % 4 == 3 else "composite").run(0.05)
    mischief = Mischief(bench, random)
    deeds = [getattr(mischief, name) for name in dir(Mischief) if not name.startswith("_")]
    for _ in range(60):
        random.choice(deeds)()
        bench.run(random.choice([0, PERIOD, 0.05, 0.2, 0.5]))
    for _ in range(100):
        if not all(goal.outcome for goal in mischief._goals):
            bench.run(0.1)
    assert len(bench.setpoints) > 1000
    assert all(isfinite(u) and abs(u) <= 2.3 for row in bench.setpoints for u in row)
    assert largest_step(bench.setpoints) <= SMOOTH
    for goal in mischief._goals:
        assert goal.outcome
        assert goal.reason
        started = [] if goal.outcome is Outcome.REFUSED else [None]
        assert goal.changes == [*started, goal.outcome]
