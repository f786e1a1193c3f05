"""Whole trajectories as clients send them. `Watched` checks steps and limits throughout."""

import numpy as np
import pytest
from clients import PLANNERS, as_request, time_optimal, with_pause
from motion_support import PUSH, SPEED, UPPER, Watched, limits, near, request

from flexjoint_adaptive.motion.request import MAX_POINTS, Refusal, Request

NAN = float("nan")


def moving():
    """Joint a halfway through a 2 s move to 1 rad."""
    reference = Watched()
    reference.send(request([2.0], [1.0]))
    reference.run(1.0)
    return reference


def test_joints_are_matched_by_name():
    reference = Watched()
    reference.send(Request(["b", "a"], [1.0, 2.0], [[0.0, 0.0], [0.2, 0.1]]))
    assert reference.sample(2.0)[0] == near([0.1, 0.2])


@pytest.mark.parametrize("times", [[1.0], [0.5, 1.0], [0.0, 0.01]])
def test_a_joint_that_is_left_out_brakes_and_holds(times):
    braked, reference = moving(), moving()
    braked.stop()
    goal = 0.5 if times[0] else 0.0
    reference.send(Request(["b"], times, [[goal]] * len(times)))
    reference.run()
    assert reference.at(9.0)[0] == near([braked.at(9.0)[0, 0], goal])


@pytest.mark.parametrize(
    ("message", "kind", "words"),
    [
        (Request(["a", "c"], [1], [[0, 0]]), "joints", "unknown joint 'c'; the joints are a, b"),
        (Request(["a", "a"], [1], [[0, 0]]), "joints", "'a' is named twice"),
        (Request([], [1], [[]]), "joints", "names no joint"),
        (Request(["a", "b"], [1], [[0]]), "goal", "1 position values for 2 joints"),
        (Request(["a"], [1, 2], [[0], []]), "goal", "point 1 has 0 position"),
        (Request(["a"], [1, 2], [[0]]), "goal", "2 times but 1 points"),
        (Request(["a"], [1], [[0]], [[0, 0]]), "goal", "2 velocity values"),
        (request([1], [NAN]), "goal", "position nan"),
        (request([1], [0], [np.inf]), "goal", "velocity inf"),
        (request([1], [0], [0], [NAN]), "goal", "acceleration nan"),
        (request([-1], [0]), "goal", "at -1 s"),
        (request([NAN], [0]), "goal", "at nan s"),
        (request([2, 1], [0, 0]), "goal", "times must increase"),
        (request([1, 1], [0, 0.5]), "goal", "times must increase"),
        (request([2], [2.4]), "goal", "2.4 rad at 2.000 s; its limits are -2.3 to 2.3"),
        (request([2], [1], [8]), "goal", "velocity of a is 8"),
        (request([0, 2], [1.0, 1.1]), "goal", "a gap of 0.5 rad"),
        (request([0], [1.0]), "goal", "a gap of 0.45"),
        (request([0.001], [1.5]), "goal", "too far for its velocity limit"),
        (request([0.001, 2], [1.5, 1.6]), "goal", "too far for its velocity limit"),
        (request([0.3], [2.2]), "goal", "this move needs 0.43 s"),
        (request([0.1], [0.9], streamed=False), "goal", "limit is"),
        (request([1, 1.2, 2.3], [-0.7, 0.7, 0.7]), "goal", "between 1.000 s and 1.200 s"),
        (request([2], [1], start=-4.0), "stamp", "ended at -2.000 s, but it is 1.000 s.*stamp 0"),
        (request([2], [1], start=1.8e9), "stamp", "stamp 0"),
        (request(range(MAX_POINTS + 1), []), "goal", "200001 points; at most 200000"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(message, kind, words):
    reference = moving()
    before = [reference.sample(time) for time in (1.0, 1.5, 3.0)]
    with pytest.raises(Refusal, match=words) as refusal:
        reference.send(message)
    assert refusal.value.kind == kind
    assert [reference.sample(time) for time in (1.0, 1.5, 3.0)] == before


def test_positions_alone_are_passed_on_time_and_without_stopping():
    reference = Watched()
    assert reference.send(request([0, 1, 2], [0, 0.1, 0.3])) == near(2.0)
    reference.run()
    assert reference.at(1.0)[:2, 0] == near([0.1, 0.225])
    assert reference.delay == 0.0


def test_a_position_given_twice_is_a_pause():
    reference = Watched()
    reference.send(request([1, 2, 3], [1, 1, 0]))
    assert reference.run().max() == near(1.0)


@pytest.mark.parametrize("fields", [1, 2, 3])
def test_a_second_goal_takes_over_in_mid_motion(fields):
    reference = moving()
    reference.send(request([1, 2], *([0.2, -0.5], [-0.6, 0], [0, 0])[:fields]))
    reference.run()
    assert [reference.at(t)[0, 0] for t in (2, 3)] == near([0.2, -0.5])


def test_a_slow_goal_does_not_carry_the_present_speed_on():
    reference = moving()
    reference.send(request([20.0], [0.6], streamed=False))
    assert reference.run().max() < 0.601


def test_a_plan_made_from_a_standstill_is_joined_while_moving():
    reference = moving()
    reference.send(request([0, 1, 2], [0.5, 0.2, 0], [0, -0.3, 0]))
    assert reference.run().max() < 0.6
    assert reference.at(2.0)[0, 0] == near(0.2)


@pytest.mark.parametrize("points", [([2], [1]), ([0, 1, 2], [0, 0.5, 1])])
@pytest.mark.parametrize("start", [99.0, 99.9, 100.0, 100.05, 101.5])
def test_times_count_from_the_stamp(points, start):
    reference = Watched(start=100.0)
    assert reference.send(request(*points, start=start)) == near(start + 2.0)
    reference.run()
    assert reference.at(start + 2.0)[0, 0] == near(1.0)
    assert start < 101 or reference.at(start)[0, 0] == near(0.0)


def test_the_old_motion_runs_until_a_future_stamp():
    reference = moving()
    planned = reference.at(1.4)
    reference.send(request([1, 2], [0.5, 0], start=1.5))
    assert reference.at(1.4) == near(planned)
    assert reference.run()[-1] == near(0.0)


def test_a_future_stamp_gives_time_to_reach_a_first_point():
    reference = Watched()
    reference.send(request([0, 1], [1.0, 1.2], start=2.0))
    reference.run()
    assert reference.at(2.0)[0, 0] == near(1.0)


def test_times_since_1970_lose_nothing():
    reference = Watched(start=1.8e9)
    reference.send(request([0, 1, 2], [0.005, 0.5, 1], start=1.8e9 - 0.01))
    assert reference.at(1.8e9 + 0.99)[0, 0] == near(0.5)


@pytest.mark.parametrize(
    "points",
    [
        ([0, 1], [0.01, 1]),
        ([0, 1], [0, 1], [0, 3e-3], [0, -0.7]),
        ([0, 0, 1, 1], [0, 0, 1, 1]),
        ([0, 0.5, 1, 1 + 1e-9], [0, 0.5, 1 - 1e-6, 1], [0, 1.5, 1e-4, 0]),
        ([0, 0.5, 1], [0, 0.5, 1], [0, None, 0]),
        (np.linspace(0, 1, 51), 0.5 - 0.5 * np.cos(np.linspace(0, np.pi, 51)), [0] * 51),
    ],
)
def test_a_planners_residue_does_no_harm(points):
    reference = Watched()
    assert reference.send(request(*points)) == near(1.0)
    path = reference.run()
    assert path[-1] == near(1.0)
    assert path.max() < 1.001


def test_a_first_point_may_lie_at_the_measured_link():
    message = request([0, 2], [0.15, 1])
    with pytest.raises(Refusal, match="gap"):
        Watched().send(message, [NAN, 0])
    reference = Watched()
    reference.send(message, [0.145, 0])
    assert reference.run()[-1] == near(1.0)


@pytest.mark.parametrize("positions", [[2.3 + 1e-6], [1.0, 2.3, 2.2], [2.29, 2.3, 2.295, 0]])
def test_a_position_limit_may_be_touched(positions):
    reference = Watched()
    reference.send(request(range(1, len(positions) + 1), positions))
    assert reference.run().max() == near(UPPER)


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize("spacing", [0.002, 0.1])
@pytest.mark.parametrize(("speed", "push"), [(SPEED, PUSH), (1.5, 3.0)])
@pytest.mark.parametrize("waypoints", [[0, UPPER], [0, 0.2], [0, 0.02], [0, -1.3, 0.4]])
def test_plans_at_their_own_limits_end_within_moveits_allowance(
    planner, spacing, speed, push, waypoints
):
    times, *rows = planner(waypoints, spacing, speed * 1.0005, push * 1.0005)
    reference = Watched(bounds=limits(speed=speed, push=push))
    reference.look_ahead = 0.05
    end = reference.send(request(times, *(row.round(7) for row in rows), streamed=False))
    assert reference.delay == near(end - times[-1])
    assert end < 1.1 * times[-1] + 0.35
    path = reference.run()
    assert path[-1] == near(waypoints[-1])
    assert [path.min(), path.max()] == pytest.approx([rows[0].min(), rows[0].max()], abs=0.03)


def test_two_plans_with_a_pause_between_them_rest_in_it():
    plan = with_pause(*(time_optimal(ends, 0.1, 2.0, 4.0) for ends in ([0, 1], [1, 0])), 3.0)
    reference = Watched()
    reference.send(as_request(plan))
    reference.run()
    time, position, *_ = reference.history
    assert abs(position[(time > 1.2) & (time < 3.9)] - 1.0).max() < 1e-3


def test_a_time_optimal_plan_that_starts_a_little_off_is_put_off():
    times, *rows = time_optimal([0, 2], 0.1)
    reference = Watched((0.01, 0))
    end = reference.send(request(times, *rows))
    assert reference.run()[-1] == near(2.0)
    assert reference.delay == near(end - times[-1])
    assert reference.delay < 0.2


@pytest.mark.parametrize("excess", [{"speed": 1.1 * SPEED}, {"push": 1.3 * PUSH}])
def test_a_plan_for_higher_limits_is_refused(excess):
    times, positions, *_ = time_optimal([0, -2, 2], 0.02, **{"speed": SPEED, **excess})
    with pytest.raises(Refusal, match="limit is"):
        Watched(bounds=limits(push=PUSH / 4 if "push" in excess else PUSH)).send(
            request(times, positions)
        )


def test_samples_that_start_and_end_at_speed_are_blended_in_and_out():
    times = np.linspace(0, 2 * np.pi / 3, 101)
    reference = Watched()
    assert reference.send(request(times, 0.4 * np.sin(3 * times))) < times[-1] + 0.05
    assert reference.run()[-1] == near(0.0)
    time, position, *_ = reference.history
    assert abs(position - 0.4 * np.sin(3 * time))[(time > 0.7) & (time < 1.6)].max() < 1e-6


def test_rounded_samples_do_not_shake_the_link():
    times = np.linspace(0, 4, 401)
    reference = Watched()
    reference.send(request(times, (0.5 - 0.5 * np.cos(np.pi * times)).round(3)))
    reference.run()
    time, *_, acceleration = reference.history
    assert abs(acceleration[time > 0.3]).max() < 1.3 * 0.5 * np.pi**2
    assert reference.delay < 0.1


@pytest.mark.parametrize("points", [([1], [0.5], [1]), ([0.5, 1], [0.1, 0.5], [0.5, 1])])
def test_a_final_velocity_is_met_and_then_braked(points):
    reference = Watched()
    reference.send(request(*points))
    assert 0.5 < reference.run()[-1] < 0.7
    assert reference.at(1.0)[:2, 0] == pytest.approx([0.5, 1.0], rel=0.01)


@pytest.mark.parametrize("points", [([2], [2.0]), ([0, 1, 2], [2.61, 2.5, 2.0])])
def test_a_link_outside_its_limits_can_move_in_but_not_out(points):
    reference = Watched((2.6, -3.0))
    for outwards in (request([1], [2.7]), request([1, 2], [0, 2.5])):
        with pytest.raises(Refusal, match="limits are"):
            reference.send(outwards)
    reference.send(request(*points))
    reference.run()
    assert reference.at(9.0)[0] == near([2.0, -3.0])


def test_a_long_trajectory_is_taken_in_slices_while_the_old_motion_goes_on():
    def slices(count):
        times = 0.01 * np.arange(count)
        reference = moving()
        message = request((times + 1).tolist(), np.cos(times).tolist())
        work, taken = reference.prepare(message, 1.0), 0
        try:
            while next(work) is None:
                taken += 1
        except StopIteration as done:
            assert reference.arrival == near(2.0)
            reference.splice(done.value, 1.2)
        assert reference.at(52.2)[0, 0] == near(np.cos(50.0))
        return taken

    assert slices(100_000) == pytest.approx(10 * slices(10_000), rel=0.05)
