"""The laws that ours is compared with, run for hundreds of candidate gains at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from flexjoint_adaptive._tune.copies import Gains, PaperCopies
from flexjoint_adaptive._tune.links import Linearised
from flexjoint_adaptive.benchmark.tracking.trials import DURATION, SETTLING, Trial
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.control.robot import Robot
from flexjoint_adaptive.sim.maths import ARRAY
from flexjoint_adaptive.sim.plant import Plant
from flexjoint_adaptive.sim.run import Schedule

Desired = tuple[float, float, float]


class Rivals(Protocol):
    """`count` copies of one law, each with gains and a link of its own."""

    count: int

    def command(self, link: Matrix, slope: Matrix, desired: Desired, dt: float) -> Matrix:
        """The wanted motor positions. `slope` is the encoder's difference quotient."""

    def learn(self, setpoint: Matrix) -> None: ...


class Pids:
    """u = q_d + kp·e + ki·∫e + kd·ė with e = q_d − q. A row of gains is kp, ki, kd, ė's filter."""

    def __init__(self, gains: Matrix) -> None:
        self.count = len(gains)
        self._kp, self._ki, self._kd, self._corner = gains.T
        self._integral, self._rate = np.zeros(self.count), np.zeros(self.count)

    def command(self, link: Matrix, slope: Matrix, desired: Desired, dt: float) -> Matrix:
        error = desired[0] - link
        self._integral += error * dt
        self._rate -= np.expm1(-self._corner * dt) * (desired[1] - slope - self._rate)
        return desired[0] + self._kp * error + self._ki * self._integral + self._kd * self._rate

    def learn(self, setpoint: Matrix) -> None:
        pass


class PaperLaws:
    """The paper's law on one cubic spring. A row is Kp, Ks, A⁻¹ for k3 and k1, and q̇'s filter.

    Two more columns, if given, are the starting k3 and k1; else the robot's are taken.
    """

    def __init__(self, gains: Matrix, robot: Robot) -> None:
        self.count, self._inertia = len(gains), np.full((1, 1, 1), robot.home_inertia()[0])
        rows = gains.T
        self._copies = PaperCopies(Gains(rows[:1], rows[1:2], [rows[2:4]], rows[4]), robot)
        if len(rows) > 5:
            self._copies.springs[0].k = rows[5:]

    def command(self, link: Matrix, slope: Matrix, desired: Desired, dt: float) -> Matrix:
        inertia, none = self._inertia, np.zeros((1, 1, 1))
        motion = np.reshape(desired, (1, 3, 1, 1))
        near = Linearised(dt, motion, inertia * desired[2], none, none, inertia, none)
        return self._copies.command(link[None], slope[None], near, 0, dt, 0.0)[0]

    def learn(self, setpoint: Matrix) -> None:
        self._copies.learn(setpoint[None])


def race(
    trial: Trial, robot: Robot, fields: Sequence[Rivals], longest_step: float = 0.001
) -> list[tuple[Matrix, Matrix]]:
    """Each field's RMS errors and chatters on a trial, within the robot's range and speed."""
    limits, ends = robot.joints[0].limits, np.cumsum([field.count for field in fields])
    parts = [slice(end - field.count, end) for end, field in zip(ends, fields, strict=True)]
    pairs = list(zip(fields, parts, strict=True))
    plant = Plant(trial.figures, preset=trial.presets[0], maths=ARRAY)
    plant.longest_step = longest_step
    schedule = Schedule(robot.rate, trial.preset, trial.timing)
    link, setpoint, step, errors, chatters = (np.zeros(ends[-1]) for _ in range(5))
    dt, counted = 0.0, 0
    while schedule.time < DURATION:
        before, link = link, plant.read()[0] + np.zeros(ends[-1])
        slope = (link - before) / (dt or 1.0)
        (q,), (v,), (a,) = trial.motion.sample(schedule.time)
        wanted = np.concatenate([f.command(link[p], slope[p], (q, v, a), dt) for f, p in pairs])
        wanted = np.clip(wanted, limits.lower, limits.upper)
        last, step = step, ARRAY.clip(wanted - setpoint, limits.setpoint_velocity * dt)
        setpoint = setpoint + step
        for field, part in pairs:
            field.learn(setpoint[part])
        if schedule.time >= SETTLING:
            errors += (plant.position - q) ** 2
            chatters += (step - last) ** 2
            counted += 1
        plant.payload = trial.payload if schedule.time >= trial.payload_time else 0.0
        plant.command(setpoint, schedule.preset)
        dt = schedule.advance()
        plant.advance(dt)
    return [(np.sqrt(errors[part] / counted), np.sqrt(chatters[part] / counted)) for part in parts]
