"""Servos with no spring but their own gain, whose rotors the URDF does not know."""

from random import Random

import pytest

from flexjoint_adaptive.benchmark.machines.runs import Autopilot
from flexjoint_adaptive.benchmark.machines.table import kinds


@pytest.mark.parametrize("guess", [5.0, 1000.0])
def test_the_published_so101_stays_precise(guess):
    if "SO-101, stiff servos" not in kinds():
        pytest.skip("MuJoCo or the public URDFs are not installed")
    machine = kinds()["SO-101, stiff servos"](Random(0), guess)
    pilot = Autopilot(machine, 50.0)
    times, errors = machine.run(pilot, -0.5, 50.0)
    assert abs(errors[times > 10.0]).max() < 0.005
    assert {event.code for event in pilot.supervisor.log.events} <= {"started", "unheard"}
