import math

import numpy as np
import pytest

from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.sensors import SensorFigures, Sensors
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


@pytest.mark.parametrize("curve", [(), (3.0, 40.0)])
def test_a_loaded_link_starts_at_rest_on_a_wound_spring(curve):
    servo = ServoFigures(give=0.03)
    plant = Plant(PlantFigures(curve=curve, gravity=0.3, cable=0.2, coulomb=0.0, servo=servo), 0.5)
    plant.advance(1.0)
    assert plant.position == pytest.approx(0.5, abs=1e-6)
    assert len(plant.read()) == (2 if curve else 3)
    bends = [motor - 0.5 for motor in plant.motors]
    assert sum(plant.spring_torques(bends[0], bends[-1])) == pytest.approx(0.3 * np.cos(0.5) + 0.1)


def test_a_weight_bends_the_spring_and_turns_a_servo_that_gives_way():
    plant = Plant(
        PlantFigures(curve=(4.0,), viscous=0.2, coulomb=0.0, servo=ServoFigures(give=0.05))
    )
    plant.weight = 0.2
    plant.advance(3.0)
    torque = 0.2 * np.cos(plant.position)
    assert plant.motors[0] == pytest.approx(-0.05 * torque)
    assert plant.position == pytest.approx(-(0.05 + 1 / 4) * torque)


def test_a_load_that_the_spring_cannot_carry_is_refused():
    with pytest.raises(ValueError, match="cannot carry 5 Nm"):
        Plant(PlantFigures(curve=(1.0,), gravity=5.0))


def test_sensors_add_noise_everywhere_and_spikes_to_a_turning_motor():
    sensors = Sensors(SensorFigures(noise=0.003, spikes=0.2))
    rows = [sensors.spoil([0.0], [(0.0, n * 0.002)]) for n in range(2000)]
    links, still, turning = np.array([(*link, *motors[0]) for link, motors in rows]).T
    assert (links.std(), still.std()) == pytest.approx((0.003, 0.003), rel=0.1)
    spikes = turning - np.arange(2000) * 0.002
    assert (spikes > 0.02).mean() == pytest.approx(0.2, abs=0.03)
    assert spikes.max() == pytest.approx(2.0, abs=0.1)
