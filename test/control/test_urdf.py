import numpy as np
import pytest
import two_link

from flexjoint_adaptive.control.urdf import UrdfLinks

Q, DQ, DDQ = np.array([0.4, -3.9]), np.array([1.0, -2.0]), np.array([3.0, 0.5])
WHEEL = """<joint name="a_wheel" type="continuous">
<parent link="base"/><child link="wheel"/></joint>
<link name="wheel"><inertial><mass value="1"/>
<inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial></link>"""


@pytest.mark.parametrize("kind", ["revolute", "continuous"])
@pytest.mark.parametrize("order", [[0, 1], [1, 0]])
def test_joints_are_mapped_by_name_past_uncontrolled_ones(kind, order):
    links = UrdfLinks(two_link.urdf(kind, WHEEL), [("shoulder", "elbow")[i] for i in order])
    torque = two_link.inertia(Q) @ DDQ + two_link.bias(Q, DQ)
    assert links.torque(Q[order], DQ[order], DDQ[order]) == pytest.approx(torque[order])
    assert links.inertia(Q[order]) == pytest.approx(two_link.inertia(Q)[np.ix_(order, order)])


def test_an_uncontrolled_joint_rides_along_at_zero():
    links = UrdfLinks(two_link.urdf(), ["shoulder"])
    assert links.inertia([0.4]) == pytest.approx(two_link.inertia([0.4, 0.0])[:1, :1])
    assert links.torque([0.4], [0.0], [0.0]) == pytest.approx(two_link.bias([0.4, 0], [0, 0])[:1])
    assert links.coriolis([0.4], [1.0]) == pytest.approx(np.zeros((1, 1)))


def test_the_coriolis_matrix_has_the_skew_symmetry_that_the_proof_needs():
    links, h = UrdfLinks(two_link.urdf(), ["shoulder", "elbow"]), 1e-6
    skew = (links.inertia(Q + h * DQ) - links.inertia(Q - h * DQ)) / (2 * h)
    skew -= 2 * links.coriolis(Q, DQ)
    assert skew == pytest.approx(-skew.T, abs=1e-8)


def test_limits_come_from_the_urdf_and_a_continuous_joint_has_no_ends():
    assert UrdfLinks(two_link.urdf(), ["elbow"]).limits(0) == {
        "lower": -3.0,
        "upper": 2.5,
        "velocity": 4.0,
    }
    assert UrdfLinks(two_link.urdf("continuous"), ["elbow"]).limits(0)["upper"] >= 1e6


def test_a_joint_that_others_move_acts_as_in_the_whole_arm():
    links = UrdfLinks(two_link.urdf("continuous", WHEEL), ["elbow"])
    assert links.others == ["shoulder"]
    links.surroundings[:, 0] = Q[0], DQ[0], DDQ[0]
    torque = two_link.inertia(Q) @ DDQ + two_link.bias(Q, DQ)
    for one in (links, *links.chains()):
        assert one.torque(Q[1:], DQ[1:], DDQ[1:]) == pytest.approx(torque[1:])
    assert not links.copy().surroundings.any()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<robot ", '<robot xmlns="http://www.ros.org" '),
        ("</robot>", "<gazebo><sensor:camera/></gazebo></robot>"),
        ("</robot>", "<!-- a -- b --></robot>"),
        ("</robot>", WHEEL.replace('"a_wheel"', '"wheel"') + "</robot>"),
        ("<robot ", '\ufeff<?xml version="1.0" encoding="UTF-16"?>\r\n<robot '),
        ("</robot>", WHEEL.replace('"1"/>', '"0,3"/>') + "</robot>"),
    ],
)
def test_what_urdfdom_takes_gives_the_same_arm(old, new):
    links = UrdfLinks(two_link.urdf().replace(old, new), ["shoulder", "elbow"])
    assert links.inertia(Q) == pytest.approx(two_link.inertia(Q))


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (WHEEL.replace('value="1"', 'value="0,3"'), r"link 'wheel'.*\[0,3\]"),
        (WHEEL.replace('ixx="1"', 'ixx="1,5"'), "link 'wheel'.*ixx"),
        (WHEEL.replace('value="1"', 'value="-1"'), "negative mass"),
        ("<a>" * 600 + "</a>" * 600, "at most 500 levels"),
        (" " * 8_000_000, "over 8 MB"),
        ("<xacro:wheel/>", "no .* joint 'a_wheel'.*expand its xacro"),
    ],
    ids=range(6),
)
def test_what_would_be_misread_is_refused_by_name(extra, words):
    with pytest.raises(ValueError, match=words):
        UrdfLinks(two_link.urdf("revolute", extra), ["a_wheel"])
