"""Each kind of machine behind the supervisor, briefly, and what the law learns of its load."""

from dataclasses import replace

import numpy as np
import pytest

from flexjoint_adaptive._core.tuning import SWING_BUDGET
from flexjoint_adaptive.benchmark.machines.runs import Autopilot, compare
from flexjoint_adaptive.benchmark.machines.table import draw, kinds
from flexjoint_adaptive.execution import estimates
from flexjoint_adaptive.sim._shipped import JOINT, shipped_controller
from flexjoint_adaptive.sim.motions import Moves, Waves
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.run import Loop
from flexjoint_adaptive.sim.servo import ServoFigures

SEED = 7
SWING = Waves([[(0.7, 4.0, 0.0), (0.6, 1.0, 0.0)]])
MOST = {"pick and place": 0.008, "hobby": 0.006, "MACCEPA": 0.01, "no motor": 0.01}


def rig(changes=None, **figures):
    controller, plant = (
        shipped_controller("qbmove", changes=changes),
        Plant(PlantFigures(**figures)),
    )
    return controller, plant, Loop(controller, QbmoveRig(plant))


@pytest.mark.parametrize("kind", kinds())
def test_each_kind_is_tracked_closely_and_far_better_than_direct(kind):
    ours, direct, fault = compare(draw(kind, SEED), duration=7.5, settling=4.5)
    most = next((bound for word, bound in MOST.items() if word in kind), 0.005)
    assert ours.rms < min(most, direct.rms / 4)
    assert ours.peak < direct.peak
    assert not fault


@pytest.mark.parametrize("index", range(12))
def test_a_first_motion_is_no_worse_than_direct(index):
    ours, direct, fault = compare(draw("drawn", 13, index), duration=3.0, settling=2.0)
    assert (ours.peak < direct.peak, fault) == (True, "")


@pytest.mark.skipif("SO-101" not in kinds(), reason="MuJoCo or the public URDFs are not installed")
@pytest.mark.parametrize("index", range(4))
def test_an_arm_whose_springs_are_far_off_peaks_well_below_direct_at_first(index):
    ours, direct, _ = compare(draw("SO-101", 201, index), duration=3.0, settling=2.0)
    assert ours.peak < 0.7 * direct.peak


@pytest.mark.parametrize("kind", ["dead time out", "dead time in"])
def test_the_dead_time_is_learned_whichever_way_it_lies(kind):
    machine = draw(kind, SEED)
    pilot = Autopilot(machine, 6.0)
    machine.run(pilot, -0.5, 6.0)
    true = machine.sensors.delay + machine.build().plants[0].figures.servo.delay
    assert pilot.controller.learned()["dead_time"][0] == pytest.approx(true, abs=0.008)


@pytest.mark.parametrize("load", [{"gravity": 0.4, "level": 0.5}, {"cable": 0.2}])
def test_a_load_is_learned_as_a_load_and_not_as_a_spring(load):
    controller, plant, loop = rig(**load)
    loop.run(SWING, 8.2)
    assert controller.learned()["load"][0] == pytest.approx(plant.load, rel=0.05)
    assert controller.estimates[0] == pytest.approx([0.00185, 0.00185], rel=0.07)


def test_a_payload_comes_and_goes_in_the_load_and_a_push_at_rest_does_not():
    controller, plant, loop = rig()
    for end, plant.weight in [(4.0, 0.0), (7.0, 0.15), (10.0, 0.0)]:
        loop.run(SWING, end)
        assert controller.learned()["load"][0] == pytest.approx(plant.load, abs=0.015)
    loop.run(still := Moves([(-2.0, 1.0, plant.position)]), 11.5)
    known, plant.push = controller.learned()["load"][0], 0.2
    assert abs(loop.run(still, 13.0).error[-1, 0]) < 0.005
    assert controller.learned()["load"][0] == pytest.approx(known, abs=0.001)


def test_a_payload_that_bends_the_spring_far_is_lifted_and_not_yielded_to():
    _, plant, loop = rig()
    plant.weight = 0.8
    assert abs(loop.run(SWING, 6.0).between(4.0).error).max() < 0.01


def test_a_saved_load_and_dead_time_serve_from_the_first_move(tmp_path):
    figures = {"gravity": 0.3, "servo": ServoFigures(delay=0.05)}
    taught, _, loop = rig(**figures)
    untaught = abs(loop.run(SWING, 2.0).error).max()
    loop.run(SWING, 6.0)
    estimates.save(tmp_path / "saved.yaml", estimates.snapshot(taught), taught.joints)
    restored, _, loop = rig({"adapt": False}, **figures)
    estimates.load(tmp_path / "saved.yaml", restored)
    for name in taught.learned().keys() - {"load", "stiffness"}:
        assert restored.learned()[name] == pytest.approx(taught.learned()[name])
    assert abs(loop.run(SWING, 2.0).error).max() < untaught / 3


@pytest.mark.parametrize(
    ("name", "value"), [("deflection", 0.06), ("setpoint_velocity", 2.0), ("upper", 0.8)]
)
def test_a_limit_that_costs_accuracy_is_named(name, value):
    controller, _, loop = rig({f"limits.{JOINT}.{name}": value})
    named = set()
    for end in np.arange(1.0, 4.0, 0.5):
        loop.run(SWING, end)
        named.update(controller.warnings())
    assert f"{JOINT}: `limits.{JOINT}.{name}` costs accuracy" in named


def test_feedback_that_pumps_is_taken_back_with_a_warning():
    """Learning is frozen on a dead time that is far too short."""
    changes = {
        "adapt": False,
        f"springs.{JOINT}.model": "linear",
        f"springs.{JOINT}.initial": [5.0],
    }
    controller, plant, loop = rig(changes, curve=(10.0,), servo=ServoFigures(delay=0.07))
    plant.figures, plant.velocity = replace(plant.figures, coulomb=0.0), 0.5
    record, late = loop.run(Moves([]), 1.0), loop.run(Moves([]), 8.0).between(7.5)
    assert "budget_spent" in [event.code for event in loop.core.log.events]
    assert abs(late.error).max() < abs(record.error).max() + SWING_BUDGET


def test_a_servo_that_overshoots_is_not_taken_for_dead_time():
    servo = ServoFigures("second_order", lag=0.03, damping_ratio=0.4)
    controller, _, loop = rig(servo=servo)
    assert loop.run(SWING, 10.0).between(7.0).rms_error() < 0.003
    assert controller.learned()["dead_time"][0] < 0.02
