"""Logs of simulated joints."""

from random import Random

import numpy as np

from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.servo import ServoFigures

SERVO = ServoFigures(lag=0.03, delay=0.04, speed=5.0)
JOINT = PlantFigures(0.01, viscous=0.02, coulomb=0.01, servo=SERVO, curve=(4.0,), gravity=0.2)


def rows(figures=JOINT, seconds=6.0, seed=0, reduction=1.0, zero=0.0):
    """Time, command, link and motor at about 100 Hz, through a sine and random steps."""
    random, plant, time, level, found = Random(seed), Plant(figures), 0.0, 0.0, []
    start = np.mean(plant.motors)
    while time < seconds:
        level = random.uniform(-0.25, 0.25) if found and random.random() < 0.02 else level
        command, (link, *motors) = start + level + 0.8 * np.sin(1.5 * time), plant.read()
        found.append([time, zero + reduction * command, link, zero + reduction * np.mean(motors)])
        plant.command(command, 0.5)
        plant.advance(step := random.uniform(0.008, 0.012))
        time += step
    return np.array(found)


def save(path, table, header="time,command,link,motor"):
    np.savetxt(path, table, "%.6f", ",", header=header, comments="")
    return str(path)
