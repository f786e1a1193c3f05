"""The composite law on plants with hardware's faults. Errors are of the true link angle."""

from dataclasses import replace

import numpy as np
import pytest

from flexjoint_adaptive.benchmark.tracking import cases
from flexjoint_adaptive.benchmark.tracking.trials import draw_trials
from flexjoint_adaptive.sim._shipped import JOINT, shipped_controller
from flexjoint_adaptive.sim.motions import Moves, Waves
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.run import Loop
from flexjoint_adaptive.sim.servo import ServoFigures
from flexjoint_adaptive.sim.signals import ENCODER_STEP

TRIALS = draw_trials(7, 9)[::4]  # Each kind of servo and of motion.
SWING = Waves([[(0.9, 4.0, 0.0), (0.6, 1.0, 0.0)]])
SLOW_SERVO = ServoFigures("second_order", lag=0.045, delay=0.008, damping_ratio=0.7)


def rig(changes=None, preset=0.5, **figures):
    controller, plant = (
        shipped_controller("qbmove", changes=changes),
        Plant(PlantFigures(**figures), 0.0, preset),
    )
    return controller, plant, Loop(controller, QbmoveRig(plant), lambda time: preset)


@pytest.mark.parametrize("trial", TRIALS, ids=lambda trial: trial.kind)
def test_it_tracks_within_5_mrad_without_chatter(trial):
    error, chatter = cases.composite(trial)
    assert error < 0.005
    assert chatter < 0.02


@pytest.mark.parametrize("name", ["arm2", "arm7"])
def test_it_tracks_arms_in_mujoco_with_no_gains_given(name):
    pytest.importorskip("mujoco")
    error, chatter = cases.arm(name, seed=7)
    assert error < 0.005
    assert chatter < 0.02


@pytest.mark.parametrize(("model", "most"), [("antagonistic", 0.025), ("cubic", 0.05)])
def test_it_learns_the_true_curve_from_high_to_low_and_back(model, most):
    assert max(cases.curve(model, trial) for trial in TRIALS) < most


@pytest.mark.parametrize(
    ("model", "initial"), [("linear", [1.0]), ("sinh", [0.4]), ("polynomial", [0.0, 28.0, 1.5])]
)
def test_it_works_with_every_other_spring(model, initial):
    _, _, loop = rig({f"springs.{JOINT}.model": model, f"springs.{JOINT}.initial": initial})
    record = loop.run(SWING, 6.0)
    assert record.between(4.0).rms_error() < 0.005
    assert (record.estimates > 0).all()


@pytest.mark.parametrize("rate", [100.0, 200.0, 1000.0])
def test_it_learns_lag_friction_and_stiffness_at_any_rate(rate):
    controller, _, loop = rig({"rate": rate}, viscous=0.012, coulomb=0.008)
    assert loop.run(SWING, 6.0).between(3.0).rms_error() < 0.002
    learned = {name: values[0] for name, values in controller.learned().items()}
    assert learned["lag"] == pytest.approx(0.025 + 0.004 + 0.5 / rate, abs=0.001)
    assert learned["viscous_friction"] == pytest.approx(0.012, abs=0.002)
    assert learned["coulomb_friction"] == pytest.approx(0.008, abs=0.003)
    assert 1.4 < learned["stiffness"] < 3.0


@pytest.mark.parametrize("factor", [1 / 3, 3.0])
def test_a_first_brisk_move_survives_a_wrong_spring_and_the_slowest_servo(factor):
    springs = (0.0023 * factor, 0.0015 * factor)
    _, _, loop = rig(springs=springs, servo=SLOW_SERVO, viscous=0.001, coulomb=0.002)
    moves = Moves([(0.2 + n, 0.9, 1.5 * (-1) ** n) for n in range(6)])
    assert loop.run(moves, 6.0).between(4.0).rms_error() < 0.005


def test_a_long_rest_brings_no_drift_and_no_hunting():
    trial = replace(TRIALS[2], figures=replace(TRIALS[2].figures, coulomb=0.01, stiction=0.01))
    travel, drift, before, after = cases.rest(40.0, trial)
    assert travel <= 2 * ENCODER_STEP
    assert drift == 0.0
    assert after < 1.2 * before + 1e-4


def test_a_motor_at_its_speed_limit_does_not_mislead_the_lag():
    controller, _, loop = rig(servo=ServoFigures(speed=3.0))
    assert abs(loop.run(SWING, 10.0).between(3.0).error).max() < 0.5  # It needs 4.2 rad/s.
    assert controller.learned()["lag"][0] == pytest.approx(0.0315, abs=0.004)


def test_a_blocked_link_is_pressed_gently_and_returns_with_its_estimate():
    controller, plant, loop = rig()
    moves = Moves([(0.0, 1.0, -1.0), (1.0, 1.0, 1.0), (2.5, 2.0, 1.5), (9.0, 1.0, -1.0)])
    loop.run(moves, 2.4)
    (known,), plant.blocked = controller.estimates, True
    pressed = loop.run(moves, 6.0)
    assert abs(pressed.setpoint - pressed.position).max() <= 0.4 + ENCODER_STEP
    assert controller.warnings() == [f"{JOINT}: held or pushed"]
    plant.blocked = False
    assert abs(loop.run(moves, 9.0).between(8.9).error).max() < 0.003
    assert controller.estimates[0] == pytest.approx(known, rel=0.05)
    assert loop.run(moves, 10.5).rms_error() < 0.002


def test_a_push_in_motion_does_not_enter_the_estimate():
    controller, plant, loop = rig()
    loop.run(SWING, 4.0)
    (known,), plant.push = controller.estimates, 0.3
    loop.run(SWING, 5.5)
    assert controller.estimates[0] == pytest.approx(known, rel=0.1)
    plant.push = 0.0
    assert loop.run(SWING, 9.0).between(8.0).rms_error() < 0.002
    assert controller.estimates[0] == pytest.approx(known, rel=0.05)


def test_an_outlier_does_not_enter_the_estimates():
    controller, plant, loop = rig()
    loop.run(SWING, 4.0)
    (known,), lag, read = controller.estimates, controller.learned()["lag"], plant.read
    plant.read = lambda: tuple(np.add(read(), [0.3, -0.2, 0.0]).tolist())
    loop.run(SWING, 4.005)
    plant.read = read
    both = loop.run(SWING, 6.0).between(4.5).estimates.sum(axis=1)
    assert both == pytest.approx(sum(known), rel=0.05)
    assert controller.learned()["lag"] == pytest.approx(lag, abs=0.001)


def test_a_spring_that_changes_unannounced_is_learned_anew():
    controller, plant, loop = rig()
    loop.run(SWING, 4.0)
    plant.figures = replace(plant.figures, springs=(0.0006, 0.0006))
    assert loop.run(SWING, 12.0).between(10.0).rms_error() < 0.003
    assert controller.estimates[0] == pytest.approx([0.0006, 0.0006], rel=0.1)


def stall(loop, plant, motion, start, end):
    """Run until `end`; from `start` on, no setpoint arrives."""
    loop.run(motion, start)
    command, plant.command = plant.command, lambda *_: None
    loop.run(motion, end)
    plant.command = command


@pytest.mark.parametrize("start", [6.2, 6.28, 6.36])
def test_a_stall_winds_nothing_up_on_a_servo_with_little_speed_to_spare(start):
    motion = Waves([[(np.pi / 4, rate, 0.0) for rate in (2 * np.pi / 6.5, 8 * np.pi / 6.5)]])
    plant = Plant(draw_trials(1, 9)[-1].figures, preset=0.5)  # 4.4 rad/s, for a motion of 3.8.
    loop = Loop(shipped_controller("qbmove"), QbmoveRig(plant))
    stall(loop, plant, motion, start, start + 0.04)
    after = loop.run(motion, start + 3.0)
    assert abs(after.error).max() < 0.15  # The way that the reference goes in the stall.
    assert abs(after.between(start + 2.0).error).max() < 0.005


def test_it_recovers_from_a_stall_in_full_motion():
    controller, plant, loop = rig(servo=SLOW_SERVO)
    stall(loop, plant, SWING, 3.1, 3.3)
    assert loop.run(SWING, 8.0).between(7.0).rms_error() < 0.003
    assert controller.warnings() == []


def test_a_model_that_fits_badly_lowers_the_bandwidth_and_says_so():
    controller, _, loop = rig({"adapt": False}, springs=(0.006, 0.006))
    assert abs(loop.run(SWING, 6.0).error).max() < 0.3
    assert controller.estimates == [[0.0019, 0.0019]]
    assert "the model explains the motion badly" in controller.warnings()[0]


def test_a_good_model_is_trusted_with_learning_frozen():
    _, _, loop = rig({"adapt": False})
    assert loop.run(SWING, 6.0).between(3.0).rms_error() < 0.01


def test_a_zero_adaptation_gain_freezes_that_entry_alone():
    controller, _, loop = rig({f"gains.{JOINT}.adaptation": [0.0, 6e-7]}, springs=(0.0019, 0.003))
    loop.run(SWING, 4.0)
    assert controller.estimates[0] == [0.0019, pytest.approx(0.003, rel=0.05)]
