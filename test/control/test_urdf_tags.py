"""Mimic joints, soft limits, and URDFs at the stated sizes."""

import subprocess
import sys

import numpy as np
import pytest
import two_link

from flexjoint_adaptive import Outcome, Tracker
from flexjoint_adaptive.control.urdf import UrdfLinks
from flexjoint_adaptive.control.urdf_model import LONGEST_CHAIN, MOST_JOINTS, MOST_MOVING

G = 9.81


def bar(name, parent, at, tags="", mass=1.0):
    """A point mass 0.1 m along a link that turns about −y, so that it rises with its angle."""
    return f"""<link name="{name}_link"><inertial><origin xyz="0.1 0 0"/><mass value="{mass}"/>
    <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/></inertial></link>
    <joint name="{name}" type="revolute"><parent link="{parent}_link"/><child link="{name}_link"/>
    <origin xyz="{at} 0 0"/><axis xyz="0 -1 0"/>
    <limit lower="-2" upper="2" effort="1" velocity="5"/>{tags}</joint>"""


def robot(*bars):
    return f'<robot name="r"><link name="base_link"/>{"".join(bars)}</robot>'


PARALLELOGRAM = robot(
    bar("lift", "base", 0.0),
    bar("rod", "base", 0.0, '<mimic joint="lift"/>', 0.5),
    bar("level", "lift", 0.2, '<mimic joint="rod" multiplier="-1"/>', 2.0),
)


@pytest.mark.parametrize("angle", [0.0, 0.7, -1.2])
def test_a_parallelogram_carries_its_level_tool_as_a_mass_at_its_end(angle):
    links = UrdfLinks(PARALLELOGRAM, ["lift"])
    for one in (links, *links.chains()):
        weight = (1.0 * 0.1 + 0.5 * 0.1 + 2.0 * 0.2) * G * np.cos(angle)
        assert one.torque([angle], [3.0], [0.0]) == pytest.approx([weight])
        assert one.inertia([angle])[0, 0] == pytest.approx(1.5 * 0.1**2 + 2.0 * 0.2**2)
    assert links.others == []


def test_with_a_mimic_the_regressors_are_still_the_torques_slopes():
    wrist = bar("wrist", "level", 0.1) + "</robot>"
    (links,) = UrdfLinks(PARALLELOGRAM.replace("</robot>", wrist), ["wrist", "lift"]).chains()
    state, bodies = np.array([[0.3, 0.8], [1.0, -2.0], [0.5, 3.0]]), links.bodies()
    change, tilt = 0.01 * np.arange(20.0).reshape(2, 10), np.array([0.5, 0.0, 0.2])
    before, slopes = links.torque(*state), links.regressor(*state)
    links.rebuild(bodies + change, np.array([0.0, 0.0, -G]))
    heavier, leaning = np.array(links.torque(*state)), links.gravity_regressor(state[0])
    assert heavier - before == pytest.approx((slopes * change).sum(axis=(1, 2)))
    links.rebuild(bodies + change, tilt - [0.0, 0.0, G])
    assert links.torque(*state) - heavier == pytest.approx(leaning @ tilt)


def test_a_mimic_of_someone_elses_joint_follows_that_with_its_offset():
    mimic = '<mimic joint="other" multiplier="2" offset="0.1"/>'
    urdf = robot(bar("other", "base", 1.0), bar("m", "base", 0.0, mimic), bar("a", "m", 0.2))
    links = UrdfLinks(urdf, ["a"])
    links.surroundings[0] = 0.3
    assert links.others == ["other"]
    assert links.torque([0.2], [0.0], [0.0]) == pytest.approx([0.1 * G * np.cos(0.9)])


def test_mimics_in_a_circle_are_refused():
    circle = (bar(a, "base", 0.0, f'<mimic joint="{b}"/>') for a, b in ("xy", "yx"))
    with pytest.raises(ValueError, match="without end"):
        UrdfLinks(robot(bar("a", "base", 0.0), *circle), ["a"])


def test_a_goal_beyond_a_soft_limit_is_refused():
    soft = '<safety_controller soft_lower_limit="-9" soft_upper_limit="1.2" k_velocity="5"/>'
    told = {"joints": ["a"], "robot_description": robot(bar("a", "base", 0.0, soft))}
    tracker = Tracker(parameters=told | {"springs.a.model": "linear", "springs.a.initial": [9.0]})
    for step in range(3):
        tracker.step(step / 200, {"a": 0.0})
    beyond, within = (tracker.move_to({"a": angle}, 2.0) for angle in (1.5, 1.1))
    assert (beyond.outcome, within.outcome) == (Outcome.REFUSED, None)
    assert "limits are -2 to 1.2" in beyond.reason


def test_a_safety_controller_without_soft_limits_changes_none():
    urdf = two_link.urdf().replace("<limit", '<safety_controller k_velocity="5"/><limit')
    assert UrdfLinks(urdf, ["elbow"]).limits(0)["upper"] == 2.5


def chain(count, prefix="j"):
    names = [f"{prefix}{k}" for k in range(count)]
    return names, [bar(*pair, 0.01) for pair in zip(names, ["base", *names], strict=False)]


@pytest.mark.parametrize(
    ("count", "controlled", "words"),
    [(1999, 1, "more than 100"), (300, 300, "more than 100"), (33, 33, "more than 32")],
)
def test_too_many_joints_are_refused(count, controlled, words):
    names, bars = chain(count)
    with pytest.raises(ValueError, match=words):
        UrdfLinks(robot(*bars), names[:controlled])


CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000,) * 2)
from flexjoint_adaptive import Tracker
joints, told = sys.argv[1:], {"robot_description": sys.stdin.read()}
for joint in joints:
    told |= {f"springs.{joint}.model": "linear", f"springs.{joint}.initial": [900.0]}
tracker = Tracker(parameters=told | {"joints": joints})
tracker.move_to({joints[0]: 0.1}, 1.0)
print(sum(bool(tracker.step(k / 200, dict.fromkeys(joints, 0.0))) for k in range(40)))
"""


def test_the_largest_urdf_runs_within_1500_megabytes():
    (names, bars), (_, unrelated) = chain(MOST_MOVING), chain(MOST_JOINTS - MOST_MOVING, "u")
    command = [sys.executable, "-c", CAPPED, *names[:LONGEST_CHAIN]]
    done = subprocess.run(command, input=robot(*bars, *unrelated), capture_output=True, text=True)
    assert done.stdout == "39\n", done.stderr
