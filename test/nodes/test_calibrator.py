"""The calibrator's node, served in this process."""

from itertools import count

import pytest
from bench import PERIOD, parameters
from robot_link import as_time
from sensor_msgs.msg import JointState

from flexjoint_adaptive.identify.calibration import Calibration
from flexjoint_adaptive.identify.experiment import Abandoned
from flexjoint_adaptive.nodes.calibrator import Calibrator


def test_a_gap_in_the_states_is_waited_out_only_before_the_start(probe):
    calibration, steps = Calibration(parameters(["a"])), count(1)
    node = probe.host(Calibrator(calibration))
    topic = probe.connect(JointState, "/joint_states")

    def send():
        state = JointState(name=["a", "a1", "a2"], position=[0.0, 0.5, -0.5])
        state.header.stamp = as_time(PERIOD * next(steps))
        topic.publish(state)
        return calibration.ready

    def gap():
        node.between_callbacks()
        return calibration.intake.missing()

    probe.wait_for(send, "sound states")
    probe.wait_for(gap, "the gap")
    assert not calibration.ready
    node.start()
    probe.wait_for(send, "sound states again")
    with pytest.raises(Abandoned, match="the states have stopped"):
        probe.wait_for(gap, "the second gap")
