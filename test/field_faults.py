"""A qbmove and a bus servo that have moved for some seconds, and the changes that users report."""

from dataclasses import replace
from random import Random

from flexjoint_adaptive.benchmark.machines import _changes as changes
from flexjoint_adaptive.benchmark.machines import joints
from flexjoint_adaptive.benchmark.machines._changing import Case, resting
from flexjoint_adaptive.player.paper import PERIOD
from flexjoint_adaptive.sim.motions import Waves
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.sensors import Misreading, SensorFigures
from flexjoint_adaptive.sim.servo import ServoFigures

WAVES = Waves([[(0.55, 2.7, 0.0), (0.6, 0.8, 0.0)]])
FAST = Waves([[(0.55 * 1.5708, 6.2832 / PERIOD * n, 0.0) for n in (1, 4)]])


def qbmove(motion=WAVES, **figures):
    plant = PlantFigures(servo=ServoFigures(delay=0.003), **figures)
    machine = replace(joints.qbmove(Random(0)), motion=motion, preset=0.45)
    return replace(machine, build=lambda: QbmoveRig(Plant(plant, preset=0.45)))


def bus_servo(**figures):
    """It rings at 25 rad/s."""
    servo = ServoFigures(lag=0.035, delay=0.005, speed=4.7)
    plant = PlantFigures(0.005, viscous=0.01, coulomb=0.003, servo=servo, curve=(3.1,), **figures)
    told = {"joints": ["joint"], "motors.joint": ["motor"], "inertia.joint": 0.005, "rate": 100.0}
    told |= {"springs.joint.model": "linear", "springs.joint.initial": [4.0]}
    return replace(qbmove(), build=lambda: QbmoveRig(Plant(plant)), told=told, rate=100.0)


def _tap():
    late = changes.late(resting(qbmove()), 4.0, command_delay=0.027)
    return Case(changes.pushed(late, 0.3, 0.03, delay=0.5), 4.0)


def _older_link():
    return Case(replace(qbmove(), sensors=SensorFigures(link=Misreading(age=0.05))), 2.0)


def _hand(machine):
    return Case(changes.led_aside(resting(machine), 30.0, 0.06, 0.5, 3.0), 3.0, 2.0)


def _payload():
    loaded = qbmove(inertia=3 * 0.0129, gravity=0.6)
    loaded = replace(loaded, told={**loaded.told, "limits.qbmove1_shaft_joint.deflection": 0.5})
    return Case(changes.dropping(loaded, 2 * 0.0129, 0.3), 1.0, 2.0)


ROWS = {
    "a rising delay and a tap": _tap,
    "jitter": lambda: Case(changes.late(qbmove(), 6.0, jitter=0.02), 6.0),
    "late states": lambda: Case(changes.late(qbmove(FAST), 6.0, state_delay=0.06), 6.0),
    "late commands": lambda: Case(changes.late(qbmove(FAST), 6.0, command_delay=0.1), 6.0),
    "stalls": lambda: Case(changes.stalling(qbmove(FAST), 6.0, Random(0), 0.04, 0.015), 6.0),
    "a link's older reading": _older_link,
    "a hand": lambda: _hand(qbmove()),
    "a hand on a bus servo": lambda: _hand(bus_servo()),
    "an obstacle": lambda: Case(changes.obstructed(resting(qbmove(), 0.5), 100, 0.45, 4), 4, 2.0),
    "a dropped payload": _payload,
    "a knock": lambda: Case(changes.knocked(qbmove(), 8.0), 1.0),
    "a limp motor": lambda: Case(changes.limp(resting(qbmove(gravity=0.3)), 3.0), 3.0),
    "a slowed servo": lambda: Case(changes.slowed(qbmove(), 0.5, 5.0), 5.0),
}
