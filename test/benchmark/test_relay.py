"""Real nodes on both sides of the relay."""

import numpy as np
import pytest
from bench import largest_step
from diagnostic_msgs.msg import DiagnosticArray
from robot_link import trajectory
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from flexjoint_adaptive._core.tuning import REST_ROOM
from flexjoint_adaptive.processes import node_command
from flexjoint_adaptive.resources import config_path


def test_a_move_crosses_the_network_and_an_outage_leaves_the_link_there(probe):
    config, robot = config_path("qbmove"), f"{probe.namespace}/robot"
    probe.run(node_command("simulator", [config], {}, robot))
    probe.start("relay", [], {"robot": robot})
    probe.start("adaptive_controller", [config])
    states, relayed = (probe.record(JointState, f"{p}joint_states") for p in (f"{robot}/", ""))
    applied = probe.record(Float64MultiArray, f"{robot}/motor_commands")
    reports = probe.record(DiagnosticArray, "/diagnostics")

    def shows(state):
        ours = [s for r in reports for s in r.status if s.name.startswith(f"{probe.namespace}/")]
        return ours and ours[-1].message.startswith(state)

    def stands():
        links = [state.position[0] for state in states[-100:]]
        setpoints = [message.data[0] for message in applied[-100:]]
        return links == pytest.approx([0.3] * 100, abs=0.01) and np.ptp(setpoints) < 0.001

    probe.wait_for(lambda: shows("holding") and states and applied, "the controller")
    topic = probe.connect(JointTrajectory, "adaptive_controller/joint_trajectory")
    probe.discover("adaptive_controller")
    topic.publish(trajectory(states[0].name[:1], (1.5, [0.3])))
    probe.wait_for(stands, "the link at its target")
    stamps = [state.header.stamp.sec + 1e-9 * state.header.stamp.nanosec for state in relayed]
    assert np.diff(stamps).min() < 0.0
    assert stamps[-1] - states[-1].header.stamp.sec > 2.0

    assert probe.set_remote("relay", {"outage": True}).successful
    probe.wait_for(lambda: shows("fault: stale states"), "the fault")
    last, seen = len(applied) - 1, len(states)
    assert probe.set_remote("relay", {"outage": False}).successful
    probe.wait_for(lambda: shows("holding") and len(applied) > last + 100, "setpoints again")
    assert largest_step([message.data for message in applied[last : last + 3]]) < 0.03
    assert np.ptp([message.data[0] for message in applied[last:]]) < 2.5 * REST_ROOM
    assert max(abs(state.position[0] - 0.3) for state in states[seen:]) < 0.03
    probe.wait_for(stands, "the link still at its target")
