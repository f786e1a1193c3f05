"""The simulated robot of a parameter file: its twin, or else its stated dynamics."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from flexjoint_adaptive._tune.links import BENDS, COARSE_STEP, Linearised, Links, ManyLinks
from flexjoint_adaptive.control.dynamics import Dynamics, Vector
from flexjoint_adaptive.control.robot import TYPICAL_ACCELERATION, Robot
from flexjoint_adaptive.settings.robot import build_robot, named
from flexjoint_adaptive.sim import _settings as simulator
from flexjoint_adaptive.sim.maths import ARRAY, SCALAR, Maths
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig, Rig

Values = Mapping[str, Any]
_PRESET_STEP = 0.005  # [rad] between two tables of a spring; it stiffens by 5 % over that


class Case(NamedTuple):
    """Springs of so many times the guess, or with 0 as they are; and more `latency` [s]."""

    springs: float = 0.0
    latency: float = 0.0


AS_DESCRIBED = Case()


class Stated:
    """The links and springs that the controller is told of, on the simulator's servos.

    `told` is the controller's complete values, and `simulated` the simulator's. A joint with two
    motors starts at the stiffness `preset`. Where servos differ, all are as the slowest.
    """

    title = "the stated links and springs"

    def __init__(self, told: Values, simulated: Values, preset: float) -> None:
        self.told, self.simulated, self.preset = told, simulated, preset
        self.own = [simulator.of_joint(simulated, joint) for joint in told["joints"]]
        self.start = [own["plant.position"] for own in self.own]
        self.speeds = [own["servo.speed"] for own in self.own]
        self.lags = [x["servo.lag"] + x["servo.delay"] + x["sensor.delay"] for x in self.own]

    @property
    def robot(self) -> Robot:
        return build_robot(self.told)

    def dynamics(self) -> Dynamics:
        return self.robot.dynamics

    def rig(self, case: Case, start: Vector) -> Rig:
        return Links(*self._arguments(case, start))

    def copies(self, case: Case, start: Vector, near: Linearised, count: int) -> Rig:
        """A rig that takes and gives an array of `count` runs for each angle."""
        return ManyLinks(near, count, *self._arguments(case, start))

    def guesses(self) -> list[tuple[float, float]]:
        """For each joint, a deflection [rad] of a brisk motion, and the guess's slope up to it."""
        robot, found = self.robot, []
        for joint, inertia in zip(robot.joints, robot.home_inertia(), strict=True):
            spring, k = joint.spring, joint.floored(joint.initial)
            bend = spring.deflection(k, inertia * TYPICAL_ACCELERATION, self.preset)
            bend = min(abs(bend), joint.limits.deflection)
            above, below = (spring.torque(k, x, self.preset) for x in (bend, -bend))
            found.append((bend, (above - below) / (2 * bend)))
        return found

    def _arguments(self, case: Case, start: Vector) -> tuple[Any, ...]:
        slowest = self.own[np.argmax(self.lags)]
        servo = simulator.plant_figures(self._later(slowest, case)).servo
        step = self.simulated["encoder_step"]
        return self.dynamics(), *self._springs(case), servo, step, start, self.preset

    def _springs(self, case: Case) -> tuple[Any, Vector]:
        scale, joints = case.springs or 1.0, self.robot.joints

        @lru_cache
        def table(steps: int) -> list[Vector]:
            preset = steps * _PRESET_STEP
            rows = [[j.spring.torque(j.initial, x, preset) for x in BENDS] for j in joints]
            return list(scale * np.array(rows))

        slopes = [scale * slope for _, slope in self.guesses()]
        return lambda preset: table(round(preset / _PRESET_STEP)), slopes

    def _later(self, values: Values, case: Case) -> dict[str, Any]:
        """To a feedback loop, it is all one where a delay lies."""
        delay = values["servo.delay"] + values["sensor.delay"] + case.latency
        return {**values, "servo.delay": delay}


class ArmTwin(Stated):
    """The simulator's arm. MuJoCo runs one at a time, so its copies are linearised."""

    title = "the file's twin, an arm"

    def dynamics(self) -> Dynamics:
        from flexjoint_adaptive.control.urdf import UrdfLinks

        values, tilt = self.simulated, self.simulated["arm.tilt"]
        links = named("robot_description", UrdfLinks, values["robot_description"], values["joints"])
        gravity = 9.81 * np.array([np.sin(tilt), 0.0, -np.cos(tilt)])
        links.rebuild(values["arm.mass_scale"] * links.bodies(), gravity)
        return links

    def rig(self, case: Case, start: Vector) -> Rig:
        if not all(simulator.is_linear(self.simulated, joint) for joint in self.told["joints"]):
            return super().rig(case, start)
        pairs = zip(self.told["joints"], self._springs(case)[1], strict=True)
        springs = {f"arm.stiffness.{joint}": stiffness for joint, stiffness in pairs}
        return simulator.build_arm(self._later(self.simulated, case) | springs, start)

    def _springs(self, case: Case) -> tuple[Any, Vector]:
        plants, slopes = [], []
        for joint, own, (bend, guess) in zip(
            self.told["joints"], self.own, self.guesses(), strict=True
        ):
            figures = replace(simulator.plant_figures(own), gravity=0.0, cable=0.0)
            if simulator.is_linear(self.simulated, joint):
                figures = replace(figures, curve=(self.simulated[f"arm.stiffness.{joint}"],))
            if case.springs:
                figures = _stiffened(figures, bend, case.springs * guess, self.preset)
            plants.append(Plant(figures))
            slopes.append(_slope(plants[-1], bend, self.preset))

        @lru_cache
        def table(steps: int) -> list[Vector]:
            return [[_torque(plant, x, steps * _PRESET_STEP) for x in BENDS] for plant in plants]

        return lambda preset: table(round(preset / _PRESET_STEP)), slopes


class JointTwins(Stated):
    """The simulator's qbmoves or joints with one motor, each with a link of its own."""

    title = "the file's twin"

    def figures(self, case: Case) -> list[PlantFigures]:
        return [simulator.plant_figures(self._later(own, case)) for own in self.own]

    def rig(self, case: Case, start: Vector) -> Rig:
        return QbmoveRig(*self._plants(case, start, SCALAR))

    def copies(self, case: Case, start: Vector, near: Linearised, count: int) -> Rig:
        plants = self._plants(case, start, ARRAY)
        for plant in plants:
            plant.longest_step = COARSE_STEP
            plant.position += np.zeros(count)  # type: ignore[assignment]
        return QbmoveRig(*plants)

    def _plants(self, case: Case, start: Vector, maths: Maths) -> list[Plant]:
        plants = []
        for figures, angle, guess in zip(self.figures(case), start, self.guesses(), strict=True):
            if case.springs:
                figures = _stiffened(figures, guess[0], case.springs * guess[1], self.preset)
            plants.append(named("plant.gravity", Plant, figures, angle, self.preset, maths))
        return plants


def is_arm(told: Values) -> bool:
    return bool(told["robot_description"]) and len(told["joints"]) > 1


def twin_of(told: Values, given: Values, preset: float) -> Stated:
    """`given` is what the file tells the simulator. A servo alone makes a twin only of a qbmove."""
    simulated = simulator.complete({**given, "joints": told["joints"]})
    stated = Stated(told, simulated, preset)
    families = {name.partition(".")[0] for name in given}
    if simulated["robot_description"]:
        return ArmTwin(told, simulated, preset) if families & {"arm", "per_joint"} else stated
    qbmoves = all(len(joint.motors) == 2 for joint in stated.robot.joints)
    described = families & {"plant", "per_joint"} or ("servo" in families and qbmoves)
    # Neither of these can answer the law in the links' own angles and with their coupling.
    twisted = any(any(own["plant.string"]) for own in stated.own)
    return (
        JointTwins(told, simulated, preset)
        if described and not (is_arm(told) or twisted)
        else stated
    )


def _stiffened(figures: PlantFigures, bend: float, slope: float, preset: float) -> PlantFigures:
    """With springs of the same shape, which have this `slope` up to the deflection `bend`."""
    factor = slope / _slope(Plant(replace(figures, gravity=0.0, cable=0.0)), bend, preset)
    return replace(
        figures,
        springs=(factor * figures.springs[0], factor * figures.springs[1]),
        curve=tuple(factor * k for k in figures.curve),
        top_torque=factor * figures.top_torque,
    )


def _slope(plant: Plant, bend: float, preset: float) -> float:
    return (_torque(plant, bend, preset) - _torque(plant, -bend, preset)) / (2 * bend)


def _torque(plant: Plant, bend: float, preset: float) -> float:
    preset = 0.0 if plant.figures.curve else preset
    return sum(plant.spring_torques(bend + preset, bend - preset))
