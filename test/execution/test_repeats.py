"""States that are sent more often than the encoders are read."""

from dataclasses import replace
from math import sin
from random import Random

import numpy as np
import pytest

from flexjoint_adaptive._core.sensing.repeats import Repeats
from flexjoint_adaptive.benchmark.machines import joints as machines
from flexjoint_adaptive.benchmark.machines.runs import Autopilot
from flexjoint_adaptive.sim.signals import ENCODER_STEP, quantise

PERIOD = 0.005


def dropped(angles):
    repeats = Repeats(ENCODER_STEP)
    return [repeats.are_old([angle], PERIOD) for angle in angles]


def swing(count, step=ENCODER_STEP):
    return [quantise(sin(PERIOD * k) ** 2, step) for k in range(count)]


@pytest.mark.parametrize(
    "angles",
    [
        swing(2000),
        swing(2000, step=0.017),
        swing(150) + swing(150)[-1:] * 100,
        [0.5 * (k % 10 == 9) for k in range(500)],
    ],
    ids=["slow and fast", "a coarse encoder", "a dead stop", "glitches"],
)
def test_fresh_readings_all_pass(angles):
    assert not any(dropped(angles))


def test_repeats_are_dropped_and_a_rest_is_still_answered():
    held = [angle for angle in swing(200)[::4] for _ in range(4)]
    moving, resting = np.split(dropped(held + held[-1:] * 100), [200])
    assert moving[-40:].tolist() == [False, True, True, True] * 10
    assert 16 <= (~resting).sum() <= 25


@pytest.mark.parametrize("reading_period", [0.02, 0.033])
def test_a_slow_bus_behind_a_fast_broadcaster_is_tracked(reading_period):
    machine = replace(machines.qbmove(Random(3)), rate=1 / PERIOD)
    pilot, read = Autopilot(machine, 8.0), {}

    def broadcast(time, state):
        return pilot(time, read.setdefault(time // reading_period, state)._replace(stamp=time))

    times, errors = machine.run(broadcast, -0.5, 8.0)
    assert pilot.supervisor.last_fault == ""
    assert np.sqrt(np.mean(errors[times > 5.0] ** 2)) < 0.004
