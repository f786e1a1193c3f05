import os
import re
import signal
import sys
from pathlib import Path

import pytest
from builtin_interfaces.msg import Time
from matplotlib.image import imread
from rclpy.qos import DurabilityPolicy, QoSProfile
from ros_support import wait_until
from sensor_msgs.msg import JointState
from std_msgs.msg import Header, Int32

from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.demo.recorder import Trace

DEMO = [sys.executable, "-m", "flexjoint_adaptive.cli", "demo"]


def nodes_of(demo, count=8):
    """The ids of its nodes: simulators and controllers at once, the four players later."""
    children = Path(f"/proc/{demo.pid}/task/{demo.pid}/children")
    wait_until(lambda: len(children.read_text().split()) >= count, f"{count} nodes")
    return [int(pid) for pid in children.read_text().split()]


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def test_the_demo_compares_the_laws_through_a_change_of_stiffness(probe, tmp_path):
    demo = probe.run(DEMO, cwd=tmp_path)
    nodes = nodes_of(demo, 12)
    assert demo.wait(400) == 0
    assert not any(map(alive, nodes))
    assert "cycle 2" in demo.log
    rows = re.findall(r"^ +(\d)" + r" +([\d.]+)" * 5 + "$", demo.log, re.MULTILINE)
    assert [row[:2] for row in rows] == [("1", "0.5"), ("2", "0.35")]
    composite, paper, fixed, direct = map(float, rows[1][2:])
    assert 0 < 2 * composite < paper < min(fixed / 2, 0.8 * direct) < 300
    assert imread(tmp_path / "out/demo.png").std() > 0.05


@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_no_node_outlives_the_demo(probe, tmp_path, number, code):
    demo = probe.run(DEMO, cwd=tmp_path)
    nodes = nodes_of(demo)
    assert demo.stop(number) == code
    if number == signal.SIGKILL:
        wait_until(lambda: not any(map(alive, nodes)), "the nodes to end")
    assert not any(map(alive, nodes))
    assert "Traceback" not in demo.log


def test_a_node_that_dies_ends_the_demo_with_its_name(probe, tmp_path):
    demo = probe.run(DEMO, cwd=tmp_path)
    nodes = nodes_of(demo)
    os.kill(nodes[0], signal.SIGKILL)
    assert demo.wait() == 1
    assert "/composite/simulator ended with code -9" in demo.log.splitlines()[-1]
    assert not any(map(alive, nodes))


def test_cycles_are_dated_rightly_when_their_news_comes_before_any_state(probe):
    trace = Trace(probe, probe.namespace.strip("/"), period=10.0)
    states = probe.connect(JointState, "joint_states")
    latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    cycles = probe.connect(Int32, "trajectory_player/cycle", latched)
    for cycle, second in [(1, 110), (2, 120)]:
        cycles.publish(Int32(data=cycle))
        probe.wait_for(lambda cycle=cycle: trace.cycles == cycle)
        states.publish(JointState(header=Header(stamp=Time(sec=second)), position=[0.0]))
        probe.wait_for(lambda second=second: trace._time == second)
    assert trace.series("link")[0].tolist() == [10.0, 20.0]


@pytest.mark.parametrize("arguments", [["--cycles", "0"], ["--output", "demo.doc"]])
def test_bad_options_are_refused_before_the_run(arguments, capsys):
    assert main(["demo", *arguments]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert all(word in line for word in arguments)
