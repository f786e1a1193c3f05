"""A controller that cannot keep up: a real node and executor, served in this process.

The states are published from within the law's step, so the node is behind on any machine, and
whatever is sent during a step has arrived by its end.
"""

from time import monotonic, sleep

import pytest
from bench import PERIOD, Bench, parameters, readings
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rcl_interfaces.srv import GetParameters
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from robot_link import NODE, as_time, trajectory
from ros_support import PATIENCE
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from flexjoint_adaptive.execution.overload import LONGEST_BUNCH, Overload
from flexjoint_adaptive.nodes.common.runtime import make_executor, serve
from flexjoint_adaptive.nodes.controller.node import AdaptiveController
from flexjoint_adaptive.nodes.controller.state_input import stamp_evenly

SPEED = 1e-3  # [rad/s] The links creep, so an angle tells which state was answered.
GIVEN = {"joints": ["a", "b"], "law": "direct", "state_timeout": 5.0}


class Rig:
    """Each link has a publisher of its own. `per_step` states of both go out during each step."""

    def __init__(self, probe, executor):
        self.probe, self.executor = probe, executor
        given = {k: v for k, v in parameters(**GIVEN).items() if not k.startswith("motors")}
        given |= {f"springs.{joint}.model": "linear" for joint in "ab"}
        given |= {f"springs.{joint}.initial": [1.0] for joint in "ab"}
        overrides = [Parameter(name, value=value) for name, value in given.items()]
        self.node = AdaptiveController(namespace=probe.namespace, parameter_overrides=overrides)
        executor.add_node(self.node)
        self.goals = self.node.supervisor.goals
        self.sent, self.per_step, self.errands = 0, 0, []
        self.step_time = 0.0  # [s] that the law takes at least
        self.ages = []  # for each step, how many newer states of each link there were
        self.publishers = [probe.connect(JointState, "joint_states", qos_profile_sensor_data)]
        self.publishers += [probe.connect(JointState, "joint_states", qos_profile_sensor_data)]
        self.topic = probe.connect(JointTrajectory, f"{NODE}/joint_trajectory")
        self.diagnostics = probe.record(DiagnosticArray, "/diagnostics")
        law = self.node.supervisor.controller.law
        self._command, law.command = law.command, self._step
        self.send(2)  # The first only readies the jump gate.
        self.run(1)

    def send(self, count, order=iter):
        self.sent += count
        for number in order(range(self.sent - count + 1, self.sent + 1)):
            for joint, publisher in zip("ab", self.publishers, strict=True):
                state = JointState(name=[joint], position=[SPEED * PERIOD * number])
                state.header.stamp = as_time(100.0 + PERIOD * number)
                publisher.publish(state)

    def until(self, condition):
        deadline = monotonic() + PATIENCE

        def done():
            assert monotonic() < deadline, self.status()
            self.probe.spinner.spin_once(timeout_sec=0.0)
            return bool(condition())

        serve(self.node, self.executor, done)

    def run(self, steps):
        count = len(self.ages) + steps
        self.until(lambda: len(self.ages) >= count)

    def overload(self, per_step=3):
        self.per_step = per_step
        self.send(1)
        self.run(LONGEST_BUNCH + 2)

    def steps_until(self, errand, condition):
        """Run `errand` during a step; how many steps, with that one, ran before `condition()`."""
        before = len(self.ages)
        self.errands.append(errand)
        self.until(lambda: not self.errands and condition())
        return len(self.ages) - before

    def status(self):
        name = f"{self.probe.namespace}/{NODE}"
        own = (one for array in self.diagnostics[::-1] for one in array.status if one.name == name)
        return next(own, DiagnosticStatus())

    def _step(self, measurement, dt, reference):
        self.ages.append([self.sent - round(q / SPEED / PERIOD) for q in measurement.position])
        self.send(self.per_step)
        sleep(self.step_time)
        while self.errands:
            self.errands.pop()()
        return self._command(measurement, dt, reference)


@pytest.fixture(params=[make_executor, SingleThreadedExecutor])
def rig(probe, request):
    rig = Rig(probe, request.param())
    yield rig
    rig.executor.remove_node(rig.node)
    rig.executor.shutdown()
    rig.node.destroy_node()


@pytest.mark.parametrize("per_step", [3, 2 * LONGEST_BUNCH])
def test_the_newest_state_is_answered_and_a_stop_acts_within_three_steps(rig, per_step):
    rig.overload(per_step)
    rig.topic.publish(trajectory("ab", (60.0, [1.0, 1.0])))
    rig.until(lambda: rig.goals.active)
    rig.run(10)

    def stop_behind_a_stream():
        for _ in range(8):
            rig.topic.publish(trajectory("ab", (60.0, [1.0, 1.0])))
        rig.topic.publish(trajectory(""))

    assert rig.steps_until(stop_behind_a_stream, lambda: not rig.goals.active) <= 3
    rig.until(lambda: rig.node.supervisor.state == "holding")
    assert rig.ages[-10:] == [[0, 0]] * 10
    assert (rig.node.supervisor.last_fault, rig.node.supervisor.intake.gate.dropped) == ("", 0)


def test_a_state_that_the_jitter_buffer_holds_is_answered_though_no_other_follows(rig):
    for _ in range(30):
        rig.send(4, reversed)
        rig.until(lambda: rig.goals.position[0] == pytest.approx(SPEED * PERIOD * rig.sent))
    assert len(rig.ages) > 30  # Only the newest of each four would pass the intake alone.


def test_a_cancel_acts_within_three_steps(rig):
    action = pytest.importorskip("control_msgs.action").FollowJointTrajectory
    client = ActionClient(rig.probe, action, f"{NODE}/follow_joint_trajectory")
    rig.until(client.server_is_ready)
    rig.overload()
    sent = client.send_goal_async(action.Goal(trajectory=trajectory("ab", (60.0, [1.0, 1.0]))))
    rig.until(sent.done)
    goal, result = rig.goals.active, sent.result().get_result_async()
    assert rig.steps_until(sent.result().cancel_goal_async, lambda: goal.canceling) <= 3
    rig.until(result.done)
    assert result.result().result.error_string == "canceled by the client"
    client.destroy()


def test_services_are_served_and_the_warning_comes_and_goes(rig):
    client = rig.probe.create_client(GetParameters, f"{NODE}/get_parameters")
    rig.until(client.service_is_ready)
    rig.step_time = 2 * PERIOD  # A node that keeps its rate does not warn.
    rig.overload(2 * LONGEST_BUNCH)
    rig.until(client.call_async(GetParameters.Request(names=["law"])).done)
    rig.until(lambda: "overloaded" in rig.status().message)
    assert rig.status().level == DiagnosticStatus.WARN
    assert "lower `rate`" in {pair.key: pair.value for pair in rig.status().values}["warnings"]
    rig.per_step = 0
    rig.until(lambda: rig.status().level == DiagnosticStatus.OK)
    rig.send(1)
    rig.run(1)


def test_a_bunch_is_answered_in_full(rig, monkeypatch):
    monkeypatch.setattr("flexjoint_adaptive.execution.overload.GRACE", PATIENCE)  # Busy machines.
    rig.send(8)
    rig.run(8)
    assert rig.ages[-8:] == [[age, age] for age in reversed(range(8))]


def ramp(first, count, period, stamped=True):
    """States of a joint that turns at 2 rad/s."""
    times = [period * k for k in range(first, first + count)]
    return [
        (["a", "a1", "a2"], [x, x + 0.5, x - 0.5], (), (100.0 + t) * stamped)
        for t in times
        for x in [2.0 * t - 2.0]
    ]


@pytest.mark.parametrize("stamped", [True, False])
@pytest.mark.parametrize(("per_step", "period"), [(4, PERIOD), (50, 1e-3), (400, 2e-5)])
def test_control_time_keeps_its_pace_when_states_are_skipped_or_lost(stamped, per_step, period):
    supervisor, times = Bench(["a"], law="direct").supervisor, []
    step = per_step * period
    for k in range(round(2.0 / step)):
        states = ramp(k * per_step, per_step, period, stamped)[-LONGEST_BUNCH:]
        assert supervisor.step(k * step, states).setpoints
        assert supervisor.measurement.position == states[-1][1][:1]
        times.append(supervisor.measurement.time)
    half = len(times) // 2
    assert times[-1] - times[-1 - half] == pytest.approx(half * step, rel=0.02)
    assert (supervisor.last_fault, supervisor.intake.gate.dropped) == ("", 0)


@pytest.mark.parametrize(("kept", "faults"), [(slice(None), False), (slice(15, None), True)])
def test_a_gap_in_the_states_is_a_fault_but_skipping_them_is_not(kept, faults):
    bench = Bench(["a"], state_timeout=0.05).run(0.1)
    bench.move(2.0, a=0.1)
    bench.run(0.1)
    states = []
    for _ in range(LONGEST_BUNCH):
        bench.time += PERIOD
        angles = readings(bench.plants)
        states.append((list(angles), list(angles.values()), (), bench.time))
    assert bench.supervisor.step(bench.time, states[kept]).setpoints
    assert ("gap" in bench.supervisor.fault) == faults


def test_unstamped_states_share_the_simulation_time_that_has_passed():
    states = [([name], (), (), stamp) for name, stamp in [("a", 0), ("b", 0), ("c", 7.0)] * 2]
    assert [state[3] for state in stamp_evenly(states, 1.0, 2.0)] == [1.5, 1.5, 7.0, 2.0, 2.0, 7.0]


def warnings(cost, period=PERIOD, bunch=1, stall=0.0):
    """Four reviews of a node whose steps take `cost`, on a made-up clock; one also stalls."""
    supervisor = Bench(["a"], law="direct").supervisor
    overload, found = Overload(supervisor), []
    now, taken, reviewed, steps = 0.0, 0, 0.0, 0
    while len(found) < 4:
        arrived = bunch * int(now / period / bunch + 1e-6)
        if arrived == taken:
            overload.note_idle()
            now = (taken + bunch) * period
            continue
        states = ramp(taken, arrived - taken if overload.behind else 1, period)
        taken += len(states)
        if supervisor.step(now, states).setpoints:
            steps += 1
            start, now = now, now + cost + stall * (steps == 50 and len(found) == 1)
            overload.note_step(start, now)
        if now - reviewed >= 0.5:
            found.append(overload.review(now - reviewed, steps / (now - reviewed)))
            reviewed, steps = now, 0
    return found


@pytest.mark.parametrize(
    "case",
    [{"cost": 4e-3, "bunch": 18}, {"cost": 4e-3, "period": 1e-3}, {"cost": 1e-3, "stall": 0.1}],
)
def test_bunches_thinning_and_a_stall_are_no_overload(case):
    assert warnings(**case) == [""] * 4


@pytest.mark.parametrize("period", [PERIOD, 2e-4])
def test_the_warning_gives_the_figures(period):
    for warning in warnings(0.02, period)[1:]:
        assert "overloaded: 50 of 200 setpoints a second go out, as a step takes 20.0 ms" in warning


def test_a_node_that_keeps_its_rate_through_a_long_spell_does_not_warn():
    supervisor = Bench(["a"], law="direct").supervisor
    overload = Overload(supervisor)
    for step in range(100):
        supervisor.goals.time += PERIOD * (1 + (step % 10 == 0))
        overload.note_step(step * PERIOD, (step + 1) * PERIOD)
    assert overload.behind
    assert overload.review(0.5, 202.0) == ""
