"""Braking, giving way and starting anew."""

import numpy as np
import pytest
from clients import time_optimal
from motion_support import UPPER, Watched, request

from flexjoint_adaptive.motion.request import Request


def cruising():
    reference = Watched()
    reference.send(request([1, 2, 3], [0.5, 1.5, 2.0], [1, 1, 0], [0, 0, 0]))
    reference.run(1.5)
    return reference


@pytest.mark.parametrize("stop", [Watched.stop, lambda r: r.send(Request([], [], []))])
def test_a_brake_from_one_radian_a_second_is_short_and_gentle(stop):
    reference = cruising()
    assert stop(reference) < 2.01
    path = reference.run()
    assert (np.diff(path) >= -1e-12).all()
    assert 1.0 < path[-1] < 1.25
    time, _, _, acceleration = reference.history
    assert abs(np.diff(acceleration) / np.diff(time)).max() < 50.0


def test_braking_again_and_again_does_not_creep():
    reference = cruising()
    reference.stop()
    rests = reference.at(9.0)[0]
    for _ in range(8):
        reference.run(0.03)
        reference.stop()
    assert reference.at(9.0)[0] == pytest.approx(rests, abs=1e-6)


@pytest.mark.parametrize("moment", np.linspace(0.01, 0.6, 30))
def test_a_brake_anywhere_in_a_dash_for_the_limit_stays_within_it(moment):
    reference = Watched()
    reference.send(request(*time_optimal([0, UPPER], 0.01)))
    reference.run(moment)
    reference.stop()
    assert reference.run().max() <= UPPER + 1e-8


@pytest.mark.parametrize(("position", "rests"), [(0.2, 0.2), (5.0, UPPER)])
def test_move_to_stops_and_goes_there_within_the_limits(position, rests):
    reference = cruising()
    reference.change(lambda: reference.move_to([position, -0.1], reference.now))
    reference.run()
    assert reference.at(99.0)[0] == pytest.approx([rests, -0.1])


def test_after_a_reset_it_stands_still_at_every_time():
    reference = cruising()
    reference.reset([0.3, 0.4])
    for time in (-5.0, 1.5, 1e9):
        assert reference.sample(time) == ([0.3, 0.4], [0.0, 0.0], [0.0, 0.0])
    with pytest.raises(ValueError, match="finite"):
        reference.reset([np.nan, 0.0])
