"""Whatever is sent, the reference has no step, keeps its limits and rests where it was told to."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from clients import PLANNERS, as_request, time_optimal
from motion_support import Watched

from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.request import Refusal, Request


def random_request(random, reference):
    bounds, here = reference.limits, reference.at(reference.now)[0]
    joints = random.permutation(len(here))[: random.integers(1, len(here) + 1)]
    count = random.choice([1, 1, 1, 2, 3, 8, 40])
    spacing = random.choice([1e-4, 0.01, 0.05, 0.2, 1.0] if count < 9 else [1e-3, 0.01, 0.05])
    times = np.cumsum(spacing * random.uniform(0.2, 2.0, count)) + random.choice([0, 0, 0.5])
    times -= times[0] * (random.random() < 0.3)
    reach = bounds.velocity[joints] * random.choice([0.0, 0.02, 0.2, 1.0])
    steps = random.normal(random.normal(), 0.3, (count, len(joints)))
    positions = here[joints] + np.cumsum(reach * steps * np.diff(times, prepend=0)[:, None], axis=0)
    positions += random.choice([0.0, 0.01])
    if random.random() < 0.9:
        positions = np.clip(positions, bounds.lower[joints], bounds.upper[joints])
    rows = [positions, 0.5 * reach * steps, random.normal(size=steps.shape)][
        : random.integers(1, 4)
    ]
    if random.random() < 0.1:
        joints, k = joints[:1], joints[0]
        ends = [here[k], random.choice([bounds.lower[k], bounds.upper[k]]) + 1e-9]
        times, *columns = time_optimal(ends, 0.05, bounds.velocity[k], bounds.acceleration[k])
        rows = [column[:, None] for column in columns]
    start = reference.now + random.choice([-1.0, -0.02, 0.01, 0.4])
    return Request(
        [reference.joint_names[k] for k in joints],
        times.tolist(),
        *(row.tolist() for row in rows),
        start=start if random.random() < 0.3 else None,
        streamed=random.random() < 0.8,
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_requests_brakes_and_moves(seed):
    random = np.random.default_rng(seed)
    joints = random.integers(1, 4)
    upper = random.uniform(0.2, 2.5, joints)
    speed, push = random.uniform(1, 8, joints), random.choice([3.0, 40.0, 200.0], joints)
    start = upper * random.uniform(-1.2, 1.2, joints)
    reference = Watched(start, MotionLimits(-upper, upper, speed, push), start=1000.0)
    taken = 0
    for _ in range(60):
        choice = random.random()
        if choice < 0.12:
            reference.stop()
        elif choice < 0.15:
            position = random.normal(size=joints)
            reference.change(lambda to=position: reference.move_to(to, reference.now))
        else:
            taken += offer(reference, random_request(random, reference))
        reference.run(random.choice([1e-7, 0.005, 0.02, 0.1, 0.4]))
    reference.run()
    assert taken >= 8


@pytest.mark.parametrize("seed", range(8))
def test_random_requests_under_speed_scaling_and_prediction(seed):
    random = np.random.default_rng(seed)
    upper, speed, push = random.uniform([[0.5], [1], [3]], [[3], [8], [100]], (3, 2))
    reference = Watched(bounds=MotionLimits(-upper, upper, speed, push), start=1000.0)
    reference.look_ahead, reference.prediction = random.uniform(0.0, 0.1), 0.25
    for _ in range(60):
        if random.random() < 0.4:
            rate = random.choice([0.0, 1.0, 0.01, random.random()])
            reference.change(lambda rate=rate: reference.scale(rate, reference.now))
        else:
            message = random.choice([random_request, random_plan])(random, reference)
            with suppress(Refusal):
                reference.send(message, reference.at(reference.now)[0] - random.normal(0, 0.01, 2))
        reference.run(random.choice([1e-7, 0.02, 0.1, 0.4]))
    reference.scale(1.0, reference.now)
    assert reference.arrival < np.inf
    reference.run()


def offer(reference, message):
    planned = reference.sample(reference.now + 0.3)
    try:
        end = reference.send(message)
    except Refusal:
        assert reference.sample(reference.now + 0.3) == planned
        return False
    if message.velocities is None:
        columns = [reference.joint_names.index(name) for name in message.joint_names]
        reached, last = reference.at(end + 0.1)[0], reference.at(end + 0.1)[0]
        last[columns] = message.positions[-1]
        limits = reference.limits.including(reached)
        assert reached == pytest.approx(limits.clip(last), abs=0.011)
    return True


def random_plan(random, reference):
    """A planner's straight line at the limits, from where the reference will rest."""
    bounds, here = reference.limits, reference.at(reference.end_time)[0]
    way = (random.uniform(bounds.lower, bounds.upper) - here) * random.choice([0.05, 1.0])
    speed, push = ((limit / abs(way)).min() for limit in (bounds.velocity, bounds.acceleration))
    planner, spacing = random.choice(PLANNERS), random.choice([0.01, 0.1])
    plan = planner([0.0, 1.0], spacing, speed, push)
    message = as_request(plan, reference.joint_names, way, random.integers(1, 4), streamed=False)
    return replace(message, positions=(here + message.positions).tolist())


@pytest.mark.parametrize("seed", range(6))
def test_random_plans_are_followed_near_their_points_and_in_time(seed):
    random = np.random.default_rng(seed)
    upper, speed, push = random.uniform([[1], [1], [3]], [[3], [6], [40]], (3, 3))
    reference = Watched([0.0] * 3, MotionLimits(-upper, upper, speed, push))
    reference.look_ahead = random.uniform(0.02, 0.1)
    for _ in range(8):
        message, start = random_plan(random, reference), reference.now
        assert reference.send(message) - start < 1.1 * message.times[-1] + 0.4
        path = [reference.sample(t)[0] for t in np.arange(start, reference.end_time, 0.002)]
        misses = abs(np.array(path)[:, None] - message.positions).max(axis=2).min(axis=0)
        assert misses.max() < 0.025
        reference.run()


@pytest.mark.parametrize("seed", range(4))
def test_the_fourth_derivative_has_no_step_through_streams_replacements_and_brakes(seed):
    random, reference = np.random.default_rng(seed), Watched()
    for _ in range(40):
        if random.random() < 0.2:
            reference.stop()
        else:
            offer(reference, random_request(random, reference))
        knot = reference.knots(reference.now)[1:2].sum()
        sides = [knot + side * np.linspace(0.001, 0.009, 4) for side in (-1, 1)]
        pushes = [np.polyfit(t - knot, [reference.at(x)[2, 0] for x in t], 3) for t in sides]
        assert pushes[0][1:] == pytest.approx(pushes[1][1:], rel=1e-4, abs=1e-2)
        reference.run(random.choice([0.005, 0.02, 0.3]))
