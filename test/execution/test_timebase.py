"""Steps come from stamps that can be trusted, else from arrivals; thinning loses nothing."""

import numpy as np
import pytest

from flexjoint_adaptive._core.sensing.timebase import Thinner, TimeBase

EVEN = 0.005 * np.arange(2000)
NOISE = np.random.default_rng(1).random(2000)


def steps(stamps, arrivals):
    clock = TimeBase(0.005)
    return np.array([clock.advance(*pair) for pair in zip(stamps, arrivals, strict=True)])


@pytest.mark.parametrize("pace", [0.05, 1.0, 20.0])
def test_good_stamps_are_followed_at_any_pace_of_their_clock(pace):
    stamps = 1.7e9 + EVEN + 0.003 * NOISE
    assert steps(stamps, EVEN / pace)[1:] == pytest.approx(np.diff(stamps))


def test_lost_frames_count_in_full():
    times = np.delete(EVEN, range(500, 520))
    assert steps(times, times)[500] == pytest.approx(0.105)


def test_frames_lost_from_a_burst_after_a_stall_count_in_full():
    arrivals = np.where((EVEN > 2.0) & (EVEN < 2.3), 2.3, EVEN)
    lost = range(410, 440)
    assert steps(np.delete(EVEN, lost), np.delete(arrivals, lost))[410] == pytest.approx(0.155)


@pytest.mark.parametrize(
    "stamps",
    [0 * EVEN, 0 * EVEN + 7, 100 - EVEN, 1e6 * NOISE, EVEN + 0.1 * NOISE, 1e3 * EVEN, 1e-6 * EVEN,
     np.floor(EVEN * 10) / 10, np.floor(EVEN * 100 + 1e-6) / 100],
    ids=["zero", "frozen", "backwards", "wild", "noisy", "ms", "tiny", "10 Hz", "100 Hz"],
)  # fmt: skip
@pytest.mark.parametrize("arrivals", [EVEN + 0.004 * NOISE, np.ceil(EVEN * 50 + 1e-6) / 50])
def test_bad_stamps_give_way_to_smoothed_arrivals(stamps, arrivals):
    taken = steps(stamps, arrivals)
    assert taken.min() >= 0.0
    assert taken.max() < 0.1
    assert taken[300:] == pytest.approx(0.005, rel=0.03)


@pytest.mark.parametrize("jump", [1e3, -1e3, 0.5, -0.5])
@pytest.mark.parametrize("frames", [slice(900, 901), slice(900, None)], ids=["once", "for good"])
def test_a_jump_of_the_stamps_counts_as_one_usual_step(jump, frames):
    stamps = 1e4 + EVEN
    stamps[frames] += jump
    assert steps(stamps, EVEN / 10) == pytest.approx(0.005)


def test_a_repeated_frame_is_no_step():
    stamps = np.insert(EVEN, 900, EVEN[899])
    assert steps(stamps, stamps)[899:902] == pytest.approx([0.005, 0.0, 0.005])


@pytest.mark.parametrize(
    ("stamp", "clock", "instant", "ahead"),
    [(1e9, 1e9 + 0.003, 1e9 + 1, 1.0), (5.0, 1e9, 1e9 + 1, 1.0), (5.0, 1e9, 6.5, 1.5),
     (1e9 + 1.5, 1e9, 1e9 + 1, 1.0)],
)  # fmt: skip
def test_an_instant_is_mapped_from_the_clock_it_is_on(stamp, clock, instant, ahead):
    base = TimeBase(0.005)
    base.advance(stamp, 0.0)
    assert base.from_clock(instant, clock) - base.time == pytest.approx(ahead)


@pytest.mark.parametrize("rate", [100, 199, 200, 210, 250, 333, 400, 500, 1000])
def test_any_stream_is_thinned_to_the_rate(rate):
    thinner = Thinner(200.0)
    times = (np.arange(2000) + 0.9 * NOISE) / rate
    passed = sum(thinner.passes(time, 1 / rate) for time in times)
    assert passed / times[-1] == pytest.approx(min(rate, 200), rel=0.01)


def test_a_bunched_stream_at_the_rate_loses_nothing():
    thinner = Thinner(200.0)
    times = [0.03 * bunch + 0.0002 * k for bunch in range(100) for k in range(6)]
    assert all(thinner.passes(time, 0.005) for time in times)


def test_overtaken_frames_are_dropped_and_the_stamps_stay_trusted():
    arrivals = EVEN + np.random.default_rng(2).normal(0.02, 0.005, len(EVEN))
    order = arrivals.argsort()
    times = steps(EVEN[order], arrivals[order]).cumsum()
    assert times - times[0] == pytest.approx(np.maximum.accumulate(EVEN[order]) - EVEN[order[0]])
