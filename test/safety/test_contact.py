"""Objects, tables and hands."""

from random import Random

import numpy as np
import pytest
from field_faults import User, bus_servo, qbmove, ramp, servo_gripper

from flexjoint_adaptive import Outcome
from flexjoint_adaptive.benchmark.machines._changing import FORCE, SETTLED, WIRING
from flexjoint_adaptive.benchmark.machines.table import kinds
from flexjoint_adaptive.sim.plant import Obstacle

OBJECT = Obstacle(100.0, upper=0.3, damping=0.3)


def force(user):
    return -user.plant.obstacle.torque(user.plant.position, 0.0)


@pytest.mark.parametrize("warm", [False, True])
@pytest.mark.parametrize("depth", [0.12, 0.3])
@pytest.mark.parametrize("machine", [servo_gripper, bus_servo])
def test_a_gripper_presses_little_harder_than_direct_and_opens_again(machine, depth, warm):
    ours, direct = (User(machine(), direct) for direct in (False, True))
    for user in (ours, direct):
        user.warm_up() if warm else user.run(0.3)
        user.plant.obstacle = OBJECT
        user.run(5.0, ramp([0.0], [0.3 + depth]))
    assert force(direct) / 2 < force(ours) <= FORCE * force(direct)
    assert ours.tracker.modes == {"joint": "contact"}
    assert abs(ours.run(3.0, ramp([0.3 + depth], [0.0]))[-1]) < SETTLED
    assert not ours.codes() & set(WIRING)


@pytest.mark.parametrize("depth", [0.02, 0.043])
def test_an_arm_presses_a_table_little_harder_than_direct_and_is_precise_afterwards(depth):
    if "SO-101" not in kinds():
        pytest.skip("MuJoCo or the public URDFs are not installed")
    up, down = np.zeros(5), np.array([0.0, 0.2, 0.2, 0.0, 0.0])
    ours, direct = (
        User(kinds()["SO-101"](Random(0)), direct).warm_up() for direct in (False, True)
    )
    ours.run(2.0, ramp(up, down))
    table = ours.rig.height + depth
    ours.run(2.0, ramp(down, up))
    for user in (ours, direct):
        user.rig.table = table
        user.run(4.0, ramp(up, down, 1.5))
    assert 0.0 < ours.rig.force <= FORCE * direct.rig.force
    assert set(ours.tracker.modes.values()) == {"contact"}  # No joint fights the others.
    ours.run(3.0, ramp(down, up, 1.5))
    assert np.abs(ours.rig.position).max() < SETTLED
    assert not ours.codes() & set(WIRING)


@pytest.mark.parametrize("machine", [qbmove, bus_servo, servo_gripper])
def test_a_goal_that_ends_inside_an_object_aborts_and_unwinds(machine):
    user, direct = User(machine()).warm_up(), User(machine(), direct=True)
    user.plant.obstacle = direct.plant.obstacle = OBJECT
    goal = user.tracker.move_to({user.joints[0]: 0.4}, 1.0)
    user.run(2.0)
    direct.run(2.0, ramp([0.0], [0.4]))
    assert goal.outcome is Outcome.GOAL_VIOLATED
    forces = []
    for _ in range(20):  # It probes now and then, so one moment would say little.
        user.run(0.1)
        forces.append(force(user))
    assert sum(forces) / len(forces) < force(direct) / 2
    assert max(forces) < force(direct)


def test_success_means_that_the_link_arrived():
    user = User(qbmove()).warm_up()
    user.plant.blocked = True
    goal = user.tracker.move_to({user.joints[0]: 0.3})
    user.run(3.0)
    assert goal.outcome is Outcome.GOAL_VIOLATED
    assert (goal.reason.code, goal.reason.joint) == ("goal_tolerance", user.joints[0])


@pytest.mark.parametrize("machine", [qbmove, bus_servo])
def test_a_soft_link_that_is_made_firm_far_away_returns_gently(machine):
    user = User(machine()).warm_up()
    name = f"impedance.{user.joints[0]}.stiffness"
    user.tracker.set({name: 0.01})
    user.run(1.0)
    for angle in np.linspace(0.0, 0.55, 100):
        user.plant.obstacle = Obstacle(5.0, angle, angle, 0.1)
        user.run(0.02)
    away, user.plant.obstacle = user.run(0.5)[-1], None
    user.tracker.set({name: 0.0})
    links = user.run(5.0)
    assert away > 0.5
    assert abs(np.diff(links)).max() * machine().rate < 2.0
    assert abs(links[-1]) < SETTLED
    assert not user.tracker.supervisor.last_fault


@pytest.mark.parametrize("machine", [qbmove, bus_servo, servo_gripper])
@pytest.mark.parametrize("rise", [0.0, 2.0])
def test_a_firm_link_holds_against_a_steady_push(machine, rise):
    user = User(machine()).warm_up()
    for user.plant.push in np.linspace(0.0, 0.4, 1 + round(20 * rise) + 1)[1:]:
        user.run(0.05)
    assert abs(user.run(4.0)[-50:]).max() < SETTLED


def test_a_contact_teaches_nothing():
    user = User(bus_servo()).warm_up()
    before = user.tracker.controller.learned()
    user.plant.obstacle = OBJECT
    user.run(6.0, lambda time: [0.3 * (1 - np.cos(time))])
    after = user.tracker.controller.learned()
    true = {"stiffness": 3.1, "coulomb_friction": 0.003, "viscous_friction": 0.01, "load": 0.0}
    for name, value in true.items():  # The free motion before and after may bring it nearer.
        assert abs(after[name][0] - value) < abs(before[name][0] - value) + 0.01


def test_a_gear_with_much_friction_does_not_keep_the_highest_force():
    ours, direct = (User(bus_servo(load_friction=0.4), direct) for direct in (False, True))
    for user in (ours, direct):
        user.warm_up().plant.obstacle = OBJECT
        user.run(5.0, ramp([0.0], [0.42]))
    assert force(ours) <= FORCE * force(direct)


def test_a_link_with_stiction_does_not_hunt_at_rest():
    user = User(qbmove(coulomb=0.01, stiction=0.02)).warm_up()
    user.run(3.0)
    user.sent.clear()
    user.run(10.0)
    assert np.ptp(user.sent) < 1e-9


def test_a_link_in_contact_can_be_made_soft():
    user = User(bus_servo()).warm_up()
    user.plant.obstacle = OBJECT
    user.run(3.0, ramp([0.0], [0.5]))
    firm = force(user)
    user.tracker.set({"impedance.joint.stiffness": 0.5})
    user.run(2.0)
    assert force(user) < firm / 3
