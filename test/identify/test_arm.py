"""An arm is fitted as one machine, and a bad result says so."""

from random import Random

import numpy as np
import pytest

from flexjoint_adaptive import Calibrator, Tracker
from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.control.robot import Limits
from flexjoint_adaptive.identify._arm.arm import identify_arm
from flexjoint_adaptive.identify._arm.records import write_record
from flexjoint_adaptive.identify._start import Start
from flexjoint_adaptive.identify.excitation import Wander
from flexjoint_adaptive.logs.log import Log
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.files import read_parameters, read_sections

pytest.importorskip("mujoco")
from flexjoint_adaptive.benchmark.machines import _calibrated_arms as cases  # noqa: E402
from flexjoint_adaptive.benchmark.machines._drawn_arms import draw, shipped  # noqa: E402

LIMITS = Limits(-2.0, 2.0, 4.0, 40.0, 0.6, 6.0)


def changed(arm, told=None, **true):
    true = {name.replace("__", "."): value for name, value in true.items()}
    return arm._replace(told=arm.told | (told or {}), true=arm.true | {"rate": 100.0} | true)


def logged(arm, seconds=14.0, pushed_from=np.inf):
    """Each joint's log of a wandering motion with a rising shake, in the motors' units."""
    loop, joints, rows = cases.Loop(arm.true), arm.told["joints"], []
    motions, home = [Wander(0.4, LIMITS, seconds, k) for k in range(len(joints))], loop.motors
    while (time := loop.time) < seconds:
        shakes = 0.015 * np.sin(time**2 * np.linspace(0.8, 1.4, len(joints)))
        sent = home + shakes + [motion.offset(time) for motion in motions]
        rows.append((time, sent, *loop.rig.read()))
        loop.rig.tool_force = (0.0, 1.5 * (time > pushed_from), -3.0 * (time > pushed_from))
        loop.tick(lambda *_, sent=sent: dict(zip(joints, sent, strict=True)))
    times, sent, links, motors = map(np.array, zip(*rows, strict=True))
    return [
        Log("log", (times, sent[:, k]), times, links[:, k], motors[:, k], joint)
        for k, joint in enumerate(joints)
    ]


def test_an_arm_of_qbmoves_is_identified_for_controller_and_twin(tmp_path, capsys):
    arm = changed(shipped("qbarm"), servo__delay=0.04)
    record, robot, answer = (tmp_path / name for name in ("log.csv", "robot.yaml", "answer.csv"))
    write_record(record, Start(arm.told).robot.joints, run := logged(arm))
    assert main(["identify", str(record), "--params", "qbarm", "-o", str(robot)]) == 0
    assert "Warning" not in capsys.readouterr().err
    told, tracker = read_parameters(robot, "adaptive_controller"), Tracker(robot)
    kept = {key: x for key, x in arm.told.items() if not key.endswith(".initial")}
    assert {key: told[key] for key in kept} == kept
    driver = "/**/qbmove_driver"
    assert read_sections(robot)[driver] == read_sections(config_path("qbarm"))[driver]
    assert told["springs.elbow.exponent"] == 8.999
    assert told["identified.elbow.dead_time"] == pytest.approx(0.04, abs=0.003)
    assert cases.spring_error(arm, tracker) < 0.1

    # Far from where it was calibrated, the controller feels no force on the resting arm.
    pose = {"per_joint.shoulder.plant.position": -1.4, "per_joint.elbow.plant.position": 0.3}
    loop = cases.Loop(arm.true | pose)
    while loop.time < 1.0:
        loop.tick(tracker.step)
    assert max(map(abs, tracker.external_torque.values())) < 0.04

    assert main(["replay", str(robot), str(record), "--joint", "elbow", "-o", str(answer)]) == 0
    assert np.std(np.loadtxt(answer, delimiter=",", skiprows=1)[:, 2] - run[2].link[:-1]) < 0.004


def test_a_spring_that_hardly_bends_keeps_its_guess_and_a_touch_is_noticed():
    guesses = {"springs.yaw.initial": [2000.0], "springs.elbow.initial": [1.5]}
    arm = changed(shipped("arm3"), guesses, arm__stiffness__yaw=3000.0, tool__frame="tool")
    found = identify_arm(Start(arm.told), [logged(arm, pushed_from=11.5)])
    assert found["yaw"].controller["springs.yaw.initial"] == pytest.approx([2000.0])
    assert "do not show its spring, which is left at its guess" in found["yaw"].warnings[0]
    assert "worse than the guesses" in found["shoulder"].warnings[0]
    assert Start(arm.told).file(found, {}).startswith("# Warning: yaw")


@pytest.mark.parametrize(
    ("options", "words"),
    [(["--inertia", "1"], "for a lone link"), ([], "holds one joint. An arm needs them all")],
)
def test_what_is_not_of_an_arm_is_refused(tmp_path, capsys, options, words):
    (table := tmp_path / "log.csv").write_text("time,command,link\n0,0,0\n")
    command = ["identify", str(table), "--params", "arm3", "-o", str(tmp_path / "robot.yaml")]
    assert (main([*command, *options]), words in capsys.readouterr().err) == (1, True)


@pytest.mark.parametrize("index", [1, 2, 16])
def test_a_drawn_arm_is_calibrated_within_its_range(tmp_path, index):
    arm, file = draw(1, index), tmp_path / "robot.yaml"
    warnings, swing = cases.calibrate(arm, file)
    errors = cases.judge(arm, file, Random(0))
    assert (warnings, swing < 0.5, errors.spring < 0.15) == ([], True, True)
    assert (errors.first < errors.uncalibrated, errors.twin < 0.002) == (True, True)


def test_a_whole_calibration_against_a_table_is_saved_with_a_warning(tmp_path, caplog):
    arm = changed(shipped("qbarm"), arm__table=0.11)
    loop, calibrator = cases.Loop(arm.true), Calibrator(parameters=arm.told)
    while not calibrator.done:
        loop.tick(calibrator.step)
    calibrator.save(tmp_path / "robot.yaml")
    assert "was the arm touched" in calibrator.warnings[-1]
    assert calibrator.warnings[-1] in caplog.text
