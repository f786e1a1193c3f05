"""A robot that is not as described stays put, and the fault says what to mend."""

import math
import re
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from wrong_readings import GOAL, draw, run

from flexjoint_adaptive._core.wiring import causes
from flexjoint_adaptive._core.wiring.response import response
from flexjoint_adaptive.benchmark.machines import joints as machines
from flexjoint_adaptive.benchmark.machines.runs import Autopilot
from flexjoint_adaptive.sim.plant import Plant
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.sensors import Misreading, SensorFigures

WORDS = {
    "zero": "zero",
    "sign": "sign",
    "scale": "scale|gear",
    "unit": "unit",
    "wrap": "wrap",
    "frozen": "frozen",
    "late": "late|tolerance",
}


def qbmove(**readings):
    return replace(machines.qbmove(Random(0)), sensors=SensorFigures(**readings))


@pytest.mark.parametrize("seed", [*range(24), 94, 2155])  # In those, two wild readings cross.
def test_wrong_readings_move_nothing_unasked(seed):
    machine, wrong = draw(seed)
    motor = machine.sensors.motor
    # A known limit: control starts from the motor's reading, so the link swings round its error.
    thrown = 2.0 * abs(motor.zero) * (motor.since <= -0.5)
    assert run(machine, goal=False, until=2.0).travel < 0.1 + thrown
    moved = run(machine, goal=True)
    assert moved.travel < 0.7 + thrown
    assert moved.speed < 3.0 or thrown
    words = [WORDS[kind] for kind in wrong.values()] + ["does not follow"] * ("motor" in wrong)
    named = re.search("|".join(words), moved.fault)
    assert named or abs(moved.end - GOAL) < 0.05


@pytest.mark.parametrize(
    ("reading", "cause"),
    [
        (Misreading(zero=0.5), "zero"),
        (Misreading(zero=-0.9), "zero"),
        (Misreading(scale=-1), "sign"),
    ],
)
def test_the_remedy_in_the_message_mends_the_robot(reading, cause):
    machine = qbmove(link=reading)
    stopped = run(machine, goal=True)
    assert stopped.travel < 0.35
    assert cause in stopped.fault.partition("Most likely")[2].partition("`")[0]
    name, value = re.search(r"set `(\S+)` to (-?[\d.]*\d)", stopped.fault).groups()
    mended = run(replace(machine, told={**machine.told, name: float(value)}), goal=True)
    assert (mended.fault, mended.end) == ("", pytest.approx(GOAL * reading.scale, abs=0.005))


@pytest.mark.parametrize("wrong", [{"scale": -1.0}, {"scale": 9.0}, {"frozen": True}])
def test_a_reading_that_goes_wrong_as_the_second_motion_sets_off_is_caught(wrong):
    moved = run(qbmove(link=Misreading(**wrong, since=0.05)), goal=True, warm=True)
    assert moved.travel < 0.7
    assert moved.speed < 3.0
    assert re.search("sign|scale|frozen", moved.fault)


@pytest.mark.parametrize("warm", [False, True])
@pytest.mark.parametrize("scale", [1.5, 2.0, 3.0, 9.0])
def test_link_and_motor_with_the_same_wrong_scale_do_not_run_away(scale, warm):
    wrong, machine = Misreading(scale=scale, since=-0.4), machines.bus_servo(Random(0))
    moved = run(replace(machine, sensors=SensorFigures(link=wrong, motor=wrong)), True, warm)
    assert moved.travel < 0.7
    assert moved.fault


def test_a_motor_that_is_read_late_is_named():
    assert "late" in run(qbmove(motor=Misreading(age=0.14)), goal=True).fault


@pytest.mark.parametrize("seed", [503, 509])
def test_a_motor_that_is_read_a_little_late_costs_little_and_earns_a_warning(seed):
    machine = machines.drawn(Random(seed))
    machine = replace(machine, sensors=replace(machine.sensors, motor=Misreading(age=0.03)))
    pilot = Autopilot(machine, 10.0)
    times, errors = machine.run(pilot, -0.5, 10.0)
    assert np.sqrt(np.mean(errors[times > 7.0] ** 2)) < 0.008
    assert pilot.supervisor.last_fault == ""
    (warning,) = (text for text in pilot.controller.warnings() if "older" in text)
    assert 15 <= int(re.search(r"(\d+) ms", warning).group(1)) <= 45


@pytest.mark.parametrize("age", [0.12, 0.2, 0.3])
def test_a_link_that_is_read_late_is_neither_pumped_nor_held_where_it_swings(age):
    moved = run(qbmove(link=Misreading(age=age)), goal=True, until=5.0)
    assert moved.travel < 0.8  # It rings, so this varies from 0.6 to 0.75 with the exact age.
    assert moved.speed < 3.0
    assert "late" in moved.fault or abs(moved.end - GOAL) < 0.05


def test_encoders_that_wrap_are_unwrapped():
    machine, start, wraps = (
        machines.bus_servo(Random(0)),
        math.pi - GOAL / 2,
        Misreading(wraps=True),
    )
    rig = QbmoveRig(Plant(machine.build().plants[0].figures, start))
    sensors = SensorFigures(link=wraps, motor=wraps)
    moved = run(replace(machine, build=lambda: rig, sensors=sensors), goal=True)
    assert (moved.fault, moved.end) == ("", pytest.approx(start + GOAL, abs=0.005))
    assert moved.speed < 1.0


def test_a_reading_that_never_moves_is_not_taken_for_a_late_one():
    setpoints = np.maximum(np.arange(-30, 25), 0) ** 2 / 1000
    assert not causes.is_late(response(setpoints, 0.0 * setpoints, 25))


@pytest.mark.parametrize("blind", [False, True])
def test_zeros_that_jump_together_or_with_no_motor_angle_move_nothing(blind):
    jump = Misreading(zero=1.0, since=0.2)
    machine = qbmove(link=jump, motor=jump)
    if blind:
        machine = machines.without_motor_angle(lambda _: machine, None)
    moved = run(machine, goal=False, until=2.0)
    assert moved.travel < 0.01
    assert "zero" in moved.fault
