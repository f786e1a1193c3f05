"""States as drivers send them: any order, foreign joints, several messages, missing fields."""

from math import inf, nan

import pytest

from flexjoint_adaptive._core.sensing.merger import LAYOUTS_KEPT, Merger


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
