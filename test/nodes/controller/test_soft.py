"""A soft link and a preset from a trajectory, with the simulator over real DDS."""

import pytest
from robot_link import trajectory
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory

from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.sim._shipped import JOINT

NODE = "adaptive_controller"


def test_a_push_is_read_and_taken_as_the_load_and_a_trajectory_sets_the_preset(probe):
    probe.start("simulator", [config_path("qbmove")], {"push.duration": 999.0})
    probe.start(NODE, [config_path("qbmove")])
    torques = probe.record(Float64MultiArray, f"{NODE}/external_torque")
    presets = probe.record(Float64MultiArray, "stiffness_presets")

    def reads(torque):
        """Once the link rests: a load that is taken while it rings is off by the swing."""

        def steady():
            last = [one.data[0] for one in torques[-40:]]
            return len(last) == 40 and max(last) - min(last) < 0.01 and abs(last[0] - torque) < 0.02

        torques.clear()
        probe.wait_for(steady)

    reads(0.0)
    assert probe.set_remote(NODE, {f"impedance.{JOINT}.stiffness": 1}).successful
    reads(0.0)
    assert probe.call(Trigger, "simulator/push").success
    reads(0.1)
    assert JOINT in probe.call(Trigger, f"{NODE}/take_load").message
    reads(0.0)
    topic = probe.connect(JointTrajectory, f"{NODE}/joint_trajectory")
    topic.publish(trajectory(["qbmove1_stiffness_preset_virtual_joint"], (0.3, [1.0])))
    probe.wait_for(lambda: presets and presets[-1].data[0] == pytest.approx(0.575))
