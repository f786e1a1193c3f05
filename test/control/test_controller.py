"""What holds for every law, because the controller sees to it."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flexjoint_adaptive._core.controller import Measurement
from flexjoint_adaptive._core.safety.limiter import Limiter
from flexjoint_adaptive.control.robot import Limits
from flexjoint_adaptive.control.tuning import Tuning
from flexjoint_adaptive.sim._shipped import JOINT, shipped_controller
from flexjoint_adaptive.sim.motions import Moves, Waves
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.run import Loop, Timing
from flexjoint_adaptive.sim.servo import ServoFigures

LIMITS = Limits(-1.0, 1.0, 4.0, 40.0, 0.4, 6.0)
REST, SWING = Moves([]), Waves([[(0.8, 3.0, 0.0)]])
every_law = pytest.mark.parametrize("law", ["composite", "paper"])


def controller_for(law):
    return shipped_controller("qbmove", changes={"law": law})


def sample(time, link, motor):
    return Measurement(time, [link], None, [(motor + 0.5, motor - 0.5)])


@given(st.lists(st.tuples(st.floats(), st.floats(-3, 3), st.floats(0, 0.2)), max_size=60))
def test_no_command_takes_the_setpoint_out_of_range_or_makes_it_jump(steps):
    limiter, last = Limiter(LIMITS, 0.0, 0.0, 200.0), 0.0
    for command, link, dt in steps:
        setpoint = limiter.apply(command, link, 0.03, dt)
        assert -1.0 <= setpoint <= 1.0
        assert abs(setpoint - last) <= 6.0 * min(dt, 0.0125) + 1e-12
        last = setpoint


def test_a_still_link_is_asked_for_no_more_than_the_deflection_limit():
    limiter = Limiter(LIMITS, 0.2, 0.2, 200.0)
    setpoints = [limiter.apply(50.0, 0.2, 0.03, 0.005) for _ in range(1000)]
    assert max(setpoints) == pytest.approx(0.6)
    assert limiter.in_force == "deflection"


def test_a_setpoint_that_starts_out_of_range_only_moves_inwards():
    limiter = Limiter(LIMITS, 1.3, 1.3, 200.0)
    setpoints = [limiter.apply(command, 1.3, 0.0, 0.005) for command in [1.6] * 50 + [1.1] * 300]
    assert setpoints[49] == 1.3
    assert setpoints[-1] <= 1.1
    assert limiter.apply(1.3, 1.3, 0.0, 0.005) == setpoints[-1]


@every_law
@settings(max_examples=30)
@given(st.lists(st.tuples(*[st.floats(-3, 3) | st.just(math.nan)] * 2, st.floats(-0.01, 0.2))))
def test_any_measurements_leave_setpoint_and_estimates_finite(law, steps):
    controller, time = controller_for(law), 0.0
    (last,) = controller.step(sample(time, 0.0, 0.0), SWING)
    for link, motor, dt in steps:
        time += dt
        (setpoint,) = controller.step(sample(time, link, motor), SWING)
        controller.learn(SWING)
        assert abs(setpoint - last) <= 8.25 * 0.0125 + 1e-12
        assert np.isfinite([*controller.estimates[0], *controller.sliding_error]).all()
        last = setpoint


@every_law
def test_it_starts_at_the_motor_of_a_loaded_link(law):
    controller, held = controller_for(law), Moves([(-2.0, 1.0, 0.5)])
    setpoints = [controller.step(sample(n / 200, 0.5, 0.6), held)[0] for n in range(3)]
    assert setpoints[0] == pytest.approx(0.6)
    assert abs(np.diff(setpoints)).max() < 0.01


@every_law
def test_new_gains_act_on_the_next_sample_without_a_step(law):
    controller = controller_for(law)
    for n in range(400):
        (before,) = controller.step(sample(n / 200, 0.05, 0.05), REST)
    controller.retune(Tuning(40.0, 0.5, controller.law.tuning.adaptation))
    (after,) = controller.step(sample(2.0, 0.05, 0.05), REST)
    assert controller.sliding_error[0] == pytest.approx(40.0 * 0.05, rel=0.02)
    assert after == pytest.approx(before, abs=1e-3)


@every_law
def test_nothing_is_learned_while_paused(law):
    controller = controller_for(law)
    controller.paused = True
    record = Loop(controller, QbmoveRig(Plant(PlantFigures()))).run(SWING, 2.0)
    assert (record.estimates == 0.0019).all()


def test_the_papers_law_estimates_the_velocity_by_the_stamps_and_needs_no_motors():
    controller = shipped_controller("paper", changes={f"motors.{JOINT}": None})
    for time in np.cumsum([0.002, 0.011] * 30).tolist():
        controller.step(Measurement(time, [0.7 * time], [math.nan]), REST)
    assert controller.velocity == pytest.approx([0.7], rel=1e-6)
    controller.step(Measurement(time + 0.005, [0.7 * time], [0.25]), REST)
    assert controller.velocity == [0.25]


@every_law
def test_a_link_that_was_hit_hard_comes_to_rest(law):
    plant = Plant(PlantFigures())
    loop = Loop(controller_for(law), QbmoveRig(plant), timing=Timing(drops=0.1))
    loop.run(REST, 0.5)
    plant.velocity = 8.0
    assert np.ptp(loop.run(REST, 20.0).between(19.0).position) < 0.02


@pytest.mark.parametrize("rows", [[[1.0]], [[1.0, math.nan]], [[1.0, -1.0]], []])
def test_unfit_estimates_are_refused_and_change_nothing(rows):
    controller = controller_for("composite")
    with pytest.raises(ValueError, match="estimate"):
        controller.set_estimates(rows)
    assert controller.estimates == [[0.0019, 0.0019]]


@every_law
def test_setpoints_that_come_far_too_late_do_not_pump_the_link_for_ever(law):
    plant = Plant(PlantFigures(servo=ServoFigures(delay=0.1)))
    record = Loop(controller_for(law), QbmoveRig(plant)).run(SWING, 12.0)
    assert abs(np.diff(record.position, axis=0)).max() / 0.005 < 30.0
    assert abs(record.deflection).max() < 1.0
