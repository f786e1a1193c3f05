from itertools import pairwise

from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from flexjoint_adaptive.nodes.simulator import lockstep


def test_time_stands_until_a_step_is_answered(probe, monkeypatch):
    monkeypatch.setattr(lockstep, "PATIENCE", 1e3)
    monkeypatch.setattr(lockstep, "GONE", 1e3)
    node = probe.host(
        Node("plant", namespace=probe.namespace, cli_args=["--ros-args", "-r", "/clock:=clock"])
    )
    told, steps = probe.record(Clock, "clock"), []
    clock = lockstep.Lockstep(node, 0.005, lambda: steps.append(clock.now().nanoseconds))
    probe.wait_for(lambda: told, "time to run while nobody answers")

    clock.answered()
    count = len(steps) + 1
    probe.wait_for(lambda: len(steps) == count)
    probe.spin_for(0.05)
    assert len(steps) == count
    assert clock.now().nanoseconds == steps[-1] + lockstep.LATENCY

    monkeypatch.setattr(lockstep, "PATIENCE", 0.01)
    probe.wait_for(lambda: len(steps) > count, "a step after a lost answer")
    assert {b - a for a, b in pairwise(steps)} == {5_000_000}
    assert told[0].clock.sec * 10**9 + told[0].clock.nanosec in steps
