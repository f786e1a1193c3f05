"""Seeded qbmoves with the faults of real hardware, each with a motion and a change of preset."""

from __future__ import annotations

import math
import random
from dataclasses import dataclass

from flexjoint_adaptive._core.controller import Controller, Reference
from flexjoint_adaptive.player.paper import PERIOD
from flexjoint_adaptive.sim.motions import Waves, random_moves, random_waves
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.run import Loop, Record, Timing
from flexjoint_adaptive.sim.servo import ServoFigures

CYCLE = 10.0  # [s] at one preset; a trial goes high, low, high.
DURATION = 3 * CYCLE
SETTLING = 5.0  # [s] at the start that no figure counts.

_INERTIA, _SPRING = 0.0129, 0.0019  # What config/qbmove.yaml tells the controller.


@dataclass(frozen=True)
class Trial:
    """One run. `payload` [kg m²] is added at `payload_time` [s]."""

    figures: PlantFigures
    kind: str
    motion: Reference
    presets: tuple[float, float]
    timing: Timing
    payload: float
    payload_time: float

    def preset(self, time: float) -> float:
        return self.presets[int(time / CYCLE) % 2]

    def loop(self, controller: Controller) -> tuple[Loop, Plant]:
        plant = Plant(self.figures, preset=self.presets[0])
        return Loop(controller, QbmoveRig(plant), self.preset, self.timing), plant

    def run(self, controller: Controller) -> Record:
        loop, plant = self.loop(controller)
        before = loop.run(self.motion, self.payload_time)
        plant.payload = self.payload
        return Record.join(before, loop.run(self.motion, DURATION))


def draw_trials(seed: int, count: int) -> list[Trial]:
    """Servo kinds and motions take turns; everything else is drawn."""
    return [_trial(random.Random(f"{seed}/{index}"), index) for index in range(count)]


def _trial(rng: random.Random, index: int) -> Trial:
    def sometimes(most: float, chance: float = 0.5) -> float:
        return rng.uniform(0.0, most) if rng.random() < chance else 0.0

    kind = ("paper", "waves", "moves")[index // 3 % 3]
    motion, top_speed = _motion(rng, kind)
    servo = ServoFigures(
        kind=("first_order", "second_order", "torque")[index % 3],
        lag=rng.uniform(0.010, 0.045),
        delay=rng.uniform(0.0, 0.008),
        speed=min(max(top_speed * rng.uniform(1.0, 1.5), 4.0), 6.5),
        stiction=sometimes(0.005),
        damping_ratio=rng.uniform(0.7, 1.0),
    )
    spring, unequal = _SPRING * 3 ** rng.uniform(-1.0, 1.0), rng.uniform(-0.3, 0.3)
    figures = PlantFigures(
        inertia=_INERTIA * rng.uniform(0.7, 1.3),
        springs=(spring * (1 + unequal), spring * (1 - unequal)),
        viscous=rng.uniform(0.0, 0.02),
        coulomb=rng.uniform(0.0, 0.015),
        stiction=sometimes(0.008),
        backlash=sometimes(0.008),
        hysteresis=sometimes(0.06),
        servo=servo,
    )
    presets = rng.uniform(0.47, 0.55), rng.uniform(0.33, 0.4)
    timing = Timing(sometimes(0.0015), sometimes(0.03), rng.getrandbits(32))
    payload = sometimes(0.5 * _INERTIA, chance=0.3)
    return Trial(figures, kind, motion, presets, timing, payload, rng.uniform(8.0, 25.0))


def _motion(rng: random.Random, kind: str) -> tuple[Reference, float]:
    """A motion within the limits of config/qbmove.yaml, and its top speed."""
    speed, acceleration = rng.uniform(3.0, 5.0), rng.uniform(12.0, 25.0)
    if kind == "moves":
        return random_moves(rng, 1.8, speed, acceleration, DURATION), speed
    if kind == "waves":
        return Waves([random_waves(rng, 1.9, speed, acceleration)]), speed
    slow = 2 * math.pi / PERIOD
    amplitude = speed / (5 * slow)
    return Waves([[(amplitude, slow, 0.0), (amplitude, 4 * slow, 0.0)]]), speed
