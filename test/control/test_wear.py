"""The wear alarm names what has changed since the calibration, and passes over a payload."""

from dataclasses import replace

import pytest

from flexjoint_adaptive.sim._shipped import JOINT, shipped_controller
from flexjoint_adaptive.sim.motions import Waves
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.run import Loop
from flexjoint_adaptive.sim.servo import ServoFigures

NEW = PlantFigures()
FOUND = {"lag": 0.025, "dead_time": 0.004, "viscous_friction": 0.005, "coulomb_friction": 0.005}


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"springs": (0.0014, 0.0014)}, ["spring"]),
        ({"coulomb": 0.03}, ["friction"]),
        ({"servo": ServoFigures(lag=0.045)}, ["lag"]),
        ({"inertia": 0.019}, []),
    ],
    ids=["spring", "friction", "lag", "payload"],
)
def test_only_wear_is_named(changes, named):
    told = {f"identified.{JOINT}.{name}": value for name, value in FOUND.items()}
    controller = shipped_controller("qbmove", changes=told | {"rate": 100.0})
    rig = QbmoveRig(Plant(replace(NEW, **changes)))
    loop = Loop(controller, rig, lambda time: 0.5 if time < 10.0 else max(0.4, 1.5 - time / 10))
    loop.run(Waves([[(0.6, 3.5, 0.0), (0.4, 1.0, 0.0)]]), 26.0)
    assert [text.split()[3] for text in controller.warnings() if "wear" in text] == named
