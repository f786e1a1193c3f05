import pytest

from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.driver import complete
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.settings.parameter import ParameterError

GIVEN = {"port": "unused", "joints": ["qbmove1_shaft_joint", "b"]}


def test_ids_and_motor_names_have_defaults():
    values = complete(GIVEN)
    assert (values["ids.qbmove1_shaft_joint"], values["ids.b"]) == (1, 2)
    assert values["motors.qbmove1_shaft_joint"][1] == "qbmove1_motor_2_joint"
    assert values["motors.b"] == ["b_motor_1", "b_motor_2"]


def test_the_shipped_file_names_device_1_and_moves_nothing():
    values = complete({**read_parameters(config_path("qbmove"), "qbmove_driver"), "port": "unused"})
    assert values["ids.qbmove1_shaft_joint"] == 1
    assert values["presets.qbmove1_shaft_joint"] is None


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"joints": list("abcdef")}, "5 at most"),
        ({"ids.b": 1}, "use 1 twice"),
        ({"ids.b": 0}, "from 1 to 255"),
        ({"motors.b": ["m"]}, "two motor names"),
        ({"motors.b": ["m", "b"]}, "use 'b' twice"),
        ({"motor_limits.b.lower": 1, "motor_limits.b.upper": -1}, "must be below"),
        ({"stall_timeout": -1}, "from 0 to"),
        ({"on_exit": "off"}, "one of hold, release"),
    ],
)
def test_unfit_parameters_are_refused(change, words):
    with pytest.raises(ParameterError, match=words):
        complete({**GIVEN, **change})
