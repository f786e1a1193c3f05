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


@pytest.mark.parametrize("seed", range(4))
def test_a_guess_that_is_500_times_too_soft_ends_no_worse_than_direct(seed):
    ours, direct, fault = compare(STIFF(Random(seed), 2.0), 20.0, 12.0)
    assert (ours.rms < 1.1 * direct.rms, fault) == (True, "")
