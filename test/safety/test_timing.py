"""States and setpoints that stop, get lost or repeat."""

import math
from dataclasses import replace

import numpy as np
import pytest
from field_faults import WAVES, User, qbmove

from flexjoint_adaptive import Outcome
from flexjoint_adaptive.benchmark.machines import _changes as changes
from flexjoint_adaptive.benchmark.machines._changing import Case, judge
from flexjoint_adaptive.sim._harness import Trouble


@pytest.mark.parametrize("held", [{"stalled": True}, {"state_delay": math.inf}])
@pytest.mark.parametrize("start", [7.5, 8.0])
def test_a_goal_survives_states_that_a_new_viewer_holds_up(held, start):
    user = User(replace(qbmove(), troubles=[Trouble(start, start + 0.33, **held)])).warm_up()
    goal = user.tracker.move_to({user.joints[0]: 0.8}, 3.0)
    assert user.run(4.0)[-1] == pytest.approx(0.8, abs=0.005)
    assert goal.outcome is Outcome.SUCCEEDED


def test_feedforward_goes_on_while_no_state_comes():
    ours, direct, *_ = judge(Case(changes.late(qbmove(), 0.33, state_delay=math.inf), 0.33))
    assert ours.peak < direct.peak / 10


def test_lost_setpoints_end_in_no_step():
    ours, direct, *_ = judge(Case(changes.late(qbmove(), 1.0, command_delay=math.inf), 1.0))
    assert ours.peak < 1.25 * direct.peak
    assert ours.speed < direct.speed / 2


def test_angles_that_are_read_at_10_hz_and_sent_at_200_are_no_worse_than_direct():
    user, seen = User(qbmove()), []

    def stale(angles):
        seen.append(angles)
        return seen[(len(seen) - 1) // 20 * 20]

    user.spoil, times = stale, np.arange(0.05, 12.0, 0.05)
    user.run(0.5)
    user.tracker.follow(times, [WAVES.sample(time)[0] for time in times])
    wanted = [WAVES.sample(time)[0][0] for time in np.arange(2000) / 200]
    direct = User(qbmove(), direct=True).run(10.0, lambda time: WAVES.sample(time)[0])
    ours, direct = (np.std((links[:2000] - wanted)[1000:]) for links in (user.run(10.0), direct))
    assert ours < 1.25 * direct
