"""Calibration moves a robot of which nothing is known, and the controller then knows it."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from made_logs import JOINT

from flexjoint_adaptive.benchmark.machines import calibrated, joints
from flexjoint_adaptive.identify.calibration import Calibration
from flexjoint_adaptive.identify.experiment import Abandoned
from flexjoint_adaptive.identify.gearing import first_gearing
from flexjoint_adaptive.sim.plant import Plant

PERIOD = 0.01
GIVEN = {"joints": ["a"], "motors.a": ["m"], "limits.a.lower": -1.0, "limits.a.upper": 0.4}


def run(calibration, plant, reduction=1.0, at=None, deed=None):
    """The motor reads 2 rad at the link's zero. `calibration.path` gets link and command."""
    calibration.path, time = [], 1.0
    while calibration.moving:
        link, motor = plant.read()
        state = ["a", "m"], [link, 2.0 + reduction * motor], (), time, time
        if not calibration.ready:
            calibration.watch(*state)
        elif commands := calibration.step(*state):
            calibration.path.append((link, (commands[0] - 2.0) / reduction))
            plant.command(calibration.path[-1][1], 0.0)
        plant.advance(PERIOD)
        time += PERIOD
        if at and time > at:
            at = deed()


def test_a_calibrated_machine_tracks_from_its_first_second():
    machine = joints.hobby_servo(Random(4))
    found = calibrated.calibrate(machine)
    assert (found.seconds < 40.0, found.swing < 0.5) == (True, True)
    assert max(calibrated.first_seconds(machine, found.told, 3)) < 0.005


@pytest.mark.parametrize("reduction", [-9.0, -1.0, 0.2])
def test_a_wrong_gear_sign_and_zero_are_found_within_the_limits(reduction):
    asked = []
    calibration = Calibration(GIVEN, agree=lambda text: asked.append(text) or True)
    run(calibration, Plant(JOINT), reduction)
    link, command = np.transpose(calibration.path)
    assert (abs(link).max() < 0.4, abs(np.diff(command)).max() < 0.04) == (True, True)
    assert first_gearing([calibration.logs["a"]]).command.reduction == pytest.approx(
        reduction, rel=0.1
    )
    assert len(asked) == (reduction == -9.0)


@pytest.mark.parametrize(
    ("at", "words"), [(1.01, "it is blocked, its motor is off"), (8.0, "is blocked")]
)
def test_a_blocked_link_is_left_holding_and_unstrained(at, words):
    calibration, plant = Calibration(GIVEN | {"limits.a.deflection": 0.25}), Plant(JOINT)
    with pytest.raises(Abandoned, match=words):
        run(calibration, plant, at=at, deed=lambda: setattr(plant, "blocked", True))
    bends = np.diff(calibration.path).ravel() - 0.05
    assert (abs(bends).max() < 0.26, abs(bends[-1]) < 0.03) == (True, True)


def test_an_interruption_lets_the_motion_run_out():
    calibration = Calibration(GIVEN)
    with pytest.raises(Abandoned, match="interrupted"):
        run(calibration, Plant(JOINT), at=9.3, deed=calibration.stop)
    assert len(calibration.path) < 900
    assert abs(calibration.path[-1][1] - calibration.path[-2][1]) < 1e-3


def test_a_link_near_its_limit_is_not_moved():
    calibration = Calibration(GIVEN)
    with pytest.raises(Abandoned, match="move it inwards"):
        run(calibration, Plant(replace(JOINT, gravity=0.0), position=0.3))
    assert not calibration.path
