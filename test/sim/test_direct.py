import numpy as np
import pytest

from flexjoint_adaptive.benchmark.tracking.baselines import Pids, race
from flexjoint_adaptive.benchmark.tracking.trials import SETTLING, draw_trials
from flexjoint_adaptive.control.law import Measurement
from flexjoint_adaptive.sim._shipped import JOINT, shipped_controller
from flexjoint_adaptive.sim.motions import Waves


def test_the_direct_law_sends_the_reference_and_is_the_benchmarks_direct():
    (trial,), controller = draw_trials(0, 1), shipped_controller("paper", changes={"law": "direct"})
    record = trial.run(controller).between(SETTLING)
    assert record.setpoint == pytest.approx(record.reference)
    (((error,), _),) = race(trial, controller.law.robot, [Pids(np.zeros((1, 4)))])
    assert record.rms_error() == pytest.approx(error, rel=0.01)


@pytest.mark.parametrize(("given", "speed"), [(None, 0.5), ([float("nan")], 0.5), ([0.7], 0.7)])
def test_it_needs_no_motors_and_gives_goals_the_links_speed(given, speed):
    changes = {"law": "direct", f"motors.{JOINT}": None, f"gains.{JOINT}.kp": 2.0}
    controller = shipped_controller("paper", changes=changes)
    for time in np.linspace(0.0, 1.0, 201):
        controller.step(Measurement(time, [0.5 * time], given), Waves([[]]))
    assert controller.velocity == pytest.approx([speed])
    assert controller.sliding_error == pytest.approx([speed + 2.0 * 0.5])
