"""A first day with a wrong zero or a wrong sign, over real DDS."""

import pytest
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.sim._shipped import JOINT


@pytest.mark.parametrize(
    ("wrong", "remedy"),
    [({"sensor.link_zero": 0.5}, "offset` to 0.5"), ({"sensor.link_scale": -1.0}, "tion` to -1")],
)
def test_the_log_names_the_remedy(probe, wrong, remedy):
    states, files = probe.record(JointState, "joint_states"), [config_path("qbmove")]
    probe.start("simulator", files, wrong)
    controller = probe.start("adaptive_controller", files)
    if "sensor.link_scale" in wrong:
        goals = probe.connect(JointTrajectory, "adaptive_controller/joint_trajectory")
        controller.wait_for_log("holding")
        point = JointTrajectoryPoint(positions=[0.5], velocities=[0.0])
        point.time_from_start.sec = 2
        goals.publish(JointTrajectory(joint_names=[JOINT], points=[point]))
    probe.wait_for(lambda: states and remedy in controller.log)
    assert max(abs(sum(state.position[1:])) / 2 for state in states) < 0.35
