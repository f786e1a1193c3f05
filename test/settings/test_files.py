"""Parameter files and descriptions as people save them."""

from xml.etree import ElementTree

import pytest
import two_link

from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings import execution, foreign
from flexjoint_adaptive.settings.controller import awaits_description, complete
from flexjoint_adaptive.settings.files import read_description, read_parameters
from flexjoint_adaptive.settings.parameter import ParameterError

NODE = "adaptive_controller"
JTC = """# Prüfstand
adaptive_controller:
  ros__parameters:
    joints: [a]
    command_interfaces: [position]
    state_interfaces: [position, velocity]
    state_publish_rate: 50.0
    action_monitor_rate: 10
    allow_partial_joints_goal: false
    open_loop_control: true
    gains: {a: {p: 100.0, i_clamp: 1.0}}
    constraints: {goal_time: 0.0, a: {goal: 0.05}}
    inertia: {a: 0.01}
    springs: {a: {model: linear, initial: [3.0]}}
"""
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]


def saved(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "file"
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_trajectory_controllers_file_starts_with_our_keys_added(tmp_path, encoding):
    given = read_parameters(saved(tmp_path, JTC, encoding), NODE)
    values = complete(given, execution.TABLE)
    assert (values["action_monitor_rate"], values["constraints.a.goal"]) == (10.0, 0.05)
    assert foreign.warning(given).endswith("open_loop_control, gains.a.p, gains.a.i_clamp")


def test_all_faults_of_a_file_come_at_once(tmp_path):
    text = JTC.replace("[3.0]", "[3.0, 1.0]").replace("{goal:", "{gaol:").replace(": 10\n", ": x\n")
    given = read_parameters(saved(tmp_path, text), NODE) | {"limits.a.lower": 9, "law": "pid"}
    with pytest.raises(ParameterError, match="5 faults") as refusal:
        complete(given, execution.TABLE)
    for name in ("a.gaol", "action_monitor_rate", "springs.a.initial", "limits.a.lower", "law"):
        assert f"{name}'" in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("#" * 8_000_001, "larger than 8 MB"),
        ("a: " + "[" * 100_000, "more than 32 levels"),
        ("a: &a [*a]", "more than 100000"),
        ("0: &0 [1]\n" + "".join(f"{k + 1}: &{k + 1} [*{k}, *{k}]\n" for k in range(40)), "100000"),
        ("a:\n\tb: 1", "not YAML.*line 2"),
    ],
    ids=range(5),
)
def test_an_unfit_file_is_refused_at_a_stated_limit(tmp_path, text, words):
    with pytest.raises(ParameterError, match=words):
        read_parameters(saved(tmp_path, text), NODE)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_urdf_is_the_same_in_any_encoding(tmp_path, encoding):
    text = two_link.urdf() + "<!-- Maße: ${not a xacro} -->"
    assert read_description(saved(tmp_path, text, encoding)).split() == text.split()


def test_a_xacro_is_expanded_with_its_arguments(tmp_path):
    pytest.importorskip("xacro")
    text = """<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">
    <xacro:arg name="side" default="left"/><link name="$(arg side)_${1 + 1}"/></robot>"""
    assert '"right_2"' in read_description(saved(tmp_path, text), "side:=right")
    with pytest.raises(ParameterError, match="xacro fails.*nothing"):
        read_description(saved(tmp_path, text.replace("1 + 1", "nothing")))


def test_the_examples_for_ros2_control_are_whole():
    servos = read_parameters(config_path("bus_servos"), NODE)
    assert awaits_description(servos, execution.TABLE) == ["inertia.shoulder", "inertia.elbow"]
    complete(servos | {"robot_description": two_link.urdf()}, execution.TABLE)
    vendor = complete(read_parameters(config_path("qbmove_vendor"), NODE), execution.TABLE)
    forwarded = read_parameters(config_path("qbmove_vendor"), "motor_controller")["joints"]
    assert forwarded == vendor["motors.qbmove1_shaft_joint"]


def test_the_ros2_control_examples_urdf_and_controllers_agree():
    config, urdf = config_path("one_servo"), config_path("one_servo.urdf").read_text()
    values = complete(read_parameters(config, NODE) | {"robot_description": urdf}, execution.TABLE)
    tree = ElementTree.fromstring(urdf)
    joints, gpios = (
        [one.get("name") for one in tree.findall(f"ros2_control/{tag}")]
        for tag in ("joint", "gpio")
    )
    assert joints == values["joints"] == [one.get("name") for one in tree.findall("joint")]
    assert gpios == values["motors.elbow"] == read_parameters(config, "motor_controller")["joints"]
    assert read_parameters(config, "joint_state_broadcaster")["joints"] == joints + gpios


def test_a_key_of_a_newer_trajectory_controller_is_passed_over():
    given = read_parameters(config_path("qbmove"), NODE) | {"allow_trajectory_replacement": True}
    assert complete(given, execution.TABLE)["law"] == "composite"
    assert "allow_trajectory_replacement" in foreign.warning(given)
