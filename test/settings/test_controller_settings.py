import math

import pytest
import two_link

from flexjoint_adaptive.settings.controller import build_controller, complete, tuning
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.settings.parameter import ParameterError

LEAST = {
    "joints": ["a"],
    "motors.a": ["m"],
    "inertia.a": 0.02,
    "springs.a.model": "cubic",
    "springs.a.initial": [28, 1.5],
}


def test_joints_motors_dynamics_and_springs_are_enough_and_the_result_is_valid_input():
    values = complete(LEAST)
    assert None not in values.values()
    assert values["law"] == "composite"
    assert complete(values) == values
    assert build_controller(values).estimates == [[28.0, 1.5]]


@pytest.mark.parametrize("typed", [[10, 2.5], "[10, 2.5]", ["1e1", "2.5"], (10.0, 2.5)])
def test_a_list_is_taken_however_it_was_typed(typed):
    assert complete({**LEAST, "gains.a.adaptation": typed})["gains.a.adaptation"] == [10.0, 2.5]


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("gains.a.kpp", 1.0, "did you mean 'gains.a.kp'"),
        ("gains.b.kp", 1.0, "unknown"),
        ("gains.a.kp", "high", "from 0.01 to 500"),
        ("gains.a.kp", True, "a finite number"),
        ("gains.a.kp", -1, "from 0.01 to 500"),
        ("gains.a.ks", math.inf, "finite"),
        ("gains.a.adaptation", [1.0, math.nan], "finite"),
        ("gains.a.adaptation", "[1, 2", "list"),
        ("gains.a.adaptation", [1, 2, 3], r"\[k3, k1\]"),
        ("gains.a.kp_coupling", [1.0], "composite"),
        ("springs.a.initial", [1.0], r"2 number.*\[k3, k1\]"),
        ("springs.a.initial", [0, 0], "positive"),
        ("springs.a.model", None, "missing"),
        ("law", "pid", "composite, paper, fixed"),
        ("joints", ["a", "a"], "distinct"),
        ("motors.a", ["m", "n", "o"], "one or two names"),
        ("motors.a", ["a"], "in use"),
        ("inertia.a", None, "robot_description"),
        ("limits.a.lower", 7.0, "below 'limits.a.upper'"),
        ("robot_description", "arm.urdf", "not XML"),
        ("robot_description", "<robot name='r'/>", "not a valid URDF"),
        ("robot_description", two_link.urdf(), "no .* joint 'a' .*shoulder, elbow"),
    ],
    ids=lambda part: str(part)[:24],
)
def test_a_bad_value_gets_one_line_that_names_it(name, value, reason, capfd):
    with pytest.raises(ParameterError, match=reason) as refusal:
        complete({**LEAST, name: value})
    assert f"'{name}'" in str(refusal.value)
    assert "\n" not in str(refusal.value)
    assert capfd.readouterr().err == ""


def test_limits_come_from_the_urdf_unless_given():
    values = complete(two_link.parameters(limits__elbow__upper=1))
    assert (values["limits.shoulder.upper"], values["limits.elbow.upper"]) == (2.5, 1.0)
    assert values["limits.elbow.setpoint_velocity"] == 6.0


def test_full_gain_matrices_must_be_positive_definite():
    values = complete(two_link.parameters(gains__elbow__kp_coupling=[2, 0]))
    assert tuning(values).kp.tolist() == [[5.0, 0.0], [2.0, 5.0]]
    with pytest.raises(ParameterError, match="kp must be .*positive definite"):
        complete(two_link.parameters(gains__elbow__kp_coupling=[20, 0]))


def test_a_file_gives_a_node_its_own_and_the_shared_sections(tmp_path):
    path = tmp_path / "robot.yaml"
    path.write_text(
        "/arm/me: {ros__parameters: {a: {b: 1}}}\n"
        "other: {ros__parameters: {c: 2}}\n"
        "/**: {ros__parameters: {d: [3]}}\n"
    )
    assert read_parameters(path, "me") == {"a.b": 1, "d": [3]}
    path.write_text("me: {a: 1}")
    with pytest.raises(ParameterError, match="ros__parameters"):
        read_parameters(path, "me")
