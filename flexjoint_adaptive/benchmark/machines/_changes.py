"""What can befall a machine in mid-run. Each change is a function from a machine to another."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

import numpy as np

from flexjoint_adaptive.sim._harness import Trouble
from flexjoint_adaptive.sim.machine import Machine
from flexjoint_adaptive.sim.plant import Obstacle, Plant

START = 9.0  # [s] Every change begins then, after some good motion.
_GRIP_DAMPING = 0.3  # The damping ratio of a link in a hand, or on an object.
_HAND_PERIOD = 0.005  # [s] between two of a hand's positions.
_BACKDRIVE = 0.05  # [s] The time constant with which a limp motor yields to its spring.


def late(machine: Machine, seconds: float, **delays: Any) -> Machine:
    """With the `delays` of a `Trouble`."""
    return replace(machine, troubles=[Trouble(START, START + seconds, **delays)])


def stalling(machine: Machine, seconds: float, rng: Random, mean: float, between: float) -> Machine:
    """The process stalls for `mean` [s] and at most five times that, and runs `between`."""
    troubles, time = [], START
    while time < START + seconds:
        stall = min(rng.expovariate(1.0 / mean), 5.0 * mean)
        troubles.append(Trouble(time, time + stall, stalled=True))
        time += stall + between
    return replace(machine, troubles=troubles)


def knocked(machine: Machine, speed: float, delay: float = 0.0) -> Machine:
    return _with(machine, (delay, partial(_knock, speed)))


def pushed(machine: Machine, torque: float, seconds: float, delay: float = 0.0) -> Machine:
    return _with(machine, (delay, _setting(push=torque)), (delay + seconds, _setting(push=0.0)))


def led_aside(
    machine: Machine, stiffness: float, way: float, leading: float, seconds: float
) -> Machine:
    """A hand takes the resting link its `way` [rad] within `leading` [s], and later lets go."""
    (here,) = machine.motion.sample(START)[0]
    times = np.arange(0.0, leading, _HAND_PERIOD).tolist() + [leading]
    places = (here + way * (1.0 - math.cos(math.pi * time / leading)) / 2 for time in times)
    grips = (_setting(obstacle=_obstacle(machine, stiffness, x, x)) for x in places)
    return _with(machine, *zip(times, grips, strict=True), (seconds, _setting(obstacle=None)))


def obstructed(machine: Machine, stiffness: float, upper: float, seconds: float) -> Machine:
    """An object keeps the link below an `upper` angle for so long."""
    there = _setting(obstacle=_obstacle(machine, stiffness, -math.inf, upper))
    return _with(machine, (0.0, there), (seconds, _setting(obstacle=None)))


def dropping(machine: Machine, inertia: float, weight: float) -> Machine:
    """The machine's own figures include a payload [kg m² and Nm], which falls off."""
    return _with(machine, (0.0, _setting(payload=-inertia, weight=-weight)))


def limp(machine: Machine, seconds: float) -> Machine:
    friction = _BACKDRIVE * stiffness_of(machine)
    return _with(machine, (0.0, _setting(limp=friction)), (seconds, _setting(limp=0.0)))


def stopped(machine: Machine, seconds: float) -> Machine:
    return _with(machine, (0.0, _setting(powered=False)), (seconds, _setting(powered=True)))


def slowed(machine: Machine, speed: float, seconds: float) -> Machine:
    usual = plant_of(machine).figures.servo.speed
    return _with(machine, (0.0, partial(_limit, speed)), (seconds, partial(_limit, usual)))


def plant_of(machine: Machine) -> Plant:
    return machine.build().plants[0]  # type: ignore[attr-defined]


def stiffness_of(machine: Machine) -> float:
    """The true spring's, bent by a tenth of a radian [Nm/rad]."""
    plant = plant_of(machine)
    preset = 0.0 if plant.figures.curve else machine.preset
    return sum(plant.spring_torques(0.1 + preset, 0.1 - preset)) / 0.1


def _obstacle(machine: Machine, stiffness: float, lower: float, upper: float) -> Obstacle:
    damping = 2.0 * _GRIP_DAMPING * math.sqrt(stiffness * plant_of(machine).figures.inertia)
    return Obstacle(stiffness, lower, upper, damping)


def _with(machine: Machine, *events: tuple[float, Callable[[Any], None]]) -> Machine:
    added = [(START + time, event) for time, event in events]
    return replace(machine, events=sorted([*machine.events, *added], key=lambda pair: pair[0]))


def _setting(**values: Any) -> Callable[[Any], None]:
    return lambda rig: vars(rig.plants[0]).update(values)


def _knock(speed: float, rig: Any) -> None:
    rig.plants[0].velocity += speed


def _limit(speed: float, rig: Any) -> None:
    rig.plants[0].limit_speed(speed)
