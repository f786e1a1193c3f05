"""Our definitions must be the ones that Jazzy's clients speak."""

import json
import re
import runpy
from importlib.metadata import version
from pathlib import Path

import pytest

JAZZY = {
    "action/FollowJointTrajectory": (
        "RIHS01_738ebcb7a2d7cfa42f9f1001cc99ce3a4383d1cfe508015d9be8485e4b1c66f6"
    ),
    "msg/JointTrajectoryControllerState": (
        "RIHS01_51d8dd89cc624cbe9daaeeb4d80d6de9b86168ffdc3be41fefc0953e3c26e480"
    ),
}


@pytest.mark.parametrize("name", JAZZY)
def test_type_hashes_are_jazzys(name):
    prefix = Path(pytest.importorskip("control_msgs").__file__).parents[4]
    if not (prefix / "pyvenv.cfg").exists():
        pytest.skip("these control_msgs come from a ROS installation")
    if version("ros-rclpy").split(".")[0] != "7":
        pytest.skip("these are another distribution's")
    hashes = json.loads((prefix / f"share/control_msgs/{name}.json").read_text())["type_hashes"]
    assert {"type_name": f"control_msgs/{name}", "hash_string": JAZZY[name]} in hashes


def test_kilteds_feedback_has_its_two_indices(tmp_path):
    build = runpy.run_path(str(Path(__file__).parents[3] / "interfaces/build.py"))
    for rclpy, indices in (("7", []), ("9", ["index", "multi_dof_index"])):
        action = (
            build["definitions"](tmp_path / rclpy, rclpy) / "action/FollowJointTrajectory.action"
        )
        assert re.findall(r"error\nint32 (\w+)", action.read_text()) == indices
