"""Parameters, lifecycle and saved estimates, over real DDS."""

import sys
from math import inf, nan

import pytest
import yaml
from bench import largest_step, parameters
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from robot_link import NODE, RobotLink, trajectory
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import Trigger

from flexjoint_adaptive.nodes.controller.node import AdaptiveController
from flexjoint_adaptive.processes import node_command
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.settings.parameter import ParameterError


@pytest.fixture
def gains(link):
    """Puts the gains back afterwards."""
    names = [f"gains.a.{gain}" for gain in ("kp", "ks", "adaptation")]
    before = {name: link.probe.get_remote(NODE, name) for name in names}
    yield before
    assert link.probe.set_remote(NODE, before).successful


def load(probe, changes):
    """As `ros2 param set` and `ros2 param load` do it."""
    request = SetParameters.Request(parameters=[one.to_parameter_msg() for one in changes])
    return probe.call(SetParameters, f"{NODE}/set_parameters", request).results


def test_a_gain_changed_live_takes_effect_without_a_step(probe):
    link = RobotLink(probe, ["a"], law="fixed", **{"gains.a.kp": 5}).start()
    errors = probe.record(Float64MultiArray, f"{NODE}/sliding_error")
    link.plants["a"].blocked = True
    link.topic.publish(trajectory("a", (0.3, [0.1])))
    link.until(lambda: errors and errors[-1].data[0] == pytest.approx(5 * -0.1))
    link.run(0.3)
    del link.setpoints[:-1]
    assert probe.set_remote(NODE, {"gains.a.kp": 20}).successful
    link.run(0.5)
    assert errors[-1].data[0] == pytest.approx(20 * -0.1)
    change = link.setpoints[-1][0] - link.setpoints[0][0]
    assert largest_step(link.setpoints) < 0.1 * change


def test_numbers_are_taken_as_the_command_line_sends_them(link, gains):
    for name, sent, kept in [
        ("gains.a.kp", 10, 10.0),
        ("gains.a.ks", "1e-1", 0.1),
        ("gains.a.adaptation", [10, 20], [10.0, 20.0]),
        ("gains.a.adaptation", "[10, 2.5]", [10.0, 2.5]),
        ("gains.a.adaptation", 0, [0.0, 0.0]),
    ]:
        assert load(link.probe, [Parameter(name, value=sent)])[0].successful
        assert repr(link.probe.get_remote(NODE, name)) == repr(kept)


def test_one_bad_change_refuses_the_whole_set_by_name(link, gains):
    for name, value in [
        ("gains.a.ks", nan),
        ("gains.a.ks", inf),
        ("gains.a.ks", -1),
        ("gains.a.ks", None),
        ("gains.a.adaptation", [1.0, nan]),
        ("gains.a.adaptation", [1.0, 2.0, 3.0]),
        ("gains.a.kq", 1.0),
        ("limits.a.upper", 3.0),
        ("use_sim_time", True),
    ]:
        changes = {"gains.a.kp": 7.0, name: value}
        results = load(link.probe, [Parameter(key, value=v) for key, v in changes.items()])
        for result in [*results, link.probe.set_remote(NODE, changes)]:
            assert (result.successful, name in result.reason) == (False, True)
    assert link.probe.get_remote(NODE, "gains.a.kp") == gains["gains.a.kp"]


def test_a_dump_loads_again_live_and_at_start_up(probe):
    given = read_parameters(config_path("arm2"), NODE) | {"law": "paper"}
    given = [Parameter(key, value=v) for key, v in given.items() if not key.startswith("motors")]
    node = probe.host(AdaptiveController(namespace=probe.namespace, parameter_overrides=given))

    def dump(node):
        return {name: one.value for name, one in node.get_parameters_by_prefix("").items()}

    file = probe.folder / "dump.yaml"
    file.write_text(yaml.safe_dump({"/**": {"ros__parameters": (values := dump(node))}}))
    assert probe.set_remote(NODE, {f"gains.{values['joints'][0]}.kp": 3}).successful
    loaded = [Parameter(name, value=value) for name, value in read_parameters(file, NODE).items()]
    assert {one.reason for one in load(probe, loaded)} == {""}
    arguments = ["--ros-args", "--params-file", str(file)]
    again = probe.host(AdaptiveController(namespace=f"{probe.namespace}_2", cli_args=arguments))
    assert dump(node) == dump(again) == values
    assert node.describe_parameter(f"gains.{values['joints'][0]}.kp").floating_point_range


@pytest.mark.parametrize(
    ("name", "value"),
    [("gains.a.kp", nan), ("gains.a.adaptation", [1.0, inf]), ("state_timout", 1.0),
     ("springs.a.initial", [1.0]), ("robot_description", "<robot"), ("estimates_file", __file__)],
)  # fmt: skip
def test_a_bad_parameter_stops_start_up_by_name(ros, name, value):
    given = [Parameter(key, value=v) for key, v in parameters(**{name: value}).items()]
    with pytest.raises(ParameterError, match=name):
        AdaptiveController(namespace="refused", parameter_overrides=given)


def test_estimates_are_saved_reset_and_loaded_and_the_lifecycle_is_obeyed(link, probe, tmp_path):
    file = tmp_path / "learned.yaml"
    assert "estimates_file" in link.probe.call(Trigger, f"{NODE}/save_estimates").message
    assert link.probe.set_remote(NODE, {"estimates_file": str(file)}).successful
    heard = link.probe.record(Float64MultiArray, f"{NODE}/parameter_estimates")
    link.start().go(1.0, 0.5)
    link.run(0.5)  # Of the states' time: the last of a motion would change the estimates again.
    link.until_status("state", "holding")
    assert link.probe.call(Trigger, f"{NODE}/save_estimates").success
    joints = yaml.safe_load(file.read_text())["joints"]
    saved = [k for joint in joints.values() for k in joint["spring"].values()]
    assert saved != [0.0019] * 4
    assert link.probe.call(Trigger, f"{NODE}/reset_estimates").success
    link.until(lambda: heard and heard[-1].data == pytest.approx([0.0019] * 4, rel=1e-3))
    assert link.is_smooth()

    second = RobotLink(probe, estimates_file=file, autostart=False, adapt=False)
    heard = probe.record(Float64MultiArray, f"{NODE}/parameter_estimates")

    def change(label):
        request = ChangeState.Request(transition=Transition(id=getattr(Transition, label)))
        return probe.call(ChangeState, f"{NODE}/change_state", request).success

    assert probe.call(GetState, f"{NODE}/get_state").current_state.label == "unconfigured"
    assert not change("TRANSITION_ACTIVATE")
    assert change("TRANSITION_CONFIGURE")
    assert not any(second.step() for _ in range(10))
    assert change("TRANSITION_ACTIVATE")
    second.start().until(lambda: heard)
    assert list(heard[-1].data) == saved
    assert change("TRANSITION_DEACTIVATE")
    second.until_status("message", "not active")
    assert not any(second.step() for _ in range(10))


def test_without_control_msgs_the_topics_work_and_it_says_so_once(probe, monkeypatch):
    hide = "import runpy, sys; sys.modules['control_msgs'] = None; "
    hide += "runpy.run_module('flexjoint_adaptive.nodes', run_name='__main__')"

    def start(name, files, given):
        arguments = node_command(name, files, given, probe.namespace)[3:]
        return probe.run([sys.executable, "-c", hide, *arguments])

    monkeypatch.setattr(probe, "start", start)
    link = RobotLink(probe, ["a"]).start()
    link.go(0.2, seconds=0.4)
    assert link.process.log.count("control_msgs is not installed") == 1


def test_a_contact_is_named_on_the_diagnostics_and_reset_ends_its_goal(probe):
    link = RobotLink(probe, ["a"]).start()
    link.until_status("mode.a", "closed_loop")
    link.plants["a"].blocked = True
    link.topic.publish(trajectory("a", (1.0, [0.3])))
    link.until_status("warning_codes", "contact")
    link.until_status("mode.a", "contact")
    assert probe.call(Trigger, f"{NODE}/reset").success
    link.until_status("events", "reset")
    link.until_status("mode.a", "closed_loop")
    link.until(lambda: abs(link.setpoints[-1][0]) < 0.35, "a setpoint")
    assert link.is_smooth()
