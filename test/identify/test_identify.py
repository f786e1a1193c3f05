"""From logs to a parameter file, and back to the logs."""

from dataclasses import replace

import numpy as np
import pytest
from made_logs import JOINT, SERVO, rows, save

from flexjoint_adaptive import Tracker
from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.control.transmissions import Gear
from flexjoint_adaptive.identify.gearing import Gearing, first_gearing
from flexjoint_adaptive.identify.problem import PLAIN, Problem
from flexjoint_adaptive.identify.segments import cut
from flexjoint_adaptive.identify.twin import INDEX, Known
from flexjoint_adaptive.logs.log import Columns, read_log
from flexjoint_adaptive.settings.files import read_parameters


def log_of(tmp_path, table):
    save(tmp_path / "log.csv", table)
    return read_log(tmp_path / "log.csv", Columns())


def test_a_geared_spiky_joint_is_identified_replayed_and_controlled(tmp_path, capsys):
    fitted, left_out = (rows(seed=seed, reduction=-9.0, zero=7.2) for seed in (0, 1))
    fitted[50::7, 3] += 11.0
    fitted[100, 2], fitted[200:204, 2] = -3.14, np.nan
    robot, answer = str(tmp_path / "robot.yaml"), str(tmp_path / "answer.csv")
    identify = ["identify", save(tmp_path / "a.csv", fitted), "--inertia", "0.01", "-o", robot]
    assert main(identify) == 0
    assert "left out: " in (said := capsys.readouterr().out)
    assert "backlash" in said.partition("left out: ")[2]
    told = read_parameters(robot, "adaptive_controller")
    names = "transmission.joint.mechanical_reduction", "transmission.joint.offset"
    assert [told[name] for name in names] == pytest.approx([-9.0, 0.8], rel=0.01)
    assert told["springs.joint.initial"] == pytest.approx([4.0], rel=0.02)
    assert told["identified.joint.dead_time"] == pytest.approx(0.04, abs=0.002)
    assert Tracker(robot).controller.learned()["dead_time"] == [told["identified.joint.dead_time"]]

    blind = left_out.copy()
    blind[1:, 2:] = 0.0
    assert main(["replay", robot, save(tmp_path / "b.csv", blind), "-o", answer]) == 0
    misses = np.loadtxt(answer, delimiter=",", skiprows=1) - left_out
    assert (np.sqrt(np.mean(misses**2, axis=0)) < [1e-6, 1e-6, 0.005, 0.045]).all()
    assert main(identify) == 1
    assert "robot.yaml exists" in capsys.readouterr().err


def test_the_batched_twin_is_the_simulators_joint(tmp_path):
    servo = replace(SERVO, kind="second_order", stiction=0.005, give=0.05, lag=0.0305)
    figures = replace(
        JOINT, servo=servo, curve=(4.0, 50.0), backlash=0.01, top_torque=2.0, cable=0.2
    )
    true = {"delay": 0.04, "lag": 0.03, "log_mode": np.log(20), "damping": 0.05, "slowness": 0.2}
    true |= {"curvature": 0.4, "dead_band": 0.005, "give": 0.2, "cubic": 0.5, "saturation": 4.0}
    true |= {"coulomb": 0.0025, "backlash": 0.01, "cosine": 0.05, "cable": 0.05}
    x = PLAIN.copy()
    x[[INDEX[name] for name in true]] = list(true.values())
    segments = cut([log_of(tmp_path, rows(figures))], Gearing(Gear(), Gear()))
    problem = Problem(segments, Known(), lambda: None)
    assert np.sqrt(np.mean(problem.misses(x[None])[0][problem.used] ** 2)) < 0.002


def test_a_drive_that_gears_its_own_commands_is_recognised(tmp_path):
    table = rows(replace(JOINT, curve=(100.0,)))
    table[:, 3] = 273.16 * table[:, 3] + 50.0
    gearing = first_gearing([log_of(tmp_path, table)])
    assert gearing.command == Gear()
    assert gearing.motor.reduction == pytest.approx(273.16, rel=0.005)


@pytest.mark.parametrize("scale", [0.0, 1.0])
def test_a_link_that_stands_or_ignores_its_command_is_refused(tmp_path, scale):
    table = rows(seconds=3.0)
    table[:, 2] = scale * np.random.default_rng(0).normal(0.0, 0.05, len(table))
    with pytest.raises(ValueError, match="does not follow" if scale else "stands still"):
        first_gearing([log_of(tmp_path, table)])
