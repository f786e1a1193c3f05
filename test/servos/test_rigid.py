"""A servo with no spring, of which only the names are told; its record and its calibration."""

import re
from itertools import count
from pathlib import Path
from random import Random

import numpy as np
import pytest

pytest.importorskip("mujoco")

from flexjoint_adaptive import Calibrator, Tracker
from flexjoint_adaptive.benchmark.machines import _servos as cases
from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.logs._record import read_record
from flexjoint_adaptive.logs.log import Columns, read_log
from flexjoint_adaptive.settings import controller, execution
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.sim._servo_motions import MOVE, PICK, Picks
from flexjoint_adaptive.sim.machine import Machine

NAMES = cases.told(["joint"])
SLOW = cases.CASES["as measured, picks"].rig


def picks(told, seconds):
    machine = Machine(SLOW, told, Picks(Random(0), ["joint"], seconds), 50.0)
    owner = cases.Owner(machine, PICK, MOVE)
    return owner, np.sqrt(np.mean(machine.run(owner, -0.5, seconds)[1] ** 2))


@pytest.mark.parametrize(
    "name", ["STS3215, sines", "as measured, picks", "XL330, sines", "SO-101 as measured, picks"]
)
def test_it_tracks_and_no_goal_fails(name):
    result = cases.measure(name, 0, 0)
    assert result.ours < result.direct / 8
    assert not result.failed


def test_its_defaults_give_way_to_what_is_stated_and_leave_other_joints_alone():
    given = {"joints": ["a", "b"], "springs.a.model": "rigid", "constraints.goal_time": 0.7}
    assert (
        controller.awaits_description(given | {"springs.b.model": "rigid"}, execution.TABLE) == []
    )
    given |= {"springs.b.model": "linear", "springs.b.initial": [2.0], "inertia.b": 0.1}
    values = controller.complete(given, execution.TABLE)
    assert [values[f"constraints.{x}"] for x in ("a.goal", "b.goal", "goal_time")] == [
        0.08,
        0.02,
        0.7,
    ]
    assert controller.complete(values, execution.TABLE) == values


def test_an_arms_rotors_are_in_its_dynamics_and_in_what_it_keeps(tmp_path):
    told = cases.told(cases.SO101) | {"estimates_file": str(tmp_path / "kept.yaml")}
    tracker = Tracker(parameters=told)
    links, pose = tracker.controller.law.robot.dynamics, [0.3] * 6
    pushes = [
        np.subtract(links.torque(pose, pose, a), links.torque(pose, pose, 0 * a)) for a in np.eye(6)
    ]
    assert np.array(pushes) == pytest.approx(links.inertia(pose))
    assert links.inertia(pose).diagonal().min() > 0.01
    tracker.controller.restore({"load_rotor": [0.005] * 6})
    tracker.save_estimates()
    assert Tracker(parameters=told).controller.learned()["load_rotor"] == pytest.approx([0.005] * 6)


@pytest.mark.parametrize("told", [True, False])
def test_a_loaded_link_does_not_dip_when_its_setpoint_is_taken_over(told):
    rig, tracker = cases.CASES["STS3215, picks"].rig(), Tracker(parameters=NAMES)
    rig.command([1.2])
    rig.advance(2.0)
    (start,), lowest = rig.position, 9.0
    if told:
        tracker.take_over({"joint": 1.2})
    for step in range(50):
        if setpoints := tracker.step(step / 50, {"joint": rig.read()[0][0]}):
            rig.command([setpoints["joint"]])
        rig.advance(0.02)
        lowest = min(lowest, rig.position[0])
    assert (start - lowest < 0.004) == told
    with pytest.raises(ValueError, match="limits of joint"):
        tracker.take_over({"other": 0.0})


def test_a_record_gives_a_report_and_a_log_and_the_last_one_is_kept(tmp_path):
    path = tmp_path / "run.csv"
    path.write_text("an earlier run")
    _, error = picks(NAMES | {"record": str(path)}, 6.0)
    assert (tmp_path / "run.1.csv").read_text() == "an earlier run"
    recording, log = read_record(path), read_log(path, Columns())
    assert np.sqrt(np.mean(recording["error"]["joint"][1] ** 2)) == pytest.approx(error, rel=0.1)
    assert (recording.latest()["law"], log.joint, len(log.times)) == ("composite", "joint", 324)
    assert main(["report", str(path), "-o", str(tmp_path)]) == 0
    assert "Spring parameter k1" in (tmp_path / "run.html").read_text(encoding="utf-8")


def test_a_full_disk_ends_the_record_and_not_the_control(caplog):
    owner, error = picks(NAMES | {"record": "/dev/full"}, 3.0)
    assert (owner.tracker.state, error < 0.05) == ("holding", True)
    assert caplog.text.count("ends here") == 1


def calibrate(calibrator, rig):
    time = 0.0
    while not calibrator.done:
        if setpoints := calibrator.step(time, {"joint": rig.read()[0][0]}):
            rig.command([setpoints["joint"]])
        rig.advance(0.02)
        time += 0.02


def test_the_manuals_calibration_makes_the_first_picks_better(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="not done"):
        Calibrator(parameters=NAMES).save(path := tmp_path / "robot.yaml")
    page = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    code, rig, ticks = re.findall(r"```python\n(.*?)```", page, re.S)[-1], SLOW(), count(0.0, 0.02)
    robot = {"read_angles": lambda: {"joint": rig.read()[0][0]}, "sleep": rig.advance}
    robot |= {"send": lambda sent: rig.command([sent["joint"]]), "monotonic": ticks.__next__}
    monkeypatch.chdir(tmp_path)
    exec(code.removeprefix("from time import monotonic, sleep"), {"told": NAMES, **robot})
    told = read_parameters(path, "adaptive_controller")
    assert told["springs.joint.model"] == "rigid"
    assert picks(told, 10.0)[1] < min(0.007, 0.7 * picks(NAMES, 10.0)[1])


@pytest.mark.parametrize(("joint", "cause"), [("joint", "blocked"), ("absent", "absent")])
def test_a_calibration_that_cannot_go_on_says_why_and_stays_ended(joint, cause):
    rig, calibrator = SLOW(), Calibrator(parameters=cases.told([joint]))
    rig.most_duty[:] = 0.0
    with pytest.raises(ValueError, match=cause):
        calibrate(calibrator, rig)
    with pytest.raises(ValueError, match=cause):
        calibrator.step(99.0, {joint: 0.0})
