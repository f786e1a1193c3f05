"""One file for all nodes."""

import pytest

from flexjoint_adaptive.identify.calibration import Calibration
from flexjoint_adaptive.settings import controller, driver, execution, player, visualizer
from flexjoint_adaptive.settings._sections import FAMILIES, family
from flexjoint_adaptive.settings.files import read_parameters, read_sections
from flexjoint_adaptive.settings.parameter import ParameterError
from flexjoint_adaptive.sim import _settings as simulator

TABLES = {
    "adaptive_controller": (*controller.TABLE, *execution.TABLE),
    "qbmove_driver": driver.TABLE,
    "simulator": simulator.TABLE,
    "trajectory_player": player.TABLE,
    "visualizer": visualizer.TABLE,
}
FILE = """
/arm/qbmove_driver:
  ros__parameters: {port: /dev/ttyUSB3, ids: {elbow: 7}}
camera:
  ros__parameters: {size: [640, 480], gain: 0.123456789}
/**:
  ros__parameters:
    joints: [elbow]
    motors: {elbow: [m1, m2]}
    limits: {elbow: {lower: -1.5, upper: 1.5}}
    encoder_step: {elbow: 0.002}
    presets: {elbow: 0.5}
    plant: {position: 0.2}
    rate: 100.0
"""


@pytest.mark.parametrize("node", TABLES)
def test_each_node_is_known_by_the_keys_of_its_table(node):
    names = [row.name for row in TABLES[node]] + [simulator.PER_JOINT] * (node == "simulator")
    assert set(map(family, names)) == FAMILIES[node]


def test_each_node_takes_its_own_keys_from_the_shared_section(tmp_path):
    (path := tmp_path / "start.yaml").write_text(FILE)
    values = driver.complete(read_parameters(path, "qbmove_driver"))
    assert (values["ids.elbow"], values["presets.elbow"], values["rate"]) == (7, 0.5, 100.0)
    assert simulator.complete(read_parameters(path, "simulator"))["plant.position"] == 0.2
    assert player.complete(read_parameters(path, "trajectory_player"))["joints"] == ["elbow"]
    assert Calibration(read_parameters(path, "adaptive_controller")).joints == ["elbow"]


def test_a_misspelt_shared_key_is_still_refused(tmp_path):
    (path := tmp_path / "start.yaml").write_text(FILE.replace("limits:", "limit:"))
    with pytest.raises(ParameterError, match="unknown parameter 'limit.elbow.lower'"):
        driver.complete(read_parameters(path, "qbmove_driver"))


def test_a_key_in_the_wrong_section_is_sent_to_the_right_one():
    with pytest.raises(ParameterError, match=r"belongs under `/\*\*/adaptive_controller`"):
        driver.complete({"port": "x", "joints": ["a"], "limits.a.upper": 1.0})
    with pytest.raises(ParameterError, match=r"belongs under `/\*\*/qbmove_driver`"):
        Calibration({"joints": ["a"], "ids.a": 2})


def test_a_calibration_keeps_what_other_nodes_need(tmp_path):
    start, written = tmp_path / "start.yaml", tmp_path / "robot.yaml"
    start.write_text(FILE)
    calibration = Calibration(read_parameters(start, "adaptive_controller"))
    written.write_text(calibration.file({}, read_sections(start)))
    for node in ("adaptive_controller", "qbmove_driver"):
        assert read_parameters(written, node) == read_parameters(start, node)
    assert read_sections(written)["camera"] == {"size": [640, 480], "gain": 0.123456789}
    assert "/arm/qbmove_driver" in read_sections(written)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"arm.payload": 1.0}, "arm.payload: no effect without"),
        ({"robot_description": "x", "plant.gravity": 1.0}, "plant.gravity: no effect on an arm"),
        ({"robot_description": "x", "per_joint.a.plant.cable": 0.1}, "per_joint.a.plant.cable"),
        ({"robot_description": "x", "plant.blocked": True, "per_joint.a.servo.zero": 1.0}, ""),
    ],
)
def test_the_simulator_names_values_that_do_not_apply_to_its_robot(given, words):
    said = simulator.without_effect(simulator.complete({"joints": ["a"], **given}))
    assert words in said if words else not said
