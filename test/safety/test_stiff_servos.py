"""Servos with no spring but their own gain, whose rotors the URDF does not know."""

from random import Random

import pytest

from flexjoint_adaptive.benchmark.machines.runs import Autopilot, compare
from flexjoint_adaptive.benchmark.machines.table import kinds

STIFF = kinds().get("SO-101, stiff servos")
pytestmark = pytest.mark.skipif(not STIFF, reason="MuJoCo or the public URDFs are not installed")


@pytest.mark.parametrize("guess", [5.0, 1000.0])
def test_the_published_so101_stays_precise(guess):
    machine = STIFF(Random(0), guess)
    pilot = Autopilot(machine, 50.0)
    times, errors = machine.run(pilot, -0.5, 50.0)
    assert abs(errors[times > 10.0]).max() < 0.005
    assert {event.code for event in pilot.supervisor.log.events} <= {"started", "unheard"}


def test_a_guess_that_is_500_times_too_soft_mostly_recovers_and_ends_no_worse_than_direct():
    results = [compare(STIFF(Random(seed), 2.0), 20.0, 12.0) for seed in range(5)]
    shares = sorted(ours.rms / direct.rms for ours, direct, _ in results)
    assert (shares[2] < 0.2, shares[-1] < 1.1) == (True, True)
    assert not any(result.fault for result in results)
