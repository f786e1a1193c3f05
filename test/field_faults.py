"""A qbmove and a bus servo that have moved for some seconds, and the changes that users report."""

from dataclasses import replace
from random import Random

import numpy as np

from flexjoint_adaptive import Tracker
from flexjoint_adaptive.benchmark.machines import _changes as changes
from flexjoint_adaptive.benchmark.machines import joints
from flexjoint_adaptive.benchmark.machines._changing import Case, resting
from flexjoint_adaptive.benchmark.machines.runs import named_angles
from flexjoint_adaptive.player.paper import PERIOD
from flexjoint_adaptive.sim._harness import Harness
from flexjoint_adaptive.sim.motions import Waves
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.run import Schedule
from flexjoint_adaptive.sim.sensors import Misreading, SensorFigures, Sensors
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


def servo_gripper():
    """An STS3215: no spring but its own give, no motor angle, and 3.2 Nm at its stall."""
    servo = ServoFigures(lag=0.005, delay=0.02, speed=4.7)
    plant = PlantFigures(0.028, viscous=0.5, coulomb=0.08, servo=servo, curve=(8.0,))
    plant = replace(plant, top_torque=3.2)
    told = {"joints": ["joint"], "inertia.joint": 0.028, "rate": 50.0}
    told |= {"springs.joint.model": "linear", "springs.joint.initial": [5.0]}
    return replace(qbmove(), build=lambda: QbmoveRig(Plant(plant)), told=told, rate=50.0)


class User:
    """A program round `Tracker`, or with `direct` one that sends its targets as they are."""

    def __init__(self, machine, direct=False, **changes):
        self.tracker = None if direct else Tracker(parameters={**machine.told, **changes})
        self.rig, self.joints, self._told = machine.build(), machine.told["joints"], machine.told
        self.plant = getattr(self.rig, "plants", [None])[0]
        self.spoil, self.sent, self._stream = dict, [], None
        clock = Schedule(machine.rate, lambda _: machine.preset, machine.timing)
        sensors = Sensors(machine.sensors, 0)
        self._harness = Harness(self.rig, sensors, clock, 0.0, (), machine.troubles)

    def run(self, seconds, stream=None):
        """The first link's true angles. `stream` gives all targets, by the time from now."""
        start, links = self._harness.now, []
        self._stream = stream and (lambda time: stream(time - start))
        self._harness.run(self, start + seconds, lambda _: links.append(self.rig.position[0]))
        return np.array(links)

    def warm_up(self, size=0.4):
        """Six seconds of good motion, which end at zero."""
        self.run(0.3)
        if self.tracker:
            rows = [[size * x] * len(self.joints) for x in (1, -1, 0.5, -0.5, 1, 0)]
            self.tracker.follow(np.arange(1.0, 7.0), rows)
        self.run(6.7)
        return self

    def codes(self):
        return {event.code for event in self.tracker.events}

    def __call__(self, time, state):
        targets = self._stream and self._stream(time)
        if not self.tracker:
            return targets
        if targets:
            self.tracker.move_to(dict(zip(self.joints, targets, strict=True)))
        setpoints = self.tracker.step(time, self.spoil(named_angles(self._told, state)))
        self.sent += list(setpoints.values())[:1]
        return list(setpoints.values()) or None


def ramp(start, end, seconds=1.0):
    """A stream from one row of angles to another."""
    way = np.subtract(end, start)
    return lambda time: (start + way * (1 - np.cos(np.pi * min(time / seconds, 1))) / 2).tolist()


def _tap():
    late = changes.late(resting(qbmove()), 4.0, command_delay=0.027)
    return Case(changes.pushed(late, 0.3, 0.03, delay=0.5), 4.0)


def _older_link():
    """No stamp shows it, so the link leads by that age. It is held to the wider bound."""
    return Case(replace(qbmove(), sensors=SensorFigures(link=Misreading(age=0.05))), 2.0, 2.0)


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
