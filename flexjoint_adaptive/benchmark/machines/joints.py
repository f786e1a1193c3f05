"""The machines that people own, each drawn from a seed, with what its owner would state."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

from flexjoint_adaptive.control.law import Reference
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.sim._shipped import JOINT
from flexjoint_adaptive.sim.machine import Machine
from flexjoint_adaptive.sim.motions import Waves, random_moves, random_waves
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.run import Timing
from flexjoint_adaptive.sim.sensors import SensorFigures
from flexjoint_adaptive.sim.servo import ServoFigures
from flexjoint_adaptive.sim.signals import ENCODER_STEP

PICKS = (5.0, 10.0, 13.0, 16.0, 19.0)  # [s] A payload is picked up, put down, picked up…
_REACH = 1.2  # [rad]
_LONGEST = 30.0  # [s] of moves.
_PENDULUM = f"""<robot name="pendulum"><link name="base"/>
<joint name="{JOINT}" type="continuous"><parent link="base"/><child link="link"/>
<axis xyz="0 -1 0"/></joint><link name="link"><inertial><origin xyz="0.15 0 0"/><mass value="0.2"/>
<inertia ixx="1e-4" iyy="0.0084" izz="0.0084" ixy="0" ixz="0" iyz="0"/></inertial></link></robot>"""


def drawn(rng: Random) -> Machine:
    """One motor and one spring, from the whole range that docs/tracking.md lists."""

    def half(value: float) -> float:
        return value if rng.random() < 0.5 else 0.0

    inertia, mode = log_uniform(rng, 0.001, 1.0), log_uniform(rng, 8.0, 90.0)
    servo = ServoFigures(
        kind=rng.choice(["first_order", "second_order"]),
        lag=rng.uniform(0.008, 0.06),
        delay=rng.uniform(0.002, 0.06),
        speed=rng.uniform(4.0, 7.0),
    )
    figures = _linear(inertia, mode, log_uniform(rng, 0.015, 0.15), servo)
    (stiffness,) = figures.curve
    hardening = half(stiffness / rng.uniform(0.15, 0.4) ** 2)
    figures = replace(
        figures,
        curve=(stiffness, hardening),
        gravity=half(stiffness * rng.uniform(0.02, 0.15)),
        level=rng.uniform(-1.5, 1.5),
        coulomb=stiffness * rng.uniform(0.0, 0.01),
        backlash=half(0.006),
    )
    rate = rng.choice([50.0, 100.0, 200.0])
    return replace(
        _one_motor(rng, figures, cubic=bool(half(hardening))),
        rate=rate,
        timing=Timing(half(0.2 / rate), half(0.02), rng.getrandbits(32)),
        sensors=SensorFigures(noise=half(0.7 * ENCODER_STEP)),
    )


def qbmove(rng: Random, noise: float = 0.0, **figures: Any) -> Machine:
    """Told config/qbmove.yaml, whatever its `figures`."""
    servo = ServoFigures(lag=rng.uniform(0.02, 0.04), delay=rng.uniform(0.002, 0.008))
    told = read_parameters(config_path("qbmove"), "adaptive_controller")
    build = partial(_rig, PlantFigures(servo=servo, **figures))
    timing = Timing(seed=rng.getrandbits(32))
    return Machine(build, told, _motion(rng), timing=timing, sensors=SensorFigures(noise=noise))


def heavier_than_its_urdf(rng: Random) -> Machine:
    machine = qbmove(rng, inertia=1.6 * 0.0129, gravity=1.6 * 0.2 * 0.15 * 9.81)
    return replace(machine, told={**machine.told, "robot_description": _PENDULUM})


def picking(rng: Random) -> Machine:
    """A mass of 0.1 kg at 0.15 m."""
    events = [(time, partial(_carry, 1 - n % 2)) for n, time in enumerate(PICKS)]
    return replace(qbmove(rng), events=events)


def late(rng: Random, inbound: bool) -> Machine:
    delay = rng.uniform(0.03, 0.05)
    servo = ServoFigures(lag=rng.uniform(0.01, 0.03), delay=0.0 if inbound else delay)
    machine = _one_motor(rng, _linear(0.01, rng.uniform(30.0, 80.0), 0.03, servo))
    return replace(machine, sensors=SensorFigures(delay=delay if inbound else 0.0))


def hobby_servo(rng: Random) -> Machine:
    servo = ServoFigures(lag=0.035, delay=0.05, speed=4.7, stiction=0.008, give=0.06)
    figures = _linear(0.005, rng.uniform(20.0, 35.0), 0.05, servo)
    figures = replace(figures, backlash=0.01, gravity=0.15, coulomb=0.005)
    return replace(_one_motor(rng, figures), rate=100.0)


def maccepa(rng: Random, spikes: float) -> Machine:
    step = 0.0057
    servo = ServoFigures(lag=rng.uniform(0.028, 0.033), delay=0.05, speed=rng.uniform(6.1, 6.6))
    figures = _linear(0.0036, rng.uniform(9.0, 16.0), 0.1, servo)
    machine = _one_motor(rng, replace(figures, encoder_step=step, coulomb=0.003))
    sensors = SensorFigures(spikes=spikes, encoder_step=step)
    return replace(machine, rate=50.0, sensors=sensors, timing=Timing(seed=rng.getrandbits(32)))


def bus_servo(rng: Random) -> Machine:
    servo = ServoFigures(lag=0.03, delay=0.03, speed=4.7)
    figures = _linear(0.005, rng.uniform(15.0, 35.0), 0.05, servo)
    return replace(_one_motor(rng, replace(figures, coulomb=0.003)), rate=100.0)


def without_motor_angle(kind: Callable[[Random], Machine], rng: Random) -> Machine:
    machine = kind(rng)
    told = {name: value for name, value in machine.told.items() if not name.startswith("motors.")}
    return replace(machine, told=told)


def log_uniform(rng: Random, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _linear(inertia: float, mode: float, damping: float, servo: ServoFigures) -> PlantFigures:
    viscous, curve = 2 * damping * mode * inertia, (inertia * mode**2,)
    return PlantFigures(inertia, viscous=viscous, coulomb=0.0, servo=servo, curve=curve)


def _one_motor(rng: Random, figures: PlantFigures, cubic: bool = False) -> Machine:
    wrong = log_uniform(rng, 0.4, 2.5)
    told = {
        "joints": ["joint"],
        "motors.joint": ["motor"],
        "inertia.joint": figures.inertia * log_uniform(rng, 0.7, 1.4),
        "springs.joint.model": "cubic" if cubic else "linear",
        "springs.joint.initial": [wrong * k for k in reversed(figures.curve[: 1 + cubic])],
        "limits.joint.velocity": figures.servo.speed,
        "encoder_step.joint": figures.encoder_step,
    }
    return Machine(partial(_rig, figures), told, _motion(rng))


def _motion(rng: Random) -> Reference:
    """Sines, or moves with rests, that leave the slowest servo some speed in hand."""
    speed, acceleration = rng.uniform(2.0, 3.0), rng.uniform(8.0, 12.0)
    if rng.random() < 1 / 3:
        return random_moves(rng, _REACH, speed, acceleration, _LONGEST)
    return Waves([random_waves(rng, _REACH, speed, acceleration)])


def _rig(figures: PlantFigures) -> QbmoveRig:
    return QbmoveRig(Plant(figures))


def _carry(share: float, rig: QbmoveRig) -> None:
    rig.plants[0].weight, rig.plants[0].payload = share * 0.15, share * 0.1 * 0.15**2
