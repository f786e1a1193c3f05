"""Streams of single points, as sliders and teleoperation send them."""

import gc
import sys

import numpy as np
import pytest
from motion_support import UPPER, Watched, limits, near, request

from flexjoint_adaptive.motion.reference import Reference
from flexjoint_adaptive.motion.request import Refusal, Request

SENDERS = [(10, 0.1), (10, 0.5), (50, 0.02), (50, 0.1), (200, 0.005), (200, 0.0)]


def stream(reference, signal, rate, duration, seconds, age=None):
    """Send `signal` with some jitter; returns how many points were refused."""
    random, refused = np.random.default_rng(rate), 0
    for k in range(1, round(seconds * rate) + 1):
        start = None if age is None else reference.now - age
        try:
            reference.send(request([duration], *([x] for x in signal(k / rate)), start=start))
        except Refusal:
            refused += 1
        reference.run((k + random.uniform(-0.15, 0.15)) / rate - reference.now)
    return refused


@pytest.mark.parametrize(("rate", "duration"), SENDERS)
def test_positions_are_followed_closely_and_never_overshot(rate, duration):
    reference = Watched()
    assert not stream(reference, lambda t: [min(1.5 * t, 1.8)], rate, duration, 1.2)
    assert reference.at(reference.now)[0, 0] > 1.8 - 1.5 * max(0.08, 2 / rate, duration / 2)
    assert reference.run()[-1] == pytest.approx(1.8)
    time, position, velocity, _ = reference.history
    assert position.max() <= 1.8 + 1e-9
    assert velocity.min() > -0.01
    assert velocity[(time > 0.6) & (time < 1.1)] == pytest.approx(1.5, rel=0.2)


@pytest.mark.parametrize(("rate", "duration"), SENDERS)
def test_a_stream_with_velocities_that_breaks_off_is_braked(rate, duration):
    reference = Watched()
    assert not stream(reference, lambda t: [0.7 * t, 0.7], rate, duration, 1.0)
    assert reference.end_time < reference.now + 2 * max(duration, 1 / rate) + 0.2
    assert 0.7 - 1e-9 <= reference.run()[-1] < 0.75


@pytest.mark.parametrize("with_velocity", [False, True])
@pytest.mark.parametrize("rate", [10, 100])
def test_a_fast_stream_into_the_limit_stops_on_it(rate, with_velocity):
    def signal(t):
        return [min(4 * t, UPPER), 4.0 * (4 * t < UPPER)][: 1 + with_velocity]

    reference = Watched()
    assert stream(reference, signal, rate, 1 / rate, 0.8) <= 1
    assert reference.run()[-1] == pytest.approx(UPPER)


def test_a_stream_faster_than_the_limits_falls_behind_only_so_far():
    reference = Watched()
    assert not stream(reference, lambda t: [2 * np.sin(4 * t) * min(t, 1)], 50, 0.02, 4.0)
    assert reference.end_time < reference.now + 1.2
    assert reference.run()[-1] == pytest.approx(2 * np.sin(16))


def test_stamps_that_are_older_than_the_points_duration_are_no_fault():
    reference = Watched()
    assert not stream(reference, lambda t: [0.5 * t], 100, 0.01, 0.5, age=0.02)
    assert reference.run()[-1] == pytest.approx(0.25)


def test_a_slider_that_repeats_its_target_arrives_on_time():
    reference = Watched()
    assert not stream(reference, lambda t: [1.0], 10, 1.0, 1.1)
    assert reference.at(1.0)[0, 0] == near(1.0)


def test_one_wild_point_in_a_stream_is_refused():
    reference = Watched()
    assert stream(reference, lambda t: [2.0 if t == 0.25 else 0.2 * t], 100, 0.01, 0.5) == 1
    reference.run()
    assert reference.history[1].max() == pytest.approx(0.1)


def test_a_far_target_is_approached_within_the_limits_once_it_is_repeated():
    reference = Watched()
    assert stream(reference, lambda t: [1.0], 20, 0.001, 1.0) == 1
    path = reference.run()
    assert path[-1] == path.max() == near(1.0)


def test_a_slider_for_each_joint_leaves_the_other_on_its_way():
    reference = Watched()
    for name, position in (("a", 0.5), ("b", -0.4), ("a", 0.6)):
        reference.send(Request([name], [1.0], [[position]]))
        reference.run(0.1)
    reference.run()
    assert reference.at(9.0)[0] == pytest.approx([0.6, -0.4])


@pytest.mark.parametrize("fields", [1, 2])
@pytest.mark.parametrize("offsets", [[0.02, 0.04], np.arange(10) * 0.02])
def test_a_stream_of_short_trajectories_is_followed(offsets, fields):
    reference = Watched()
    for _ in range(50):
        times = reference.now + np.array(offsets)
        reference.send(request(offsets, *(0.8 * times, 0.8 + 0 * times)[:fields]))
        reference.run(0.02)
    assert reference.at(1.0)[:2, 0] == pytest.approx([0.8, 0.8], abs=0.07)


def test_a_stream_stamped_far_ahead_does_not_pile_up(monkeypatch):
    monkeypatch.setattr("flexjoint_adaptive.motion.reference.MOST_WAITING", 20)
    assert 20 < stream(Watched(), lambda t: [0.1 * t], 100, 0.01, 0.5, age=-3600.0) < 50


def size_of(root):
    seen, waiting, size = set(), [root], 0
    while waiting:
        item = waiting.pop()
        if id(item) not in seen and not isinstance(item, type):
            seen.add(id(item))
            size += sys.getsizeof(item) + getattr(item, "nbytes", 0)
            waiting.extend(gc.get_referents(item))
    return size


def test_memory_is_flat_over_an_hour_of_points():
    reference, sizes = Reference(["a"], limits(1), [0.0]), []
    for k in range(7200):
        reference.follow(request([0.5], [np.sin(0.1 * k)]), 0.5 * k)
        if k in (300, 7199):
            sizes.append(size_of(reference))
    assert reference.sample(3601.0)[0] == pytest.approx([np.sin(719.9)])
    assert sizes[1] < 1.1 * sizes[0]
