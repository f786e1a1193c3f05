"""Starting beside a robot that is already there, over real DDS."""

import pytest
import two_link
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from existing_robots import ROBOTS
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, String

NODE = "adaptive_controller"


def test_a_late_urdf_is_awaited_from_a_trajectory_controllers_file_in_a_code_page(probe, tmp_path):
    told = two_link.parameters() | {"command_interfaces": ["position"], "cmd_timeout": 1.0}
    urdf, file = told.pop("robot_description"), tmp_path / "arm.yaml"
    text = "# Prüfstand\n" + yaml.safe_dump({"/**": {"ros__parameters": told}})
    file.write_bytes(text.encode("cp1252"))
    statuses, node = probe.record(DiagnosticArray, "/diagnostics"), probe.start(NODE, [file])
    probe.wait_for(lambda: any("no URDF on the topic" in s.status[0].message for s in statuses))
    assert "no effect here: cmd_timeout, command_interfaces" in node.log
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    probe.create_publisher(String, "robot_description", latched).publish(String(data=urdf))
    commands = probe.record(Float64MultiArray, "motor_commands")
    probe.start("simulator", parameters={"joints": told["joints"]})
    probe.wait_for(lambda: commands, "a setpoint")
    assert probe.get_remote(NODE, "limits.elbow.upper") == 2.5
    assert node.stop() == 0


def test_each_motor_gets_a_command_and_a_preset_is_taken(probe):
    true, told = ROBOTS["each motor"]
    probe.start("simulator", parameters=true | {"plant.preset": 0.3})
    probe.start(NODE, parameters=told, arguments=["-r", "stiffness_presets:=ours"])
    states = probe.record(JointState, "joint_states")
    commands = probe.record(Float64MultiArray, "motor_commands")
    assert probe.wait_for(lambda: commands)[0].data == pytest.approx([0.3, -0.3], abs=0.002)
    presets = probe.connect(Float64MultiArray, "ours")

    def stiffened():
        presets.publish(Float64MultiArray(data=[0.45]))
        return states and abs(states[-1].position[1] - states[-1].position[2] - 0.9) < 0.005

    probe.wait_for(stiffened, "the preset")


def test_a_refusal_to_start_names_the_node_and_every_fault(probe):
    node = probe.start(NODE, parameters={"joints": ["a"], "rate": 1.0})
    assert node.wait() == 1
    assert node.log.startswith(f"{NODE}: 3 faults: (1) parameter 'rate'")
