"""Our readers of serialised messages agree with rclpy."""

import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rclpy.serialization import serialize_message
from robot_link import as_time, trajectory
from sensor_msgs.msg import JointState

from flexjoint_adaptive.motion.request import MAX_POINTS, Refusal
from flexjoint_adaptive.nodes.controller import state_input
from flexjoint_adaptive.nodes.controller.trajectory_input import SerialisedTrajectory, read_message
from flexjoint_adaptive.slices import finish

texts = st.text("abß_", max_size=9)
names = st.lists(texts, max_size=4)
rows = st.lists(st.floats(-1e9, 1e9), max_size=4)
times = st.floats(-100.0, 2e9)


@given(st.lists(st.tuples(texts, names, rows, rows, rows, times), min_size=1, max_size=3))
def test_states_of_any_layout_are_read_by_pattern_from_the_second_on(kinds):
    reader = state_input.StateReader()
    for shift in (0.0, 1.0):
        for frame, name, position, velocity, effort, stamp in kinds:
            position = [x + shift for x in position]
            message = JointState(name=name, position=position, velocity=velocity, effort=effort)
            message.header.frame_id, message.header.stamp = frame, as_time(stamp + shift)
            *lists, time = reader.read(serialize_message(message))
            assert [list(one) for one in lists] == [name, position, velocity]
            assert time == pytest.approx(stamp + shift, abs=1e-6)
            assert not shift or isinstance(lists[1], tuple)


def test_a_big_endian_state_is_left_to_rclpy():
    data = b"\0\0\0\0" + struct.pack(">iII4sII4sIdII", 7, 0, 1, b"", 1, 2, b"a", 1, 0.5, 0, 0)
    reader = state_input.StateReader()
    for _ in range(2):
        name, position, _, stamp = reader.read(data)
        assert (name, list(position), stamp) == (["a"], [0.5], 7.0)


@given(texts, names, times, st.lists(st.tuples(times, rows, rows), max_size=4))
def test_a_serialised_trajectory_reads_like_the_message(frame, name, stamp, points):
    message = trajectory(name, *points, stamp=stamp)
    message.header.frame_id = frame
    serialised = SerialisedTrajectory(serialize_message(message))
    ours, theirs = finish(serialised.read()), finish(read_message(message))
    assert (serialised.stamp, serialised.count) == (pytest.approx(stamp, abs=1e-6), len(points))
    assert (ours.joint_names, ours.times) == (name, theirs.times)
    for request in (ours, theirs):
        assert [*map(list, request.positions)] == [point[1] for point in points]
        assert [*map(list, request.velocities[1:])] == [point[2] for point in points[1:]]


def test_a_trajectory_that_is_cut_short_is_refused():
    data = serialize_message(trajectory("ab", (1.0, [0.1, 0.2])))
    for length in range(4, 88):  # rclpy may add spare bytes behind these.
        with pytest.raises(Refusal, match="cut short"):
            finish(SerialisedTrajectory(data[:length]).read())


def test_too_many_points_are_refused_before_any_is_read():
    data = struct.pack("<4siII4sII", b"\0\1", 0, 0, 1, b"", 0, MAX_POINTS + 1)
    with pytest.raises(Refusal, match=f"at most {MAX_POINTS}"):
        next(SerialisedTrajectory(data).read())
