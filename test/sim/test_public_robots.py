from importlib.util import find_spec

import pytest

from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.sim import public_robots


@pytest.mark.skipif(not find_spec("mujoco"), reason="needs the benchmark extra")
@pytest.mark.parametrize(
    ("name", "joint"), [("so101", "wrist_roll"), ("baxter", "left_w2"), ("ur5", "wrist_3_joint")]
)
def test_each_urdf_is_found(name, joint):
    assert f'<joint name="{joint}" type="revolute">' in public_robots.urdf(name)


def test_an_unknown_robot_is_refused_with_the_known_ones():
    with pytest.raises(ValueError, match="'so100' is not one of baxter, so101, ur5"):
        public_robots.urdf("so100")


def test_the_demo_names_the_package_if_it_is_absent(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(public_robots, "_PACKAGE", "absent-robot-data")
    assert main(["demo", "--robot", "so101", "--output", str(tmp_path / "demo.png")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "pip install --upgrade absent-robot-data" in line


@pytest.mark.skipif(not find_spec("mujoco"), reason="needs the benchmark extra")
def test_a_continuous_joint_turns_past_the_range_that_its_urdf_still_names():
    from flexjoint_adaptive.sim.arm import ArmFigures, ArmRig

    text = public_robots.urdf("so101").replace('type="revolute"', 'type="continuous"')
    rig = ArmRig(text, ["shoulder_pan"], ArmFigures((8.0,)))
    rig.command([3.0], [0.0])
    rig.advance(4.0)
    assert rig.position[0] > 2.5  # It still rings. The range ends at 1.9.


@pytest.mark.skipif(not find_spec("mujoco"), reason="needs the benchmark extra")
def test_a_blocked_arm_stands_until_it_is_let_go():
    from flexjoint_adaptive.sim.arm import ArmFigures, ArmRig

    rig = ArmRig(public_robots.urdf("so101"), ["shoulder_pan"], ArmFigures((8.0,)))
    rig.command([0.5], [0.0])
    for blocked, angle in ((True, 0.0), (False, 0.5)):
        rig.block(blocked)
        rig.advance(4.0)
        assert rig.position[0] == pytest.approx(angle, abs=1e-9 if blocked else 0.1)
