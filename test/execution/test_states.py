"""The closed loop on states as drivers send them, and through their faults."""

from math import cos, nan

import numpy as np
import pytest
from bench import PERIOD, SMOOTH, Bench, largest_step

from flexjoint_adaptive._core.reference.goal import Outcome
from flexjoint_adaptive.sim.plant import Plant, PlantFigures


def tracking_error(bench, period=PERIOD):
    """The worst error on the way back from a first move."""
    bench.run(0.5, period).move(1.0, a=1.0)
    goal = bench.run(1.2, period).move(1.0, a=0.0)
    errors = []
    for _ in range(130):
        bench.run(0.01, period)
        errors.append(abs(bench.plants["a"].position - bench.reference()[0][0]))
    assert goal.outcome is Outcome.SUCCEEDED
    return max(errors)


@pytest.mark.parametrize("rate", [100, 200, 500, 1000])
@pytest.mark.parametrize("stamps", ["good", "zero", "frozen", "backwards", "wild"])
def test_tracking_is_good_at_any_rate_with_any_stamps(rate, stamps):
    bench, random = Bench(["a"]), np.random.default_rng(0)
    spoil = {
        "good": lambda t: t,
        "zero": lambda t: 0.0,
        "frozen": lambda t: 5.0,
        "backwards": lambda t: 1e3 - t,
        "wild": lambda t: random.uniform(0, 1e9),
    }[stamps]
    bench.send = lambda angles, t: bench.deliver(angles, spoil(t), delay=random.random() / rate)
    assert tracking_error(bench, 1 / rate) < 0.025
    assert len(bench.setpoints) == pytest.approx(3.0 * min(rate, 200), rel=0.02)


def test_links_and_motors_from_two_publishers_track_as_well_as_from_one():
    bench = Bench(["a"])

    def send(angles, stamp):
        bench.deliver({"a": angles.pop("a")}, stamp)
        bench.deliver({"gripper": 0.0}, 7.0)
        bench.deliver(angles, stamp)

    bench.send = send
    assert tracking_error(bench) == pytest.approx(tracking_error(Bench(["a"])))


@pytest.mark.parametrize("channel", ["a", "a2"])
@pytest.mark.parametrize("error", [nan, 0.3, -6.0, 1e300])
def test_a_glitch_is_as_if_the_reading_had_never_come(channel, error):
    spoiled, lossy = Bench(["a"]).run(0.1), Bench(["a"]).run(0.1)
    for bench in (spoiled, lossy):
        bench.goal = bench.move(1.0, a=1.0)
        bench.run(0.4)
    spoiled.send = lambda angles, t: spoiled.deliver(angles | {channel: angles[channel] + error}, t)
    lossy.mute()
    for bench in (spoiled, lossy):
        bench.run(PERIOD).send = bench.deliver
        bench.finish(bench.goal)
    assert spoiled.goal.outcome is Outcome.SUCCEEDED
    # The link's reading beside a motor's glitch is used, and one move tells a spring only roughly.
    rel = 1e-6 if channel == "a" else 0.1
    assert spoiled.controller.estimates[0] == pytest.approx(lossy.controller.estimates[0], rel)


def test_a_link_that_swings_far_past_its_velocity_limit_is_no_glitch():
    bench = Bench(["a"]).run(0.1)
    start = bench.time
    for _ in range(200):
        bench.time += PERIOD
        swing = 1.0 - cos(30.0 * (bench.time - start))
        bench.deliver({"a": swing, "a1": 0.5, "a2": -0.5}, bench.time)
    assert bench.supervisor.intake.gate.dropped == 0


def test_a_first_state_of_zeros_is_not_acted_on():
    bench = Bench(["a"], position=1.0)
    bench.deliver({"a": 0.0, "a1": 0.0, "a2": 0.0}, bench.time)
    assert bench.run(0.5).setpoints[0] == pytest.approx([1.0], abs=0.002)


@pytest.mark.parametrize("every", [2, 20], ids=["alternating", "at 10 Hz"])
def test_a_second_publisher_is_a_fault_until_it_stops(every):
    bench = Bench(["a"], position=0.5).run(0.5)
    goal = bench.move(5.0, a=0.6)

    def send(angles, stamp):
        bench.deliver(angles | ({} if round(stamp / PERIOD) % every else {"a": 0.0}), stamp)

    bench.send = send
    bench.run(3.0)
    assert (bench.supervisor.state, goal.outcome) == ("fault", Outcome.INTERRUPTED)
    assert "second publisher" in goal.reason
    bench.send = bench.deliver
    assert bench.run(1.0).supervisor.state == "holding"
    assert np.array(bench.setpoints) == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("law", ["composite", "paper"])
@pytest.mark.parametrize("gap", [0.05, 0.33, 0.47, 1.0])
def test_a_gap_in_mid_motion_never_makes_a_jump(law, gap):
    bench = Bench(["a"], law=law).run(0.1)
    goal = bench.move(2.0, a=2.0)
    bench.run(1.0).mute()
    estimates, count = bench.controller.estimates, len(bench.setpoints)
    bench.run(gap).send = bench.deliver
    assert (bench.controller.estimates, len(bench.setpoints)) == (estimates, count)
    bench.run(4.0)
    assert largest_step(bench.setpoints) <= SMOOTH
    assert ("stale" in goal.reason) == (gap > 0.45)
    if gap > 0.45:
        assert bench.plants["a"].position == pytest.approx(1.0, abs=0.3)
    assert bench.supervisor.state == "holding"


def test_a_robot_that_was_moved_during_a_break_is_held_where_it_is():
    bench = Bench(["a"]).run(0.5)
    bench.mute()
    bench.run(0.5).plants["a"] = Plant(PlantFigures(), 0.3)
    bench.setpoints.clear()
    bench.send = bench.deliver
    assert np.array(bench.run(1.0).setpoints) == pytest.approx(0.3, abs=0.01)


def test_a_link_encoder_that_slips_a_turn_does_not_drag_the_motor_along():
    bench = Bench(["a"]).run(0.1)
    bench.send = lambda angles, t: bench.deliver(angles | {"a": angles["a"] + 6.28}, t)
    assert bench.run(2.0).supervisor.state == "holding"
    bench.send = bench.deliver
    assert bench.run(1.0).supervisor.state == "holding"
    assert np.abs(bench.setpoints).max() < 0.01


def test_a_loaded_link_does_not_creep_over_many_breaks():
    bench = Bench(["a"]).run(0.1)
    bench.plants["a"].push = 0.1
    held = bench.run(3.0).reference()
    for _ in range(5):
        bench.mute()
        bench.run(0.5).send = bench.deliver
        bench.run(0.5)
    assert bench.reference() == held
    assert bench.plants["a"].position == pytest.approx(0.0, abs=0.01)


def test_a_stall_of_the_node_itself_is_not_taken_for_stale_states():
    bench = Bench(["a"]).run(0.1)
    bench.supervisor.watch(3.0)
    assert bench.supervisor.state == "holding"


def test_missing_motors_are_named_and_the_papers_law_runs_without_them():
    cubic = {"springs.a.model": "cubic", "springs.a.initial": [28.0, 1.5]}
    benches = [Bench(["a"], law=law, **cubic) for law in ("composite", "paper")]
    for bench in benches:
        bench.send = lambda angles, t, bench=bench: bench.deliver({"a": angles["a"]}, t)
        bench.run(2.0)
    assert [bench.supervisor.state for bench in benches] == ["waiting", "holding"]
    (line,) = benches[0].lines
    assert "a1, a2" in line
    assert "leave it out" in line


def test_the_default_law_runs_with_a_motor_angle_on_only_one_joint():
    bench = Bench(**{"motors.a": None})
    assert tracking_error(bench) < 0.025


def test_spikes_in_a_motor_angle_bring_a_warning_and_no_stop():
    bench, random = Bench(["a"]), np.random.default_rng(0)

    def send(angles, stamp):
        spike = random.uniform(0.0, 2.0) * (random.random() < 0.2)
        bench.deliver(angles | {"a1": angles["a1"] + spike}, stamp)

    bench.send = send
    assert tracking_error(bench) < 0.025
    assert (bench.supervisor.last_fault, bench.supervisor.state) == ("", "holding")
    assert ["spikes" in warning for warning in bench.controller.warnings()] == [True]
    bench.send = bench.deliver
    assert bench.run(3.5).controller.warnings() == []


def test_control_does_not_start_from_a_motors_spike():
    bench = Bench(["a"]).run(PERIOD)
    bench.send = lambda angles, t: bench.deliver(angles | {"a1": 1.3}, t)
    bench.run(PERIOD).send = bench.deliver
    assert np.abs(bench.run(0.5).setpoints).max() < 0.002


def test_a_fault_that_repeats_is_logged_a_few_times_only():
    bench = Bench(["a"]).run(0.1)
    for k in range(500):
        bench.move(0.001, a=1.0 + k / 1000)
        bench.run(0.02)
    refusals = [line for line in bench.lines if "refused" in line]
    assert 2 <= len(refusals) <= 9
    assert "not shown" in " ".join(refusals)


def test_a_paused_simulation_ends_the_goal_and_teaches_nothing():
    bench = Bench(["a"])
    bench.simulated_time = 50.0
    goal = bench.run(0.1).move(2.0, a=2.0)
    last = []
    for _ in range(200):
        bench.simulated_time = bench.time + PERIOD
        bench.send = lambda *state: (last.append(state), bench.deliver(*state))
        bench.run(PERIOD)
    estimates, count = bench.controller.estimates, len(bench.setpoints)
    bench.send = lambda *_: bench.deliver(*last[-1])
    bench.run(1.2)
    assert (goal.outcome, goal.reason) == (Outcome.INTERRUPTED, "simulation time is paused")
    assert bench.controller.estimates == estimates
    assert len(bench.setpoints) - count > 100
    assert largest_step(bench.setpoints[count - 1 :]) == 0.0
