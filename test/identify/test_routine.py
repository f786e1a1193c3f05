"""An arm's calibration looks after the links that it only holds."""

import numpy as np
import pytest

from flexjoint_adaptive.identify._routine import Routine
from flexjoint_adaptive.identify._start import Start
from flexjoint_adaptive.identify.experiment import Abandoned
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.files import read_parameters

PERIOD = 0.02


def run(chosen, disturbance):
    """Links that stand at their setpoints, and a `disturbance` of them and of the time."""
    joints = Start(read_parameters(config_path("arm3"), "adaptive_controller")).robot.joints
    routine, path = Routine(joints, chosen, True, 0.5, lambda _: True), []
    routine.setpoints, run.path = [0.0] * 3, path
    while routine.moving:
        path.append(np.array(routine.setpoints))
        routine.step(path[-1] + disturbance(path[-1], PERIOD * len(path)), PERIOD, 1 / PERIOD)
    return np.array(path)


def test_the_joints_move_in_turn_and_then_together_without_a_jump():
    path = run([0, 2], lambda *_: 0.0)
    moving = np.diff(path, axis=0) != 0.0
    assert moving[:, [0, 2]].all(axis=1).sum() * PERIOD == pytest.approx(21.0, abs=0.5)
    assert (moving[:, 1].any(), abs(path).max() <= 0.3, abs(path[-1]).max() < 1e-3) == (0, 1, 1)
    assert abs(np.diff(path, axis=0)).max() < 3.1 * PERIOD


def test_a_motion_is_cut_down_for_a_held_link_that_it_swings():
    path = run([0], lambda sent, _: [0.0, 2.0 * sent[0], 0.0])
    assert 0.1 < 2.0 * abs(path[:, 0]).max() < 0.5


@pytest.mark.parametrize(
    ("time", "words"), [(12.0, "elbow swung out of its range"), (75.0, "elbow has gone over")]
)
def test_a_link_that_leaves_its_range_brings_all_to_a_gentle_stop(time, words):
    with pytest.raises(Abandoned, match=words):
        run([0, 2], lambda _, now: [0.0, 0.0, 0.9 * (now > time)])
    assert len(run.path) * PERIOD < time + 2.0
    assert abs(run.path[-1] - run.path[-2]).max() < 1e-3
