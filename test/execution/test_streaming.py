"""Leader arms, policies and keyboards through `Tracker`, in a closed loop beside direct."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from bench import parameters
from field_faults import User, bus_servo, qbmove

from flexjoint_adaptive import Outcome
from flexjoint_adaptive.benchmark.machines import _clients as clients
from flexjoint_adaptive.benchmark.machines._clients import Client, Message
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig

MOST = {"a stream": 0.04, "a stream behind 80 ms": 0.09, "noisy chunks": 0.009}


@pytest.mark.parametrize(("case", "most"), [*MOST.items(), ("overshoot at a stop", 0.03)])
def test_streams_and_chunks_are_followed_closely(case, most):
    ours, _, refused = clients.measure(case, 0, 0)
    assert (ours < most, refused) == (True, 0)


def two_joints(**changes):
    def build():
        return QbmoveRig(*(Plant(PlantFigures(), preset=0.45) for _ in "ab"))

    return User(replace(qbmove(), build=build, told=parameters(**changes)))


def count(user, code):
    return sum(event.code == code for event in user.tracker.events)


@pytest.mark.parametrize("kind", ["noisy", "sent again", "even"])
def test_prediction_helps_streams_of_any_make(kind):
    random = Random(0)
    angle = clients.sines(random)
    client = {
        "noisy": clients.leader(lambda time: angle(time) + random.gauss(0.0, 0.005)),
        "sent again": clients.leader(lambda time: angle(int(30 * time) / 30), 50.0),
        "even": clients.leader(lambda time: angle(int(30 * time + 1e-6) / 30)),
    }[kind]
    ours, direct = (clients.run(clients.sts3215(), client, 12.0, flag) for flag in (False, True))
    assert clients.rms_error(ours, 6.0) < 0.6 * clients.rms_error(direct, 6.0)


@pytest.mark.parametrize(
    ("bound", "beyond"), [(0.25, (0.03, 0.2)), (0.05, (0.02, 0.06)), (0, (0, 0.01))]
)
def test_the_prediction_is_bounded_and_dies_when_the_stream_breaks_off(bound, beyond):
    user = User(bus_servo()).warm_up()
    user.tracker.set({"stream_prediction": bound})
    user.run(1.0, lambda time: [1.5 * max(time - 0.2, 0.0)])
    link = user.run(2.0)
    assert link[-1] == pytest.approx(1.2, abs=0.02)
    assert beyond[0] <= link.max() - link[-1] < beyond[1]


def test_a_step_in_a_stream_is_not_extrapolated():
    user = User(bus_servo()).warm_up()
    assert user.run(2.0, lambda time: [0.1 * (time > 0.5)]).max() < 0.115


@pytest.mark.parametrize("machine", [qbmove, bus_servo, clients.sts3215])
@pytest.mark.parametrize("period", [0.05, 1 / 30])
def test_a_keyboard_on_the_measured_angle_goes_as_far_as_with_direct_and_stops(machine, period):
    def send(time, link):
        if time < 5.0:
            return Message([0.0], [0.3 * np.sin(np.pi * min(time, 4.0) / 2) ** 3])
        return Message([0.0], [link + 0.05 * (time < 6.0)])

    ours, direct = (
        clients.run(machine(), Client(period, send), 8.0, flag) for flag in (False, True)
    )
    assert 0.8 * direct.link[-1] < ours.link[-1] < 1.25  # The STS3215's weight stops direct early.
    assert np.ptp(ours.link[ours.times > 7.0]) < 0.02


@pytest.mark.parametrize("beyond", [0.1, 0.8])
def test_a_leader_past_one_limit_is_clipped_once_and_the_others_follow(beyond):
    user = two_joints(**{"limits.a.upper": 0.4}).warm_up(0.3)
    user.run(4.0, lambda time: [(0.4 + beyond) * min(time, 1.0), 0.3 * min(max(time - 1, 0), 2)])
    assert user.rig.position == pytest.approx([0.4, 0.6], abs=0.01)
    assert (count(user, "clipped"), count(user, "refusal")) == (1, 0)


def test_a_leader_that_starts_far_away_and_past_a_limit_is_joined():
    user = two_joints(**{"limits.a.upper": 0.4})
    user.run(3.0, lambda _: [0.5, 0.6])
    assert user.rig.position == pytest.approx([0.4, 0.6], abs=0.01)


def test_chunks_that_each_start_behind_the_last_are_blended_and_that_is_said_once():
    user, random, lag = User(bus_servo()).warm_up(), np.random.default_rng(0), 0.0
    times = np.arange(30) / 30
    for k in range(50):
        lag += random.uniform(0.02, 0.07)
        angles = 0.4 * (0.2 * k + times) - lag + random.normal(0.0, 0.01, 30)
        assert user.tracker.follow(times, angles[:, None]).outcome is None
        link = user.run(0.2)
        assert link[-1] == pytest.approx(angles[6], abs=0.05)
    assert count(user, "blended") == count(user, "smoothed") == 1


@pytest.mark.parametrize("seed", range(6))
def test_drawn_episodes_and_chunks_are_all_taken_and_no_setpoint_passes_a_limit(seed):
    random = np.random.default_rng(seed)
    upper, rate = random.uniform(0.5, 1.5), random.choice([15, 30, 50])
    user = User(bus_servo(), **{"limits.joint.lower": -upper, "limits.joint.upper": upper})
    sizes, speeds = random.dirichlet([3, 1, 0.3]) * (upper + 0.2), random.uniform(0.5, [2, 4, 6])

    def recorded(times):
        angles = np.sin(np.outer(times, speeds)) @ sizes * np.minimum(times / 2, 1.0)
        angles += random.normal(0.0, random.choice([0.0005, 0.005, 0.01]), len(times))
        for frame in random.integers(1, len(times), len(times) // 40 + 1):
            angles[frame] = angles[frame - 1]
        return angles[:, None]

    user.run(0.1)
    times = np.arange(5 * rate) / rate
    goals, now = [user.tracker.follow(times, recorded(times))], 4.0
    user.run(now)
    for _ in range(20):
        times = (np.arange(random.integers(8, 50)) + random.integers(2)) / rate
        goals.append(
            user.tracker.follow(times, recorded(now + times) + random.uniform(-0.035, 0.035))
        )
        now += len(user.run(min(random.choice([0.1, 0.2, 0.3]), times[-1] + 0.04))) / 100
    user.run(4.5)
    taken = Outcome.INTERRUPTED, Outcome.SUCCEEDED
    assert [goal.reason for goal in goals if goal.outcome not in taken] == []
    assert goals[-1].outcome is Outcome.SUCCEEDED
    assert max(map(abs, user.sent)) <= upper
    assert abs(np.diff(user.sent)).max() <= 1.25 * 12.0 / 100


def test_a_goal_outlasts_a_pause_and_its_tolerance_runs_on_the_scaled_clock():
    user = User(qbmove(), **{"speed_scaling": 0.5}).warm_up()
    user.run(6.0)
    goal = user.tracker.move_to({user.joints[0]: 1.0}, 1.0)
    user.run(0.8)
    user.tracker.set({"speed_scaling": 0.0})
    link = user.run(4.0)
    assert (goal.outcome, user.tracker.state, np.ptp(link[200:]) < 0.005) == (
        None,
        "tracking",
        True,
    )
    user.tracker.set({"speed_scaling": 0.5})
    user.run(1.6)
    assert goal.outcome is Outcome.SUCCEEDED

    user.plant.blocked, goal = True, user.tracker.move_to({user.joints[0]: 1.1}, 0.5)
    user.run(1.0 + 0.75)
    assert goal.outcome is None
    user.run(0.4)
    assert goal.outcome is Outcome.GOAL_VIOLATED
