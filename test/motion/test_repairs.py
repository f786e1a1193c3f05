"""Recordings, chunks and plans that break a limit: only what breaks it is changed."""

from math import pi, tau

import numpy as np
import pytest
from motion_support import UPPER, Watched, limits, near, request

from flexjoint_adaptive.motion.request import Refusal, Request


def wave(times):
    return 0.8 * np.sin(1.5 * times) ** 3


def codes(reference):
    return {(repair.code, repair.joint) for repair in reference.repairs}


def error(reference, times, angles, joint=0):
    return abs(np.array([reference.sample(time)[0][joint] for time in times]) - angles).max()


@pytest.mark.parametrize("spacing", [0.02, 0.1, 0.5])
@pytest.mark.parametrize(("way", "time"), [(2.0, 0.4), (1.0, 0.22)])
def test_a_hard_last_leg_changes_nothing_before_it(spacing, way, time):
    times = np.arange(0.0, 8 * pi + spacing, spacing)
    angles, speeds = wave(times), 3.6 * np.sin(1.5 * times) ** 2 * np.cos(1.5 * times)
    reference = Watched()
    rows = np.append(angles, angles[-1] + way), np.append(speeds, 0.0)
    reference.send(request(np.append(times, times[-1] + time), *rows, streamed=False))
    assert reference.run()[-1] == near(angles[-1] + way)
    assert error(reference, times[3:-1], angles[3:-1]) < 0.003
    assert 0.0 < reference.delay < 0.3


@pytest.mark.parametrize("start", [0.0, 3.0])
def test_after_a_hard_leg_the_plan_is_on_time_again_and_other_joints_always_are(start):
    times = np.array([start, start + 0.42, *np.arange(5.0, 10.0)])
    rows = np.array([[0.0, 2.0, 2.0, 1.0, 2.0, 1.0, 0.0], 0.1 * np.sin(times)]).T
    reference = Watched()
    reference.send(Request(["a", "b"], times, rows, 0.0 * rows, streamed=False))
    reference.run()
    assert error(reference, times[2:], rows[2:, 0]) < 1e-3
    assert error(reference, times, rows[:, 1], joint=1) < 0.003
    assert reference.delay < 0.01


def test_a_repeated_frame_is_smoothed_for_its_joint_alone():
    times = np.arange(190) / 30
    rows = np.array([wave(times), 0.5 * wave(times)]).T
    rows[82, 0] = rows[81, 0]
    reference = Watched(bounds=limits(push=20.0))
    reference.send(Request(["a", "b"], times, rows, streamed=False))
    reference.run()
    assert codes(reference) == {("smoothed", "a")}
    assert error(reference, times[9:-9], wave(times)[9:-9]) < 0.012
    assert error(reference, times[9:-9], rows[9:-9, 1], joint=1) < 1e-3


def test_noise_is_taken_out_and_the_last_point_is_kept():
    times = np.arange(190) / 30
    angles = wave(times) + np.random.default_rng(0).normal(0.0, 0.01, len(times))
    reference = Watched()
    reference.send(request(times, angles, streamed=False))
    assert reference.run()[-1] == pytest.approx(angles[-1])
    time, _, _, acceleration = reference.history
    assert acceleration[(time > 0.4) & (time < 6.0)].std() < 4.0  # The wave has 2.9, its noise 22.


def test_an_episode_that_leans_on_a_limit_is_clipped_but_a_planners_path_is_not():
    times = np.arange(64) / 30
    angles = (UPPER + 0.1) * np.sin(1.5 * times) ** 2
    reference = Watched()
    with pytest.raises(Refusal, match="limits are"):
        reference.send(request(times, angles, np.gradient(angles, times), streamed=False))
    reference.send(request(times, angles, streamed=False))
    assert reference.run().max() == near(UPPER)
    assert ("clipped", "a") in codes(reference)


@pytest.mark.parametrize("points", [([2], [2.3], [1]), ([1, 2], [1, 2.3], [1, 2]), ([2], [1], [6])])
def test_a_final_speed_that_the_limits_do_not_allow_is_cut(points):
    reference = Watched()
    reference.send(request(*points))
    assert points[1][-1] - 1e-9 <= reference.run()[-1] <= UPPER + 1e-9


@pytest.mark.parametrize(
    "spoil",
    [
        lambda times: 1.0 * (times > 1.0),
        lambda times: 0.4 * np.sin(30.0 * times),
        lambda times: 0.5 + 0.0 * times,
        lambda times: np.degrees(wave(times)),
    ],
)
def test_samples_far_beyond_the_limits_or_far_away_are_refused(spoil):
    times = np.arange(200) / 100
    with pytest.raises(Refusal, match="limit"):
        Watched().send(request(times, spoil(times)))


def endless(position):
    return Watched((position, 0.0), limits(upper=1e6))


@pytest.mark.parametrize("turns", [-2, 0, 1, 7])
def test_a_continuous_joint_takes_a_goal_in_any_turn_the_short_way(turns):
    reference = endless(3.0)
    reference.send(request([1.0, 3.0], np.array([-3.0, 1.0]) + turns * tau, streamed=False))
    assert reference.run()[-1] == near(1.0 + tau)  # Later legs keep their length.
    assert reference.at(1.0)[0, 0] == near(tau - 3.0)


def test_a_continuous_joint_follows_samples_and_streams_that_wrap():
    times = np.arange(300) / 30
    wrapped = (0.2 * times**2 + pi) % tau - pi
    played, streamed = endless(0.0), endless(0.0)
    played.send(request(times, wrapped))
    for angle in wrapped:
        streamed.send(request([0.0], [angle]))
        streamed.run(1 / 30)
    assert [played.run()[-1], streamed.run()[-1]] == near([0.2 * times[-1] ** 2] * 2)
