"""The simulator over real DDS."""

import math
import sys

import pytest
from geometry_msgs.msg import PointStamped, WrenchStamped
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from flexjoint_adaptive.resources import config_path


def test_it_follows_setpoints_and_presets_and_refuses_bad_ones(probe):
    states = probe.record(JointState, "joint_states")
    simulator = probe.start("simulator", [config_path("qbmove")], {"plant.viscous": 0.2})
    setpoints = probe.connect(Float64MultiArray, "motor_commands")
    presets = probe.connect(Float64MultiArray, "stiffness_presets")

    def arrived():
        for data in ([0.3], [math.nan], [1.0, 1.0]):
            setpoints.publish(Float64MultiArray(data=data))
        presets.publish(Float64MultiArray(data=[0.4]))
        return states and list(states[-1].position) == pytest.approx([0.3, 0.7, -0.1], abs=0.015)

    probe.wait_for(arrived)
    assert states[-1].name[1] == "qbmove1_motor_1_joint"
    simulator.wait_for_log("refused motor_commands: it takes 1 finite")
    assert probe.set_remote("simulator", {"plant.push": 0.3}).successful
    probe.wait_for(lambda: states[-1].position[0] > 0.45)


def test_it_runs_an_arm_in_mujoco_whose_springs_carry_the_load(probe):
    pytest.importorskip("mujoco")
    states = probe.record(JointState, "joint_states")
    probe.start("simulator", [config_path("arm2")])
    probe.wait_for(lambda: len(states) > 100)
    angles = dict(zip(states[-1].name, states[-1].position, strict=True))
    assert angles["joint1"] == pytest.approx(0.0, abs=0.002)
    assert angles["motor1"] == pytest.approx(-1.1 * 9.81 * (0.15 + 0.8 * 0.45) / 30, abs=0.002)


def test_a_tilted_arm_sags_under_a_payload(probe):
    pytest.importorskip("mujoco")
    states = probe.record(JointState, "joint_states")
    probe.start("simulator", [config_path("arm2")], {"arm.tilt": 0.5})
    probe.wait_for(lambda: len(states) > 100)
    torque = 1.1 * 9.81 * (0.15 + 0.8 * 0.45) * math.cos(0.5)
    assert states[-1].position[2] == pytest.approx(-torque / 30, abs=0.002)
    assert probe.set_remote("simulator", {"arm.payload": 0.5}).successful
    probe.wait_for(lambda: states[-1].position[0] > 0.04)


def test_the_composite_law_tracks_a_benchmark_plant_over_dds(probe):
    script = (
        "from flexjoint_adaptive.benchmark.tracking.dds import measure\n"
        "from flexjoint_adaptive.benchmark.tracking.trials import draw_trials\n"
        "print(*measure(draw_trials(7, 2)[1], lockstep=True, cycles=1))"
    )
    run = probe.run([sys.executable, "-c", script])
    assert run.wait(300) == 0
    error, chatter = map(float, run.log.splitlines()[-1].split())
    assert error < 0.005
    assert chatter < 0.02


def test_an_arms_tool_takes_live_loads_and_its_truth_is_published(probe):
    pytest.importorskip("mujoco")
    places = probe.record(PointStamped, "simulator/tool_position")
    forces = probe.record(WrenchStamped, "simulator/table_force")
    probe.start("simulator", [config_path("qbarm")])
    probe.wait_for(lambda: places and forces)
    assert (places[-1].point.z, forces[-1].wrench.force.z) == pytest.approx((0.131, 0), abs=0.001)
    loads = {"arm.table": 0.13, "arm.tool_mass": 0.2, "arm.tool_force": [0.0, 0.0, -3.0]}
    assert probe.set_remote("simulator", loads).successful
    probe.wait_for(lambda: len(forces) > 50 and all(4 < f.wrench.force.z < 5 for f in forces[-50:]))
    assert "takes 3 numbers" in probe.set_remote("simulator", {"arm.tool_force": [1.0]}).reason
