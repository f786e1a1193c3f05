"""The FollowJointTrajectory action and controller_state, over real DDS."""

import gc
import signal
from math import sin

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from builtin_interfaces.msg import Duration
from rclpy.action import ActionClient
from rclpy.qos import DurabilityPolicy, QoSProfile
from robot_link import NODE, RobotLink, as_time, trajectory

from flexjoint_adaptive.nodes.controller.node import AdaptiveController
from flexjoint_adaptive.nodes.controller.trajectory_input import seconds
from flexjoint_adaptive.resources import config_path

actions = pytest.importorskip("control_msgs.action")
messages = pytest.importorskip("control_msgs.msg")
QueryTrajectoryState = pytest.importorskip("control_msgs.srv").QueryTrajectoryState
Result = actions.FollowJointTrajectory.Result


class Client:
    """Sends goals while the states keep coming."""

    def __init__(self, link):
        self.link, self.feedback = link, []
        name = f"{NODE}/follow_joint_trajectory"
        self.client = ActionClient(link.probe, actions.FollowJointTrajectory, name)
        link.until(self.client.server_is_ready)
        link.probe.discover(NODE)

    def send(self, motion, **fields):
        goal = actions.FollowJointTrajectory.Goal(trajectory=motion, **fields)
        future = self.client.send_goal_async(goal, lambda m: self.feedback.append(m.feedback))
        self.link.until(future.done, "an answer to the goal")
        return future.result()

    def result(self, handle):
        """Status, code and reason."""
        assert handle.accepted, self.link.process.log
        future = handle.get_result_async()
        self.link.until(future.done, "the result")
        answer = future.result()
        return answer.status, answer.result.error_code, answer.result.error_string


@pytest.fixture(scope="module")
def shared_client(shared_link):
    client = Client(shared_link)
    yield client
    client.client.destroy()


@pytest.fixture
def client(link, shared_client):
    shared_client.feedback.clear()
    return shared_client


def now(link):
    return link.probe.get_clock().now().nanoseconds * 1e-9


def test_a_two_second_goal_succeeds_within_moveits_allowance_with_feedback(link, client):
    start = link.time
    handle = client.send(trajectory("ba", (0, [0.005, 0]), (1, [0.1, 0.6]), (2, [0.3, 1])))
    assert client.result(handle)[:2] == (GoalStatus.STATUS_SUCCEEDED, Result.SUCCESSFUL)
    assert 2.0 <= link.time - start < 2.7
    assert [plant.position for plant in link.plants.values()] == pytest.approx([1, 0.3], abs=0.02)
    assert 35 <= len(client.feedback) <= 55
    times = [seconds(one.desired.time_from_start) for one in client.feedback]
    assert np.diff(times[1:]) == pytest.approx(0.05, abs=0.011)
    assert times[-1] == pytest.approx(2.0, abs=0.7)
    assert seconds(client.feedback[-1].actual.time_from_start) == pytest.approx(times[-1])
    one = client.feedback[20]
    assert (one.joint_names, one.desired.positions[0] > 0.3) == (["a", "b"], True)
    assert one.error.positions[0] == one.desired.positions[0] - one.actual.positions[0]


def test_controller_state_is_named_stamped_and_full_while_idle(link):
    states = link.probe.record(messages.JointTrajectoryControllerState, f"{NODE}/controller_state")
    link.until(lambda: states)
    state = states[-1]
    assert (state.joint_names, state.header.stamp.sec > 0) == (["a", "b"], True)
    for point in (state.reference, state.feedback, state.error, state.output):
        assert len(point.positions) == 2


def test_cancel_at_speed_brakes_and_holds(link, client):
    handle = client.send(trajectory("ab", (3.0, [2.0, 0.0])))
    link.until(lambda: link.plants["a"].velocity > 1.0)
    handle.cancel_goal_async()
    assert client.result(handle)[:2] == (GoalStatus.STATUS_CANCELED, Result.SUCCESSFUL)
    stopped = link.plants["a"].position
    link.run(0.5)
    assert link.plants["a"].position == pytest.approx(stopped, abs=0.05)
    assert link.is_smooth()


@pytest.mark.parametrize("by", ["goal", "topic", "empty"])
def test_whatever_replaces_a_goal_aborts_it_with_the_reason(link, client, by):
    first = client.send(trajectory("ab", (10.0, [2.0, 0.0])))
    link.run(1.0)
    other = trajectory("a", *([] if by == "empty" else [(0.5, [0.0])]))
    second = client.send(other) if by == "goal" else link.topic.publish(other)
    status, code, reason = client.result(first)
    assert (status, code, by in reason) == (GoalStatus.STATUS_ABORTED, Result.INVALID_GOAL, True)
    if second:
        assert client.result(second)[0] == GoalStatus.STATUS_SUCCEEDED
    assert link.is_smooth()


def test_unfit_goals_are_rejected_with_the_cause_in_diagnostics(link, client):
    with_effort = trajectory("ab", (1.0, [0, 0]))
    with_effort.points[0].effort = [1.0, 1.0]
    for motion, cause in [
        (trajectory("a", (0, [1.0]), (2, [1.1])), "gap of"),
        (trajectory("a", (2, [0.5]), stamp=now(link) - 5), "send stamp 0"),
        (trajectory("ac", (1, [0, 0])), "unknown joint 'c'"),
        (trajectory("aa", (1, [0, 0])), "twice"),
        (trajectory("a", (0.001, [1.0])), "a "),
        (trajectory("a", (1, [3.0])), "limits"),
        (trajectory("ab"), "no points"),
        (with_effort, "efforts"),
    ]:
        before = link.status["last_refusal"]
        assert not client.send(motion).accepted
        link.until(lambda: link.status["last_refusal"] != before)  # noqa: B023
        assert cause in link.status["last_refusal"]
    assert link.is_at(0.0, 0.0)


def test_a_stamp_a_little_in_the_past_is_joined_smoothly(link, client):
    handle = client.send(trajectory("a", (0, [0.0]), (2, [0.5]), stamp=now(link) - 0.1))
    assert client.result(handle)[0] == GoalStatus.STATUS_SUCCEEDED
    assert link.is_smooth()


def test_a_goals_own_tolerances_count(link, client):
    link.plants["b"].blocked = True
    motion = trajectory("b", (0.4, [0.1]))
    tight = [messages.JointTolerance(name="b", position=0.03)]
    status, code, reason = client.result(client.send(motion, path_tolerance=tight))
    assert (status, code) == (GoalStatus.STATUS_ABORTED, Result.PATH_TOLERANCE_VIOLATED)
    link.until_status("last_fault", reason)
    loose = [messages.JointTolerance(name="b", position=0.2)]
    assert client.result(client.send(motion, goal_tolerance=loose))[1] == Result.SUCCESSFUL
    brief = Duration(nanosec=100_000_000)
    assert "0.1 s after" in client.result(client.send(motion, goal_time_tolerance=brief))[2]
    link.plants["b"].blocked = False


def test_lasting_nan_aborts_the_goal(link, client):
    handle = client.send(trajectory("a", (0.3, [0.01])))
    link.send = lambda angles, stamp: link.publish(angles | {"a": float("nan")}, stamp)
    status, _, reason = client.result(handle)
    assert (status, "a is NaN" in reason) == (GoalStatus.STATUS_ABORTED, True)
    assert not client.send(trajectory("a", (0.3, [0.01]))).accepted
    assert np.isfinite(link.setpoints).all()


def test_setpoints_go_on_while_ten_thousand_points_are_taken_in(link, client):
    points = [(0.01 * k, [0.3 * sin(0.002 * k) ** 2, 0.0]) for k in range(10_000)]
    motion = trajectory("ab", *points)
    link.start()
    count = len(link.setpoints)
    handle = client.send(motion)
    assert handle.accepted
    assert len(link.setpoints) - count > 10
    handle.cancel_goal_async()
    assert client.result(handle)[0] == GoalStatus.STATUS_CANCELED


def test_a_blocked_qbmove_stays_compliant_and_a_signal_ends_a_goal_quietly(probe):
    joint = "qbmove1_shaft_joint"
    names = [joint, "qbmove1_motor_1_joint", "qbmove1_motor_2_joint"]
    link = RobotLink(probe, [joint], [config_path("qbmove")], names=names).start()
    client, plant = Client(link), link.plants[joint]

    def error_of_a_swing():
        client.feedback.clear()
        swing = trajectory([joint], (1.0, [0.8]), (2.0, [0.0]))
        assert client.result(client.send(swing))[1] == Result.SUCCESSFUL
        return np.sqrt(np.mean([one.error.positions[0] ** 2 for one in client.feedback]))

    before = error_of_a_swing()
    plant.blocked, count = True, len(link.setpoints)
    handle = client.send(trajectory([joint], (2.0, [1.5])))
    assert client.result(handle)[1] == Result.GOAL_TOLERANCE_VIOLATED
    assert np.abs(np.array(link.setpoints[count:]) - plant.position).max() <= 0.45
    plant.blocked = False
    link.run(3.0)
    assert link.is_at(0.0)
    assert error_of_a_swing() < 1.5 * before + 0.001

    result = client.send(trajectory([joint], (0.5, [1.0]), (30.0, [1.2]))).get_result_async()
    link.run(1.0)
    assert link.process.stop(signal.SIGTERM) == 0
    assert "shutting down" in probe.result(result).result.error_string
    assert link.setpoints[-1][0] > 0.9
    assert "Traceback" not in link.process.log
    client.client.destroy()


def test_a_stop_refuses_a_goal_that_is_still_being_read(probe):
    arguments = ["--ros-args", "--params-file", str(config_path("qbmove"))]
    node = probe.host(AdaptiveController(namespace=probe.namespace, cli_args=arguments))
    name, goals = f"{NODE}/follow_joint_trajectory", node.supervisor.goals
    client = ActionClient(probe, actions.FollowJointTrajectory, name)
    probe.wait_for(client.server_is_ready)
    probe.discover(NODE)
    motion = trajectory(goals.reference.joint_names, *((0.1 * k, [0.0]) for k in range(1, 300)))
    answer = client.send_goal_async(actions.FollowJointTrajectory.Goal(trajectory=motion))
    probe.wait_for(lambda: goals.pending, "the goal")
    goals.stop()
    assert not probe.result(answer).accepted
    assert (goals.last_refusal, gc.isenabled()) == ("an empty trajectory came after it", True)
    client.destroy()


def test_a_goal_is_paused_by_the_topic_and_resumed_by_the_parameter(link, client):
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    name = f"{NODE}/speed_scaling_input"
    scaling = link.probe.create_publisher(messages.SpeedScalingFactor, name, latched)
    link.until(lambda: scaling.get_subscription_count() == 2)
    handle, plant = client.send(trajectory("a", (2, [1.0]))), link.plants["a"]
    link.until(lambda: plant.position > 0.3)
    for factor in (-1.0, float("nan"), 0.0):
        scaling.publish(messages.SpeedScalingFactor(factor=factor))
    link.until_status("speed_scaling", "0")
    link.run(1.0)
    paused = plant.position
    link.run(2.5)
    assert 0.3 < paused < 0.9
    assert plant.position == pytest.approx(paused, abs=0.005)
    assert link.status["state"] == "tracking"
    assert link.probe.get_remote(NODE, "speed_scaling") == 0.0
    assert link.probe.set_remote(NODE, {"speed_scaling": 1.0}).successful
    assert client.result(handle)[:2] == (GoalStatus.STATUS_SUCCEEDED, Result.SUCCESSFUL)
    assert plant.position == pytest.approx(1.0, abs=0.02)
    assert link.is_smooth()
    link.probe.destroy_publisher(scaling)


def test_query_state_gives_the_reference_at_a_time(link, client):
    def query(time):
        request = QueryTrajectoryState.Request(time=as_time(time))
        return link.probe.call(QueryTrajectoryState, f"{NODE}/query_state", request)

    handle = client.send(trajectory("a", (2, [1.0])))
    middle, end, past = query(link.time + 1.0), query(link.time + 9.0), query(link.time - 5.0)
    assert (middle.success, middle.name) == (True, ["a", "b"])
    assert [middle.position[0], middle.velocity[0]] == pytest.approx([0.5, 0.8], abs=0.2)
    assert [*end.position, *end.velocity] == pytest.approx([1.0, 0.0, 0.0, 0.0])
    assert (past.success, "kept for only" in past.message) == (False, True)
    client.result(handle)


def test_every_goal_of_a_burst_gets_an_answer(link, client):
    motions = (trajectory("a", (1, [0.001 * k])) for k in range(200))
    goals = (actions.FollowJointTrajectory.Goal(trajectory=motion) for motion in motions)
    answers = list(map(client.client.send_goal_async, goals))
    link.until(lambda: all(answer.done() for answer in answers), "every answer")
    handles = [answer.result() for answer in answers if answer.result().accepted]
    statuses = [client.result(handle)[0] for handle in handles]
    assert statuses == [GoalStatus.STATUS_ABORTED] * (len(handles) - 1) + [
        GoalStatus.STATUS_SUCCEEDED
    ]
    assert link.plants["a"].position == pytest.approx(0.199, abs=0.02)
