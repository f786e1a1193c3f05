"""A second package, with metadata of its own, adds a spring and a law."""

import pytest

from flexjoint_adaptive.settings.parameter import ParameterError
from flexjoint_adaptive.sim._shipped import JOINT, shipped_controller
from flexjoint_adaptive.sim.motions import Waves
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.run import Loop

FILES = {
    "other_package.py": """
from flexjoint_adaptive.control.law import Law
from flexjoint_adaptive.control.springs import Spring

class Quadratic(Spring):
    labels = ("k2", "k1")

    def basis(self, deflection, preset=0.0):
        return deflection * abs(deflection), deflection

class Wild(Law):
    def command(self, measurement, dt, reference):
        return [1e9 if measurement.time < 1 else float("nan")]
""",
    "other_package-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: other\nVersion: 1.0\n",
    "other_package-1.0.dist-info/entry_points.txt": """
[flexjoint_adaptive.springs]
quadratic = other_package:Quadratic
broken = no_such_module:Spring
mistaken = other_package:Wild
[flexjoint_adaptive.laws]
wild = other_package:Wild
""",
}


@pytest.fixture(autouse=True)
def other_package(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)


def run(changes):
    loop = Loop(shipped_controller("paper", changes=changes), QbmoveRig(Plant(PlantFigures())))
    return loop.run(Waves([[(1.0, 4.0, 0.0)]]), 5.0)


def test_its_spring_is_learned_and_tracked_with():
    spring = {f"springs.{JOINT}.model": "quadratic", f"springs.{JOINT}.initial": [1.0, 1.0]}
    assert run({"law": "composite", **spring}).between(3.0).rms_error() < 0.003


def test_its_law_runs_behind_the_limits():
    setpoints = run({"law": "wild"}).setpoint
    assert 1.0 < setpoints.max() <= 3.5
    assert setpoints[-1] == setpoints[201]


@pytest.mark.parametrize(
    ("model", "reason"),
    [("broken", "did not load"), ("mistaken", "no Spring"), ("cubbic", "cubic, .*quadratic")],
)
def test_a_bad_model_is_named(model, reason):
    with pytest.raises(ParameterError, match=f"springs.{JOINT}.model.*{model}.*{reason}"):
        shipped_controller("paper", changes={f"springs.{JOINT}.model": model})
