import math

import numpy as np
import pytest

from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.servo import ServoFigures
from flexjoint_adaptive.sim.signals import ENCODER_STEP


@pytest.mark.parametrize("kind", ["first_order", "second_order", "torque"])
def test_a_servo_trails_a_ramp_by_its_lag_and_delay(kind):
    plant = Plant(PlantFigures(servo=ServoFigures(kind, lag=0.03, delay=0.0045)))
    for step in range(2000):
        plant.command(step * 0.001, 0.5)
        plant.advance(0.001)
    assert 2.0 - np.mean(plant.motors) == pytest.approx(0.0345, abs=0.001)


def test_a_servo_keeps_to_its_speed():
    plant = Plant(PlantFigures(servo=ServoFigures(speed=2.0, delay=0.0)))
    plant.command(5.0, 0.5)
    plant.advance(0.5)
    assert np.mean(plant.motors) == pytest.approx(1.0)


def test_without_friction_the_link_rings_at_the_datasheets_frequency_and_keeps_its_energy():
    plant = Plant(PlantFigures(viscous=0.0, coulomb=0.0))
    plant.velocity = 0.01
    plant.advance(10 * 2 * math.pi / math.sqrt(0.1665 * 8.999 / 0.0129))
    assert plant.velocity == pytest.approx(0.01, rel=0.005)


def test_stiction_holds_a_push_that_sliding_friction_would_not():
    plant = Plant(PlantFigures(coulomb=0.01, stiction=0.02))
    plant.push = 0.025
    plant.advance(0.5)
    assert plant.position == 0.0
    plant.push = 0.035
    plant.advance(0.5)
    assert plant.position > 0.01


def test_backlash_adds_its_half_to_the_deflection():
    plants = [Plant(PlantFigures(viscous=0.2, coulomb=0.0, backlash=play)) for play in (0, 0.02)]
    for plant in plants:
        plant.push = 0.1
        plant.advance(3.0)
    assert plants[1].position - plants[0].position == pytest.approx(0.01, abs=1e-5)


def test_hysteresis_takes_energy():
    plant = Plant(PlantFigures(viscous=0.0, coulomb=0.0, hysteresis=0.05))
    plant.velocity, speeds = 3.0, []
    for _ in range(600):
        plant.advance(0.005)
        speeds.append(abs(plant.velocity))
    assert max(speeds[-120:]) < 0.8 * 3.0


def test_encoders_read_in_steps():
    readings = np.array(Plant(PlantFigures(), position=0.1).read())
    assert readings == pytest.approx([0.1, 0.6, -0.4], abs=ENCODER_STEP / 2)
    assert readings / ENCODER_STEP == pytest.approx(np.rint(readings / ENCODER_STEP))
