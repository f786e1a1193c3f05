"""Setpoints and telemetry over real DDS."""

import json
from math import cos, inf, sin

import pytest
from bench import PRESET, Bench
from lifecycle_msgs.srv import GetState
from rclpy.context import Context
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import serialize_message
from robot_link import NODE, RobotLink, trajectory
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from flexjoint_adaptive.nodes.controller.telemetry import Telemetry
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.servo import ServoFigures

LABELS = {
    "tracking_error": ["a", "b"],
    "sliding_error": ["a", "b"],
    "parameter_estimates": ["a/k1", "a/k2", "b/k1", "b/k2"],
    "servo_lag": ["a", "b"],
    "friction": ["a/viscous", "a/coulomb", "b/viscous", "b/coulomb"],
    "stiffness": ["a", "b"],
}
SLOW = ("load", "dead_time")


@pytest.mark.parametrize("states", [1, 5], ids=["200 Hz", "1 kHz"])
def test_setpoints_come_at_200_hz_of_the_states_clock_during_a_long_goal(link, states):
    link.topic.publish(trajectory("ab", (60.0, [1.0, -1.0])))
    for periods in (40, 400):  # The first stretch covers the change of the states' rate.
        link.setpoints.clear()
        for _ in range(periods):
            link.step(states=states)
        link.probe.call(GetState, f"{NODE}/get_state")
        link.probe.spin_for(0.05)
    assert len(link.setpoints) == pytest.approx(400, rel=0.02)
    link.until_status("state", "tracking")
    link.topic.publish(trajectory(""))


def test_an_idle_controller_publishes_its_telemetry_labelled_at_50_hz_or_more(link):
    heard = {name: link.probe.record(Float64MultiArray, f"{NODE}/{name}") for name in LABELS}
    link.until(lambda: all(heard.values()))
    link.probe.spin_for(0.05)
    for messages in heard.values():
        messages.clear()
    link.run(1.0)
    link.probe.wait_for(lambda: min(map(len, heard.values())) >= 50, "50 of each")
    for name, messages in heard.items():
        assert [dimension.label for dimension in messages[-1].layout.dim] == LABELS[name]
        assert len(messages[-1].data) == len(LABELS[name])
    assert heard["parameter_estimates"][-1].data == pytest.approx([0.0019] * 4, rel=0.3)


def test_load_and_dead_time_come_labelled_at_25_hz_of_the_states_clock(link):
    heard = [link.probe.record(Float64MultiArray, f"{NODE}/{name}") for name in SLOW]
    rounds = link.probe.record(Float64MultiArray, f"{NODE}/stiffness")
    link.until(lambda: rounds and all(heard))
    for messages in (rounds, *heard):
        messages.clear()
    link.until(lambda: len(rounds) >= 120, "two seconds of telemetry")
    for messages in heard:
        assert len(messages) == pytest.approx(50, abs=5)
        assert [dimension.label for dimension in messages[-1].layout.dim] == ["a", "b"]
        assert len(messages[-1].data) == 2


def test_telemetry_waits_for_a_step_with_time_to_spare_but_not_for_ever(probe):
    bench = Bench(["a"], rate=1000.0).run(0.1, 0.001)
    telemetry = Telemetry(probe, bench.supervisor, None)
    heard = probe.record(Float64MultiArray, "~/tracking_error")
    probe.wait_for(lambda: probe.count_subscribers("~/tracking_error"), "the subscription")
    telemetry.publish(deadline=0.0)
    probe.spin_for(0.05)
    assert not heard
    telemetry.publish(deadline=inf)
    probe.wait_for(lambda: len(heard) == 1, "the round that waited")
    for _ in range(50):
        bench.run(0.001, 0.001)
        telemetry.publish(deadline=0.0)
    probe.wait_for(lambda: len(heard) > 1, "an overdue round")


def test_an_unstated_weight_and_a_late_servo_show_on_their_own_joints(probe):
    weight, delay = 0.1, 0.03
    link = RobotLink(probe)
    link.plants["a"] = Plant(PlantFigures(gravity=weight), 0.0, PRESET)
    link.plants["b"] = Plant(PlantFigures(servo=ServoFigures(delay=delay)), 0.0, PRESET)
    loads, dead_times = (probe.record(Float64MultiArray, f"{NODE}/{name}") for name in SLOW)
    link.start()
    for angle in (0.6, -0.6, 0.6, -0.6, 0.6):
        link.go(angle, angle)
    link.until(lambda: loads and dead_times)
    assert loads[-1].data == pytest.approx([weight * cos(angle), 0.0], abs=0.25 * weight)
    prompt, late = dead_times[-1].data
    assert late - prompt == pytest.approx(delay - ServoFigures().delay, rel=0.5)


def test_the_papers_law_offers_neither_load_nor_dead_time(probe):
    link = RobotLink(probe, ["a"], law="paper").start()
    stiffness = probe.record(Float64MultiArray, f"{NODE}/stiffness")
    link.until(lambda: stiffness)
    topics = [f"{probe.namespace}/{NODE}/{name}" for name in ("stiffness", *SLOW)]
    assert [probe.count_publishers(topic) for topic in topics] == [1, 0, 0]


def test_diagnostics_describe_the_controller(link):
    assert {"state", "law", "rate", "lateness", "limits", "fault", "last_refusal"} <= {*link.status}
    assert json.loads(link.status["spring.a"])["model"] == "antagonistic"


def test_a_trajectory_in_another_joint_order_moves_the_right_links(link):
    link.topic.publish(trajectory("ba", (0.5, [0.2, 0.1])))
    link.until(lambda: link.is_at(0.1, 0.2))
    assert link.is_smooth()


def test_a_malformed_trajectory_is_refused_aloud_and_the_motion_goes_on(link):
    link.topic.publish(trajectory("ab", (1.0, [0.3, 0.3])))
    link.run(0.2)
    link.topic.publish(trajectory("ab", (1.0, [float("nan"), 0.0])))
    link.until(lambda: link.is_at(0.3, 0.3))
    link.until(lambda: link.status["last_refusal"] in link.process.log.split("refused: ")[-1])
    assert link.status["last_refusal"]


def test_a_best_effort_publisher_is_heard_and_a_reliable_one_still_only_once(probe):
    link = RobotLink(probe, ["a"]).start()
    hasty = probe.create_publisher(JointTrajectory, link.topic.topic_name, qos_profile_sensor_data)
    link.until(lambda: hasty.get_subscription_count() and link.topic.get_subscription_count() == 2)
    hasty.publish(trajectory("a", (0.4, [0.2])))
    link.until(lambda: link.is_at(0.2))
    for name in ("x", "y"):
        link.topic.publish(trajectory(name, (1.0, [0.0])))
        link.until(lambda name=name: f"'{name}'" in link.process.log)
        link.run(0.05)
    assert "not shown" not in link.process.log


@pytest.fixture
def newcomer(ros):
    """A node in a DDS participant of its own.

    Under Fast DDS 3, the suite's own participant may never deliver a long message late in a run.
    """
    context = Context()
    context.init(args=[], initialize_logging=False)
    node = ros.create_node("newcomer", context=context)
    yield node
    node.destroy_node()
    context.shutdown()


def test_ten_thousand_points_on_the_topic_are_followed(link, newcomer):
    points = [(0.01 * k, [0.3 * sin(0.02 * k) ** 2, 0.0]) for k in range(10_000)]
    message = serialize_message(trajectory("ab", *points))
    topic = newcomer.create_publisher(JointTrajectory, link.topic.topic_name, 10)
    link.start().until(topic.get_subscription_count)
    topic.publish(message)
    link.until(lambda: link.plants["a"].position > 0.1)
    link.topic.publish(trajectory(""))
    assert link.is_smooth()
