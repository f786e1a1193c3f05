"""joint_trajectory_controller's own numeric checks, and the pieces that curves are built from."""

import numpy as np
import pytest
from motion_support import Watched, request

from flexjoint_adaptive.motion.curve import Curve, rest
from flexjoint_adaptive.motion.limits import MotionLimits, extremes
from flexjoint_adaptive.motion.spline import complete
from flexjoint_adaptive.player.paper import PERIOD, paper_motion
from flexjoint_adaptive.slices import finish

STILL = rest([0.0])


def spline(times, rows, first=None, last=None):
    """The sampler of one joint, for rows of position and perhaps velocity and acceleration."""
    given = np.array([[*row, np.nan, np.nan][:3] for row in rows])[:, :, None]
    curve = Curve.through(times, finish(complete(np.array(times, float), given, first, last)))
    return lambda time: curve.state(time)[:, 0]


def close(*values, to=1e-8):
    return pytest.approx(values, abs=to)


def test_points_on_a_line_give_the_line():
    sample = spline([0, 1, 2, 3], [[0], [1], [2], [3]])
    assert sample(0.5) == close(0.5, 1, 0)
    assert [sample(t)[0] for t in (1.5, 2.5, 3.125, 30)] == close(1.5, 2.5, 3, 3)


@pytest.mark.parametrize("rows", [[[0, -2], [4, 10]], [[0, -2, 7], [4, 10]], [[0, -2], [4, 10, 7]]])
def test_velocities_give_the_cubic_and_a_lone_acceleration_is_ignored(rows):
    sample = spline([1, 3], rows)
    assert sample(1) == close(0, -2, 0)
    assert sample(1 + 2**0.5) == close(0, 4, 8.48528137)
    assert sample(3) == close(4, 10, 12)


def test_accelerations_give_the_quintic():
    assert spline([1, 3], [[0, 24, -100], [0, 4, 0]])(2) == close(0, -6, 10)


def test_positions_alone_get_the_velocities_of_a_spline_from_rest_to_rest():
    sample = spline([0, 0.1, 0.2], [[0], [0.1], [0.3]], STILL, STILL)
    assert [sample(t)[1] for t in (0, 0.1, 0.2)] == close(0, 2.25, 0, to=1e-9)


def test_cubics_that_disagree_keep_their_points_and_lose_their_step():
    sample = spline([0, 1, 2], [[0, 0], [1, 0], [1.5, 0]])
    assert sample(1)[:2] == close(1, 0)
    assert sample(1 - 1e-9) == close(*sample(1 + 1e-9), to=1e-6)


def test_a_long_spline_fitted_in_slices_is_the_whole_one():
    from scipy.interpolate import CubicSpline

    random = np.random.default_rng(0)
    times, positions = np.cumsum(random.uniform(0.05, 0.2, 1500)), random.normal(size=1500)
    sample = spline(times, positions[:, None], STILL, STILL)
    whole = CubicSpline(times, positions, bc_type="clamped")
    assert [sample(t)[1] for t in times] == close(*whole(times, 1), to=1e-6)


def test_the_bounds_of_a_curve_enclose_it_tightly():
    states = np.random.default_rng(1).normal(size=(2, 3, 200))
    curve = Curve.through([0.0, 0.7], states)
    samples = curve.states(np.linspace(0.0, 0.7, 2001))
    low, high, speed, push = (bound[0] for bound in extremes(curve))
    assert (low <= samples[:, 0].min(axis=0) + 1e-12).all()
    assert (high >= samples[:, 0].max(axis=0) - 1e-12).all()
    for bound, order in ((speed, 1), (push, 2)):
        ratio = bound / abs(samples[:, order]).max(axis=0)
        assert 1 - 1e-12 <= ratio.min() <= ratio.max() < 1.06


@pytest.mark.parametrize("joints", [1, 3])
def test_samples_are_consistent_lists_of_floats_that_the_caller_may_keep(joints):
    reference = Watched([0.0] * joints)
    reference.send(request([0.5, 1.0, 2.0], [0.3, -0.2, 1.0]))
    for time in (0.2, 0.77, 1.9):
        slope = (reference.at(time + 1e-6) - reference.at(time - 1e-6)) / 2e-6
        assert slope[:2, 0] == close(*reference.at(time)[1:, 0], to=1e-6)
    for time in (1.0, 9.0):
        first = reference.sample(time)
        assert {type(value) for row in first for value in row} == {float}
        first[0][0] = first[1][0] = 99.0
        assert 99.0 not in reference.at(time)


def test_the_paper_motion_fades_in_and_out_and_has_the_published_shape():
    states = np.array([paper_motion(t, end=26.0) for t in np.arange(0.0, 26.0005, 1e-3)])
    assert abs(states[[0, -1]]).max() < 1e-9
    assert abs(states).max(axis=0) == pytest.approx([3.03, 7.6, 24.9], rel=0.005)
    assert abs(np.gradient(states[:, :2], 1e-3, axis=0) - states[:, 1:])[1:-1].max() < 0.01
    angle = 2 * np.pi * 5.0 / PERIOD
    assert paper_motion(5.0, 0.5)[0] == pytest.approx(
        np.pi / 4 * (np.sin(4 * angle) + np.sin(angle))
    )


@pytest.mark.parametrize("row", [(1, -1, 1, 1), (-1, 1, 0, 1), (-1, 1, 1, np.nan)])
def test_unfit_limits_are_refused(row):
    with pytest.raises(ValueError, match="limits need"):
        MotionLimits(*([value] for value in row))
