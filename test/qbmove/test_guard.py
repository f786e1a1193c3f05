import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from flexjoint_adaptive.qbmove.guard import STEP_TIME, Guard

SPEED, PERIOD, EPS = 9.0, 0.005, 1e-9
ANY = st.floats(allow_nan=False, allow_infinity=False) | st.floats(-4, 4)
RANGE = st.tuples(st.floats(-3, 0.5), st.floats(-0.5, 3))
EVENTS = st.lists(
    st.tuples(st.none() | ANY, st.none() | ANY, st.sampled_from([0, 1e-4, PERIOD, 60, -1])),
    max_size=25,
)


def started(motors=(0.5, -0.5), limits=((-2.0, 2.0), (-2.0, 2.0))):
    guard = Guard(limits, 0.575, SPEED, 0.5)
    guard.restart(motors)
    return guard


def run(guard, steps, start=0.0):
    return [guard.step(start + n * PERIOD) for n in range(steps)]


def largest_step(path):
    return max(abs(b[i] - a[i]) for a, b in zip(path, path[1:], strict=False) for i in (0, 1))


@given(RANGE, RANGE, st.floats(-3, 3), st.floats(-0.3, 0.9), EVENTS)
def test_no_sequence_takes_a_motor_past_a_limit(first, second, middle, preset, events):
    """Nor further out, should it start outside."""
    try:
        guard = started((middle + preset, middle - preset), (first, second))
    except ValueError:
        assume(False)

    least = 0 if any(asked is not None for _, asked, _ in events) else min(preset, 0)

    def excess(motors):
        spread = (motors[0] - motors[1]) / 2
        pairs = zip((*motors, spread), (first, second, (least, 0.575)), strict=True)
        return max(max(low - x, x - high, 0) for x, (low, high) in pairs)

    now, inside = 0.0, excess(guard.motors) == 0
    for equilibrium, asked, gap in [*events, (None, None, PERIOD)]:
        guard.ask(equilibrium, asked)
        for _ in range(20):
            now += gap
            path = [guard.motors, guard.step(now)]
            assert largest_step(path) <= SPEED * STEP_TIME + EPS
            assert not inside or excess(path[1]) <= EPS
    assert excess(run(guard, 400, now)[-1]) <= EPS


def test_near_a_limit_the_equilibrium_gives_way_and_the_preset_stays():
    guard = started()
    guard.ask(5.0)
    assert run(guard, 300)[-1] == pytest.approx((2.0, 1.0))
    assert guard.in_force == ["position"]
    guard.ask(preset=3.0)
    assert run(guard, 100, 2.0)[-1] == pytest.approx((2.0, 0.85))
    assert guard.in_force == ["position", "preset"]
    assert not guard.moving


def test_a_preset_is_ramped_to():
    guard = started((0.3, 0.1))
    guard.ask(preset=0.5)
    path = [guard.motors, *run(guard, 200)]
    assert largest_step(path) == pytest.approx(0.5 * PERIOD)
    assert path[-1] == pytest.approx((0.7, -0.3))


def test_a_negative_preset_is_kept_until_one_is_asked_for():
    guard = started((-0.2, 0.2))
    guard.ask(5.0)
    path = run(guard, 300)
    assert path[-1] == pytest.approx((1.6, 2.0))
    guard.ask(preset=-0.1)
    path += run(guard, 100, 2.0)
    assert path[-1] == pytest.approx((2.0, 2.0))
    assert max(map(max, path)) <= 2.0 + EPS


@pytest.mark.parametrize(
    ("stalls", "rest"),
    [
        ([(0, 1, 1.0)], (1.0, 0.0)),
        ([(1, -1, 0.7)], (1.7, 0.7)),
        ([(0, 1, 1.3), (1, -1, 0.7)], (1.3, 0.7)),
        ([(1, -1, 2.5)], (2.0, 2.0)),
    ],
)
def test_stalled_motors_are_backed_off_to_without_a_jump(stalls, rest):
    guard = started((1.5, 0.5))
    guard.ask(1.0)
    for stall in stalls:
        guard.back_off(*stall)
    path = [guard.motors, *run(guard, 400)]
    assert path[-1] == pytest.approx(rest)
    assert largest_step(path) <= SPEED * STEP_TIME
    assert max(map(max, path)) <= 2.0 + EPS
    assert guard.in_force == ["stall"]


def test_the_fastest_tracking_passes_untouched_despite_jitter():
    guard = started()
    for n in range(300):
        asked = 1.5 * math.sin(8.25 / 1.5 * n * PERIOD)
        guard.ask(asked)
        assert guard.step(n * PERIOD + 0.002 * (n % 2)) == pytest.approx((asked + 0.5, asked - 0.5))


def test_neither_a_pause_nor_a_burst_buys_a_jump():
    guard = started()
    guard.ask(0.0)
    guard.step(0.0)
    for n in range(1000):
        guard.ask(1.5)
        guard.step(100.0 + n * 1e-6)
    assert guard.motors[0] - 0.5 == pytest.approx(SPEED * (STEP_TIME + 0.001), rel=0.01)


def test_a_distant_first_setpoint_is_approached_softly():
    guard = started()
    guard.ask(1.4)
    path = [guard.motors, *run(guard, 200)]
    assert largest_step(path[:10]) < 0.01
    assert path[-1] == pytest.approx((1.9, 0.9))


def test_a_restart_forgets_the_equilibrium_and_keeps_the_preset():
    guard = started()
    guard.ask(1.0, 0.2)
    guard.restart((-0.6, -1.0))
    assert not guard.moving
    guard.ask(preset=0.2)
    assert run(guard, 50)[-1] == pytest.approx((-0.6, -1.0))


@pytest.mark.parametrize("bad", [math.nan, math.inf])
def test_a_value_that_is_not_finite_changes_nothing(bad):
    guard = started()
    with pytest.raises(ValueError, match="finite"):
        guard.ask(1.0, bad)
    assert guard.step(0.0) == (0.5, -0.5)
