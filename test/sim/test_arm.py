"""The arm of qbmoves: its springs, tool and table against statics worked out by hand."""

import math

import numpy as np
import pytest

from flexjoint_adaptive.settings.parameter import ParameterError
from flexjoint_adaptive.sim._settings import build_rig, without_effect
from flexjoint_adaptive.sim._shipped import shipped_simulator

pytest.importorskip("mujoco")
G, UPPER_ARM, FOREARM, SHOULDER_HEIGHT = 9.81, 0.16, 0.18, 0.17
EXACT = {"encoder_step": 0.0, "plant.coulomb": 0.0, "plant.viscous": 0.1}


def qbarm(**changes):
    return build_rig(shipped_simulator("qbarm", changes=EXACT | changes))


def equilibria(rig):
    return np.mean(rig.read()[1], axis=1)


def elbow_torque(rig):
    links, motors = rig.read()
    return np.dot([0.0022, 0.0025], np.sinh(8.999 * np.subtract(motors[2], links[2])))


def test_it_starts_at_rest_in_its_pose_and_at_its_presets():
    rig = qbarm()
    rig.advance(0.5)
    assert rig.position == pytest.approx([0.0, -0.6, 1.4], abs=1e-6)
    assert [(a - b) / 2 for a, b in rig.read()[1]] == pytest.approx([0.54, 0.57, 0.55])
    x = UPPER_ARM * math.cos(0.6) + FOREARM * math.cos(0.8)
    z = SHOULDER_HEIGHT + UPPER_ARM * math.sin(0.6) - FOREARM * math.sin(0.8)
    assert rig.tool_position == pytest.approx([x, 0.0, z], abs=1e-6)
    assert not without_effect(shipped_simulator("qbarm"))


def test_the_springs_carry_the_link_a_payload_and_a_force_on_the_tool():
    rig = qbarm()
    rig.tool_mass, rig.tool_force = 0.2, (1.5, 0.0, 0.0)
    rig.advance(8.0)
    pitch = sum(rig.position[1:])
    weight = G * (1.1 * 0.35 * 0.09 + 0.2 * FOREARM) * math.cos(pitch)
    assert elbow_torque(rig) == pytest.approx(1.5 * FOREARM * math.sin(pitch) - weight, rel=1e-3)


def test_a_payload_adds_the_inertia_of_a_point_mass():
    def inertia(mass):
        rig = qbarm(**{"arm.tool_mass": mass, "plant.viscous": 0.0})
        rig.tool_force = (0.0, 1.0, 0.0)
        rig.advance(0.005)
        return rig.tool_position[0] * 0.005**2 / 2 / rig.position[0], rig.tool_position[0]

    (bare, radius), (laden, _) = inertia(0.0), inertia(0.2)
    assert (laden - bare) * 1.1 == pytest.approx(0.2 * radius**2, rel=0.01)  # Euler leads by 1/10.


@pytest.mark.parametrize(("pull", "slides"), [(0.5, False), (2.0, True)])
def test_the_tool_sticks_to_the_table_until_it_is_pulled_past_the_friction(pull, slides):
    rig = qbarm()
    rig.table, rig.tool_force = rig.height, (0.0, 0.0, -4.0)
    rig.advance(1.0)
    assert rig.force == pytest.approx(4.0, abs=0.4)
    rig.tool_force = (0.0, pull, -4.0)
    rig.advance(1.0)
    assert (rig.tool_position[1] > 0.003) == slides


def test_each_joint_has_its_own_dead_time_and_a_preset_stiffens_it():
    rig = qbarm(**{"per_joint.elbow.servo.delay": 0.02})
    before = equilibria(rig)
    rig.command(before + 0.1, [0.7] * 3)
    rig.advance(0.015)
    assert (equilibria(rig) > before + 0.005).tolist() == [True, True, False]
    rig.advance(2.0)
    assert abs(equilibria(rig) - rig.position)[1] < 0.5 * abs(before[1] + 0.6)


def test_a_curve_of_one_factor_is_the_linear_spring():
    friction = {"plant.viscous": 0.02, "plant.coulomb": 0.003}
    curve = friction | {"per_joint.shoulder.plant.curve": [9.0]}
    rigs = [build_rig(shipped_simulator("arm3", changes=one)) for one in (friction, curve)]
    for rig in rigs:
        rig.command([0.2, -0.4, 0.3])
        rig.advance(0.4)
    assert rigs[1].position == pytest.approx(rigs[0].position, abs=0.005)
    assert "arm.stiffness.shoulder" in without_effect(shipped_simulator("arm3", changes=curve))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"tool.frame": "hand"}, "no link 'hand' for `tool.frame`, only base, turret"),
        ({"arm.tool_force": [1.0, 2.0]}, "'arm.tool_force' takes 3 numbers"),
        ({"per_joint.elbow.plant.springs": [1e-6, 1e-6]}, "'elbow', the spring cannot carry"),
        ({"per_joint.yaw.plant.curve": [2.0]}, "'motors.yaw' takes at most 1"),
    ],
)
def test_an_unfit_arm_is_refused_with_the_cause(changes, cause):
    with pytest.raises(ParameterError, match=cause):
        qbarm(**changes)
