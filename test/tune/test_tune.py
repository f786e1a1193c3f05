"""`flexjoint tune`: its copies of law and robot, its gains, and the file that it writes."""

from pathlib import Path

import numpy as np
import pytest

from flexjoint_adaptive import Tracker
from flexjoint_adaptive._tune import scores
from flexjoint_adaptive._tune.copies import Gains
from flexjoint_adaptive._tune.links import linearise
from flexjoint_adaptive._tune.outcome import file_text
from flexjoint_adaptive._tune.task import read_task
from flexjoint_adaptive._tune.twins import Case
from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.files import read_parameters, read_sections
from flexjoint_adaptive.sim.motions import Waves

IDENTIFIED = Path(__file__).parents[1] / "package/released/identified.yaml"
LONE = """/**:
  ros__parameters:
    joints: [j]
    rate: 50.0
    inertia: {j: 0.05}
    springs: {j: {model: linear, initial: [3.0]}}
    limits: {j: {lower: 0.5, upper: 2.5, velocity: 3.0}}
    gains: {j: {kp: 1.0}}
    port: /dev/ttyUSB7
"""


@pytest.mark.parametrize(
    ("name", "case"), [("paper", Case(2.0)), ("qbmove", Case()), ("arm3", Case(0.0, 0.01))]
)
def test_the_copies_agree_with_the_real_controller(name, case):
    """As long as the modes do not step in, which the copies lack."""
    pytest.importorskip("mujoco")
    task = read_task(config_path(name))
    joints, robot, (motion, ends) = task.twin.told["joints"], task.twin.robot, task.motion()
    steady = {"gains.yaw.adaptation": [0.0], "gains.elbow.adaptation": [0.0]}
    steady |= {"gains.elbow.kp": 30.0, "gains.elbow.ks": 0.1, "velocity_filter": 20.0}
    values = task.values("paper", steady if name == "arm3" else {})
    kp, ks, adaptation = (
        [np.array(values[f"gains.{joint}.{gain}"])[..., None] for joint in joints]
        for gain in ("kp", "ks", "adaptation")
    )
    gains = Gains(np.array(kp), np.array(ks), adaptation, np.array([values["velocity_filter"]]))
    near = (
        linearise(x, motion, robot.rate, ends[-1]) for x in (robot.dynamics, task.twin.dynamics())
    )
    copy, real = scores.race(task, *near, gains, case), scores.real(task, values, case)
    assert copy.in_motion() == pytest.approx(real.in_motion(), rel=0.2)


@pytest.mark.parametrize(
    ("path", "title"),
    [
        (config_path("qbmove"), "the stated links and springs"),
        (config_path("paper"), "the file's twin"),
        (IDENTIFIED, "the file's twin"),
        (config_path("arm3"), "the file's twin, an arm"),
    ],
)
def test_the_twin_is_taken_if_there_is_one_and_the_motion_keeps_the_limits(path, title):
    task = read_task(path)
    assert task.twin.title == title
    motion, ends = task.motion()
    samples = np.array([motion.sample(time) for time in np.arange(0.0, ends[-1], 0.02)])
    for joint, (angle, speed, push) in zip(task.twin.robot.joints, samples.T, strict=True):
        limits = joint.limits
        assert limits.lower < angle.min() < angle.max() - 0.1 < limits.upper - 0.1
        assert abs(speed).max() <= limits.velocity
        assert abs(push).max() <= limits.acceleration
        assert np.gradient(angle, 0.02) == pytest.approx(speed, abs=0.03)


def test_the_command_writes_the_same_robot_with_better_gains(tmp_path, capsys):
    given, tuned = tmp_path / "robot.yaml", tmp_path / "tuned.yaml"
    given.write_text(LONE)
    assert main(["tune", str(given), "-o", str(tuned), "--rounds", "2"]) == 0
    (row,) = [x for x in capsys.readouterr().out.splitlines() if "as described  " in x]
    paper, _, direct = map(float, row.split()[-3:])
    assert paper < 0.8 * direct
    before, after = (read_parameters(path, "adaptive_controller") for path in (given, tuned))
    changed = {name for name, value in after.items() if before.get(name) != value}
    gains = {f"gains.j.{name}" for name in ("kp", "ks", "adaptation")}
    assert changed == {"law", "velocity_filter", *gains}
    assert read_parameters(tuned, "qbmove_driver")["port"] == "/dev/ttyUSB7"
    assert Tracker(tuned).controller.estimates == [[3.0]]


def test_gains_replace_those_of_every_section_that_the_controller_reads(tmp_path):
    sections = {
        "/arm/adaptive_controller": {"gains.j.ks_coupling": [1.0], "adapt": False, "rate": 50.0},
        "/**": {"law": "composite", "gains.j.kp": 9.0, "joints": ["j"]},
        "/other": {"law": "theirs"},
    }
    (tmp_path / "out.yaml").write_text(file_text(sections, {"gains.j.kp": 2.0}, ["A comment."]))
    assert read_sections(tmp_path / "out.yaml") == {
        "/arm/adaptive_controller": {"rate": 50.0, "law": "paper", "gains.j.kp": 2.0},
        "/**": {"joints": ["j"]},
        "/other": {"law": "theirs"},
    }


@pytest.mark.parametrize(
    ("options", "cause"),
    [([], "exists"), (["--rounds", "0"], "--rounds"), (["--range", "nan"], "--range")],
)
def test_bad_options_are_refused_before_the_search(options, cause, tmp_path, capsys):
    (tmp_path / "taken.yaml").write_text("mine")
    assert main(["tune", "paper", "-o", str(tmp_path / "taken.yaml"), *options]) == 1
    assert cause in capsys.readouterr().err
    assert (tmp_path / "taken.yaml").read_text() == "mine"


def test_on_the_three_joint_arm_it_beats_direct_and_its_baseline_on_another_motion(tmp_path):
    assert main(["tune", "arm3", "-o", str(tmp_path / "tuned.yaml")]) == 0
    task = read_task(tmp_path / "tuned.yaml")
    motion = Waves([[(0.4, 1.1 + 0.2 * k, k), (0.12, 3.1 - 0.3 * k, 0.0)] for k in range(3)])
    paper, fixed, direct = (
        np.sqrt(np.mean(task.run(task.values(law), motion, 60.0).between(8.0).error ** 2, axis=0))
        for law in ("paper", "fixed", "direct")
    )
    assert (paper < direct).all()
    assert paper.sum() < 0.8 * fixed.sum()
