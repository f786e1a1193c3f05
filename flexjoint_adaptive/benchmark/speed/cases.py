"""The robots and the motion of the speed benchmark, and the law's time without ROS."""

from __future__ import annotations

import copy
import math
import time
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

import numpy as np

from flexjoint_adaptive._core.controller import Measurement
from flexjoint_adaptive._core.recovery import make_reference
from flexjoint_adaptive.motion.request import Request
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings import controller
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.settings.parameter import resolve
from flexjoint_adaptive.sim import _settings as simulator
from flexjoint_adaptive.sim.rig import Rig

SWING = 0.6  # rad
SWING_PERIOD = 3.0  # s
INTERVAL = 1.5  # [s] between two of the client's requests.
DONE = "request served"  # In the client's log.


@dataclass(frozen=True)
class Case:
    """A shipped configuration at a rate [Hz]. It tracks a motion, unless it `holds`."""

    title: str
    config: str
    rate: float = 200.0
    holds: bool = False

    def given(self) -> dict[str, Any]:
        """The controller's parameters."""
        given = read_parameters(config_path(self.config), "adaptive_controller")
        return {**given, "rate": self.rate}

    def rig(self) -> Rig:
        given = read_parameters(config_path(self.config), "simulator")
        return simulator.build_rig(resolve(simulator.TABLE, given))


def swing(times: Any, joints: int) -> list[list[float]]:
    """Every joint from zero to SWING and back, again and again."""
    angles = SWING * np.sin(np.pi * np.asarray(times) / SWING_PERIOD) ** 2
    return [[angle] * joints for angle in angles.tolist()]


def duration(seconds: float) -> float:
    """Of the whole swings that last at least this long [s]."""
    return SWING_PERIOD * math.ceil(seconds / SWING_PERIOD)


def waypoints(seconds: float, joints: int) -> tuple[list[float], list[list[float]]]:
    """Times and positions of those swings."""
    count = round(12 * duration(seconds) / SWING_PERIOD)
    times = (np.arange(1, count + 1) * SWING_PERIOD / 12).tolist()
    return times, swing(times, joints)


def copies(given: dict[str, Any], count: int) -> dict[str, Any]:
    """The parameters of `count` arms side by side in one URDF."""
    arm, robot = ElementTree.fromstring(given["robot_description"]), ElementTree.Element("robot")
    robot.set("name", "arms")
    root = arm.findall("link")[0].attrib["name"]
    ElementTree.SubElement(robot, "link", name=root)
    joints = given["joints"]
    result = {"rate": given["rate"], "joints": [f"{j}_{k}" for k in range(count) for j in joints]}
    for k in range(count):
        robot.extend(_renamed(part, root, k) for part in arm if part.get("name") != root)
        for name, value in given.items():
            group, *rest = name.split(".")
            if rest and rest[0] in joints:
                own = [f"{motor}_{k}" for motor in value] if group == "motors" else value
                result[".".join([group, f"{rest[0]}_{k}", *rest[1:]])] = own
    return {**result, "robot_description": ElementTree.tostring(robot, encoding="unicode")}


def _renamed(part: ElementTree.Element, root: str, number: int) -> ElementTree.Element:
    part = copy.deepcopy(part)
    for element in part.iter():
        for key in {"name", "link"} & element.attrib.keys():
            if element.attrib[key] != root:
                element.attrib[key] += f"_{number}"
    return part


class TimedLaw:
    """The law for `arms` equal robots in a closed loop; one rig stands for them all."""

    def __init__(self, case: Case, seconds: float, arms: int = 1) -> None:
        given = case.given() if arms == 1 else copies(case.given(), arms)
        self.controller = controller.build_controller(controller.complete(given))
        self.steps: list[float] = []  # [s]
        self.learning: list[float] = []
        self._arms, self._rig, self._time = arms, case.rig(), 0.0
        self._reference = make_reference(self.controller)
        names = given["joints"]
        self._reference.follow(Request(names, *waypoints(seconds, len(names))), 0.0)

    def run(self, seconds: float) -> None:
        period = 1.0 / self.controller.rate
        for _ in range(round(seconds / period)):
            links, motors = self._rig.read()
            measurement = Measurement(self._time, links * self._arms, None, motors * self._arms)
            start = time.perf_counter()
            setpoint = self.controller.step(measurement, self._reference)
            stepped = time.perf_counter()
            self.controller.learn(self._reference)
            self.learning.append(time.perf_counter() - stepped)
            self.steps.append(stepped - start)
            self._rig.command(setpoint[: len(links)], [0.5] * len(links))
            self._rig.advance(period)
            self._time += period
