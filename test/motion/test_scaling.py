"""Speed scaling and pauses. `Watched` checks steps and limits throughout."""

import numpy as np
import pytest
from clients import as_request, time_optimal
from motion_support import Watched, near, request

from flexjoint_adaptive.motion.request import Request


def scale(reference, rate):
    reference.change(lambda: reference.scale(rate, reference.now))


def circle(seconds=4.0, **options):
    times = np.linspace(0.0, seconds, round(20 * seconds) + 1)
    angles = 2 * np.pi * (times / seconds - np.sin(2 * np.pi * times / seconds) / (2 * np.pi))
    rows = np.array([np.sin(angles), 1.0 - np.cos(angles)]).T
    return Request(["a", "b"], times, rows, streamed=False, **options)


@pytest.mark.parametrize("rate", [1.0, 0.5, 0.1])
def test_a_plan_takes_as_much_longer_as_its_clock_is_slow(rate):
    reference = Watched()
    scale(reference, rate)
    assert reference.send(circle()) == pytest.approx(4.0 / rate, rel=0.02)
    assert reference.at(2.0 / rate)[0] == pytest.approx([0.0, 2.0], abs=0.18)
    reference.run()
    assert reference.delay < 0.01


def test_the_path_is_kept_through_any_changes_of_rate():
    reference, random, radii = Watched(), np.random.default_rng(0), []
    reference.send(circle())
    while reference.now < reference.arrival:
        scale(reference, random.choice([0.0, 0.3, 1.0, random.random()]))
        reference.run(random.choice([0.02, 0.3, 0.8]))
        radii.append(np.hypot(*(reference.at(reference.now)[0] - [0.0, 1.0])))
    assert radii == pytest.approx([1.0] * len(radii), abs=0.002)
    assert reference.run()[-1] == near(0.0)


def test_a_pause_rests_and_the_plan_goes_on_from_there():
    reference = Watched()
    reference.send(circle())
    reference.run(1.5)
    scale(reference, 0.0)
    reference.run(0.7)
    assert np.ptp(reference.run(5.0)) == 0.0
    assert reference.arrival == np.inf
    scale(reference, 1.0)
    assert reference.arrival == pytest.approx(4.0 + 5.7, abs=0.03)
    reference.run(1.0)
    assert reference.behind(reference.now) == pytest.approx(5.7, abs=0.03)


@pytest.mark.parametrize("message", [circle(), request([0.0], [0.03]), request([1.0], [0.4])])
def test_what_comes_in_a_pause_waits_for_its_end(message):
    reference = Watched()
    scale(reference, 0.0)
    reference.send(message)
    assert abs(reference.run(3.0)).max() < 1e-9
    scale(reference, 1.0)
    assert reference.run()[-1] == near(message.positions[-1][0])


def test_a_stream_stands_in_a_pause_and_returns_gently_to_its_leader():
    reference = Watched()
    for k in range(300):
        if k in (50, 150):
            scale(reference, float(k == 150))
        reference.send(request([0.0], [0.005 * k], unhurried=True))
        reference.run(0.02)
    time, position, velocity, _ = reference.history
    assert np.ptp(position[(time > 1.6) & (time < 3.0)]) < 1e-5
    assert velocity.max() < 2.5
    assert reference.run()[-1] == near(1.495)


def test_a_plan_that_is_stopped_in_a_pause_stays_stopped():
    reference = Watched()
    reference.send(circle())
    reference.run(1.5)
    scale(reference, 0.0)
    reference.run(1.0)
    reference.stop()
    scale(reference, 1.0)
    assert np.ptp(reference.run(3.0)) < 1e-9


def test_a_plan_with_a_later_stamp_takes_its_turn_on_the_slowed_clock():
    reference = Watched()
    reference.send(request([0, 1, 2, 3], [0, 0.5, 1.0, 1.5], [0, 0.5, 0.5, 0.5], [0] * 4))
    scale(reference, 0.5)
    reference.run(2.0)
    start = 2.0 + reference.behind(2.0)
    reference.send(request([0, 1, 2], [1.0, 1.5, 2.0], [0.5, 0.5, 0], [0] * 3, start=start))
    reference.run()
    time, _, velocity, _ = reference.history
    assert velocity[(time > 2.2) & (time < 5.5)] == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize("when", [0.05, 0.2, 0.5, 0.8])
def test_a_plan_at_its_limits_keeps_them_through_a_pause(when):
    reference = Watched()
    reference.send(as_request(time_optimal([0, 2, -2], 0.02)))
    for rate, seconds in ((1.0, when), (0.0, 1.0), (0.9, 0.3), (1.0, None)):
        scale(reference, rate)
        reference.run(seconds)
    assert reference.at(reference.now)[0, 0] == near(-2.0)
