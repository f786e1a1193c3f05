"""States as drivers send them: any order, foreign joints, several messages, missing fields."""

from itertools import permutations
from math import inf, nan
from random import Random

import pytest
from bench import PERIOD, parameters

from flexjoint_adaptive._core.core import Core
from flexjoint_adaptive._core.sensing.merger import LAYOUTS_KEPT, MOST_OVERTAKEN, Merger
from flexjoint_adaptive.settings import controller


@pytest.fixture
def merger():
    return Merger(["a", "b"], [], False, 0.25)


def test_every_message_is_matched_by_name(merger):
    assert merger.add(["b", "a"], [0.2, 0.1], [2.0, 1.0], 1.0).velocity == [1.0, 2.0]
    assert merger.add(["b", "a"], [0.2, 0.1], [], 2.0).angles == [0.1, 0.2]
    assert merger.add(["a", "gripper", "b"], [0.1, nan, 0.2], [], 3.0).angles == [0.1, 0.2]


def test_foreign_joints_do_not_feed_the_watchdog(merger):
    merger.add(["a", "b"], [0.0, 0.0], [], 1.0)
    merger.now = 0.3
    assert merger.add(["gripper"], [0.0], [], 1.3) is None
    assert merger.silent() == ["a", "b"]


def test_each_joint_has_its_own_age(merger):
    assert merger.add(["a"], [0.1], [1.0], 1.0) is None
    frame = merger.add(["b"], [0.2], [2.0], 1.0)
    assert (frame.angles, frame.velocity) == ([0.1, 0.2], [1.0, 2.0])
    merger.now = 0.3
    assert merger.add(["a"], [0.1], [], 1.3) is None
    assert merger.silent() == ["b"]


def test_two_messages_of_one_round_pair_up_after_one_is_lost(merger):
    frames = []
    for k in range(10):
        for name in ("a", "b") if k != 4 else ("b",):
            frames.append(merger.add([name], [k * k], [], 0.005 * k))
    assert [f.angles for f in frames if f] == [[k * k] * 2 for k in range(10) if k != 4]


def test_publishers_out_of_phase_are_brought_to_one_instant(merger):
    for k in range(5):
        merger.add(["a"], [0.005 * k], [], 0.005 * k)
        frame = merger.add(["b"], [0.005 * k + 0.002], [], 0.005 * k + 0.002)
    assert frame.angles == pytest.approx([frame.stamp] * 2)


def test_in_any_order_the_newest_round_gives_a_frame_and_each_is_of_one_instant():
    start = [(name, k) for k in (1, 2) for name in "ab"]
    for order in permutations([(name, k) for k in (3, 4, 5, 6) for name in "ab"]):
        merger = Merger(["a", "b"], [], False, 0.25)
        frames = [merger.add([name], [k], [], PERIOD * k) for name, k in [*start, *order]]
        rounds = [frame.angles[0] for frame in frames if frame]
        assert (rounds, rounds[-1]) == (sorted(set(rounds)), 6), order
        assert all(abs(frame.angles[1] - frame.angles[0]) < 1e-9 for frame in frames if frame)


@pytest.mark.parametrize("pause", [0.0, 0.02])
def test_the_newest_of_each_reversed_bunch_is_answered_however_the_computer_stalls(pause):
    given = {k: v for k, v in parameters(law="direct").items() if not k.startswith("motors")}
    given |= {f"springs.{joint}.model": "linear" for joint in "ab"}
    given |= {f"springs.{joint}.initial": [1.0] for joint in "ab"}
    core = Core(controller.build_controller(controller.complete(given)), 5.0, lambda *_: None)
    core.activate()
    random, now = Random(0), 0.0
    for bunch in [(1, 2), *(range(k + 4, k, -1) for k in range(2, 400, 4))]:
        now += random.uniform(0.0, pause)
        for k in bunch:
            for name in "ab":
                now += 0.02 * random.random() ** 8
                core.step(now, [([name], [1e-5 * k], (), 100.0 + PERIOD * k)])
        while core.next_due < inf:
            now = max(now, core.next_due)
            core.step(now)
        assert core.goals.position[0] == 1e-5 * max(bunch)


@pytest.mark.parametrize(
    ("stamp", "lost"),
    [
        pytest.param(lambda k: 0.0, 0, id="zero"),
        pytest.param(lambda k: 7.0, 0, id="frozen"),
        pytest.param(lambda k: 7.0 - PERIOD * k, 0, id="backwards"),
        pytest.param(lambda k: 3 * PERIOD * (k % 20), 0, id="looping"),
        pytest.param(lambda k: 7.0 - PERIOD * abs(k - 10), MOST_OVERTAKEN, id="turning back"),
        pytest.param(lambda k: PERIOD * (k if k < 10 else 5), MOST_OVERTAKEN, id="stuck behind"),
    ],
)
def test_parts_pair_up_whatever_their_stamps(merger, stamp, lost):
    frames = [merger.add([name], [0.0], [], stamp(k)) for k in range(50) for name in "ab"]
    assert not any(frames[::2])
    assert sum(map(bool, frames)) >= 50 - lost


@pytest.mark.parametrize("velocity", [[], [1.0], [nan, 1.0], [inf, 1.0], [1e9, 1.0], [0.0, 0.0]])
def test_a_velocity_that_says_nothing_is_absent(merger, velocity):
    assert merger.add(["a", "b"], [0.1, 0.2], velocity, 1.0).velocity is None


@pytest.mark.parametrize("position", [[], [0.1], [nan, 0.0], [inf, 0.0], [1e300, 0.0]])
def test_an_unfit_position_gives_no_frame(merger, position):
    assert merger.add(["a", "b"], position, [], 1.0) is None
    assert "a" in merger.unfit


def test_motors_that_the_law_does_not_need_come_along_while_they_are_known():
    merger = Merger(["a"], ["m"], False, 0.25)
    assert merger.add(["a"], [0.5], [], 1.0).angles == [0.5]
    assert merger.add(["m"], [0.6], [], 2.0) is None
    assert merger.add(["a"], [0.5], [], 2.0).angles == [0.5, 0.6]
    assert merger.add(["a", "m"], [0.5, nan], [], 3.0).angles == [0.5]


def test_ever_new_names_do_not_pile_up(merger):
    for k in range(1000):
        assert merger.add(["a", "b", str(k)], [0.1, 0.2, 0.3], [], k).angles == [0.1, 0.2]
    assert len(merger._layouts) <= LAYOUTS_KEPT
