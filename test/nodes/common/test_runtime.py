import signal
import sys
import time
from pathlib import Path

import pytest
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.srv import DescribeParameters
from rclpy.action import ActionClient
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64
from std_srvs.srv import Trigger

SAMPLE = [sys.executable, Path(__file__).with_name("sample_node.py")]


def start(probe, *arguments):
    return probe.run([*SAMPLE, "--ros-args", "-r", f"__ns:={probe.namespace}", *arguments])


@pytest.fixture(scope="module")
def sample(module_probe):
    written_by_launch = module_probe.folder / "launch_params"
    written_by_launch.write_text("/**:\n  ros__parameters:\n    none: !!python/tuple\n    - 1.5\n")
    return start(module_probe, "--params-file", written_by_launch, "-p", "gain:=2")


def test_timers_and_sliced_work_are_served(module_probe, sample):
    ticks = module_probe.record(Float64, "ticks")
    module_probe.call(Trigger, "sample/work")
    sample.wait_for_log("worked")
    module_probe.wait_for(lambda: len(ticks) > 10)


def test_lifecycle_is_served(module_probe, sample):
    request = ChangeState.Request(transition=Transition(id=Transition.TRANSITION_CONFIGURE))
    assert module_probe.call(ChangeState, "sample/change_state", request).success


def test_an_action_gives_feedback_and_is_cancelled(module_probe, sample):
    action = pytest.importorskip("control_msgs.action").FollowJointTrajectory
    client, feedback = ActionClient(module_probe, action, "follow"), []
    module_probe.wait_for(client.server_is_ready)
    goal = module_probe.result(client.send_goal_async(action.Goal(), feedback.append))
    result = goal.get_result_async()
    module_probe.wait_for(lambda: feedback)
    goal.cancel_goal_async()
    assert module_probe.result(result).result.error_string == "cancelled"
    client.destroy()


def test_parameters_are_described_and_guarded(module_probe, sample):
    request = DescribeParameters.Request(names=["gain"])
    reply = module_probe.call(DescribeParameters, "sample/describe_parameters", request)
    assert reply.descriptors[0].description == "A gain."
    assert reply.descriptors[0].floating_point_range[0].to_value == 10.0
    assert repr(module_probe.get_remote("sample", "gain")) == "2.0"
    assert module_probe.get_remote("sample", "none") == [1.5]
    assert module_probe.set_remote("sample", {"gain": 3}).successful
    assert not module_probe.set_remote("sample", {"gain": 11.0}).successful
    assert not module_probe.set_remote("sample", {"count": 4}).successful
    assert module_probe.get_remote("sample", "gain") == 3


def test_timers_follow_simulation_time_also_after_it_falls(probe):
    start(probe, "-p", "use_sim_time:=true", "-r", "/clock:=clock")
    ticks, clock = probe.record(Float64, "ticks"), probe.connect(Clock, "clock")
    now = Clock()

    def advance():
        now.clock.nanosec += 1_000_000
        clock.publish(now)

    probe.create_timer(0.005, advance)
    for second in (100, 5):
        now.clock.sec, now.clock.nanosec = second, 0
        probe.wait_for(lambda: ticks and int(ticks[-1].data) == now.clock.sec)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_hail_of_signals_ends_it_quietly(probe, number):
    node = start(probe)
    node.wait_for_log("ready")
    while node.running:
        node.popen.send_signal(number)
        time.sleep(0.002)
    assert (node.wait(), node.log.split()) == (0, ["ready", "closed"])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_the_imports_ends_it_quietly(probe, number):
    node = probe.start("adaptive_controller")
    maps = Path(f"/proc/{node.pid}/maps")
    probe.wait_for(lambda: any(name in maps.read_text() for name in ("numpy", "_rclpy")))
    assert (node.stop(number), node.log) == (0, "")


@pytest.mark.parametrize(
    ("content", "arguments", "cause"),
    [
        (None, ["--params-file", "p.yaml"], "cannot read p.yaml: No such file"),
        ("a: [1", ["--params-file", "p.yaml"], "p.yaml is not YAML"),
        ("gain: 1", ["--params-file", "p.yaml"], "ros__parameters"),
        ("/**: {ros__parameters: {none: [1, a]}}", ["--params-file", "p.yaml"], "p.yaml"),
        (None, ["-p", "gain=1"], "gain=1"),
        (None, ["-p", "gian:=1"], "did you mean 'gain'"),
        (None, ["--gain"], "--gain"),
    ],
)
def test_bad_arguments_give_one_line(probe, tmp_path, content, arguments, cause):
    if content:
        (tmp_path / "p.yaml").write_text(content)
    node = probe.run([*SAMPLE, "--ros-args", *arguments], cwd=tmp_path)
    assert node.wait() == 1
    (line,) = node.log.splitlines()
    assert cause in line
