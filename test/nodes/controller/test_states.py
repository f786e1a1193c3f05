"""Joint states as drivers really send them, over real DDS. The publisher is best-effort."""

import random
from math import nan

import numpy as np
import pytest
from robot_link import RobotLink, as_time, trajectory
from rosgraph_msgs.msg import Clock


def shuffled_among_others(link, angles, stamp):
    link.publish({"gripper": 0.0}, stamp)
    pairs = [*angles.items(), ("gripper", 1.0)]
    link.publish(dict(random.Random(stamp).sample(pairs, len(pairs))), stamp)


def joint_by_joint(link, angles, stamp):
    for joint in "ab":
        link.publish({name: x for name, x in angles.items() if name[0] == joint}, stamp)


def with_nan_fields(link, angles, stamp):
    link.publish(angles, stamp, velocity=[nan] + [0.0] * 5, effort=[nan] * 6)


@pytest.mark.parametrize("send", [shuffled_among_others, joint_by_joint, with_nan_fields])
def test_the_links_arrive_however_the_states_are_laid_out(link, send):
    link.send = lambda *state: send(link, *state)
    link.go(0.1, 0.2, seconds=0.4)
    assert link.is_smooth()


@pytest.mark.parametrize(
    ("kept", "cause"),
    [
        ([], "no state of a, b"),
        (["a", "a1", "a2"], "no state of b, b1, b2"),
        (["a", "a1", "a2", "b"], "motors b1, b2; check `motors.<joint>`, or leave it out"),
    ],
)
def test_whatever_goes_stale_is_named_and_recovery_has_no_jump(link, kept, cause):
    link.topic.publish(trajectory("ab", (1.0, [0.5, 0.5])))
    link.run(0.4)
    link.send = lambda angles, t: link.publish({"gripper": 0.0} | {k: angles[k] for k in kept}, t)
    link.until_status("fault", cause)
    last = link.setpoints[-1]
    link.start().until_status("state", "holding")
    assert link.setpoints[0] == pytest.approx(last, abs=0.05)
    assert cause in link.status["last_fault"]


def test_alternating_angles_are_a_fault_that_hints_at_a_second_publisher(link):
    def send(angles, stamp):
        link.publish(angles | {"a": angles["a"] + 0.5 * (round(stamp * 200) % 2)}, stamp)

    link.send = send
    link.until_status("fault", "second publisher")
    assert np.abs(link.setpoints).max() < 0.05


def test_start_and_restart_begin_at_the_motor_and_only_on_a_whole_state(probe):
    link = RobotLink(probe, ["a"], state_timeout=0.5)
    link.send = lambda angles, t: link.publish({"a": nan, "a1": 1.1, "a2": 0.1}, t)
    link.until(lambda: "joint_states" in link.process.log, "the topic's name")
    assert (link.setpoints, link.status["state"]) == ([], "waiting")
    for at in (0.5, -1.0):
        link.setpoints.clear()
        link.send = lambda _, t, x=at: link.publish({"a": x, "a1": x + 0.6, "a2": x - 0.4}, t)
        link.until(lambda: link.setpoints)
        assert link.setpoints[0] == pytest.approx([at + 0.1])
        link.until_status("state", "holding")
        probe.wait_for(lambda: "stale" in link.status["fault"])
    assert link.process.stop() == 0
    assert "Traceback" not in link.process.log


def test_simulation_time_that_falls_or_pauses_ends_the_motion_but_not_the_setpoints(probe):
    link = RobotLink(probe, ["a"], use_sim_time=True)
    clock = probe.connect(Clock, "/clock")
    link.start()

    def send(angles, stamp):
        clock.publish(Clock(clock=as_time(stamp)))
        link.publish(angles, stamp)

    def interrupt(disturb, cause):
        link.send = send
        link.until_status("state", "holding")
        start = link.plants["a"].position
        link.topic.publish(trajectory("a", (8.0, [2.0]), stamp=link.time))
        link.until(lambda: link.plants["a"].position > start + 0.05)
        disturb()
        link.until_status("last_fault", cause)
        count = len(link.setpoints)
        link.until(lambda: len(link.setpoints) > count + 60, "more setpoints")
        assert np.ptp(link.setpoints[-20:]) < 0.02

    def fall():
        link.time = 0.0

    def pause():
        link.send = lambda angles, _, stamp=link.time: send(angles, stamp)

    link.send = send
    link.run(0.2)
    assert "jumped" not in link.process.log  # The first /clock is no jump.
    interrupt(fall, "the clock jumped by -")
    interrupt(pause, "paused")
    link.send = send
    link.until_status("state", "holding")
    assert link.is_smooth()
