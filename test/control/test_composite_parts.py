"""Each part of the composite law against a library, a textbook result or finite differences."""

from itertools import pairwise

import numpy as np
import pytest
import two_link
from scipy.linalg import expm, solve_discrete_are

from flexjoint_adaptive._core.law.feedback import design as feedback
from flexjoint_adaptive._core.law.feedback import lqg
from flexjoint_adaptive._core.law.feedforward import plan
from flexjoint_adaptive._core.law.learning import fit, kalman, residuals
from flexjoint_adaptive._core.law.learning.prior import Prior
from flexjoint_adaptive._core.law.model import state
from flexjoint_adaptive._core.law.model import table as columns
from flexjoint_adaptive._core.law.model.arm_loads import ArmLinks
from flexjoint_adaptive._core.law.model.table import Layout, Model
from flexjoint_adaptive._core.law.signals.history import History
from flexjoint_adaptive._core.law.signals.sensors import Sample
from flexjoint_adaptive.control.urdf import UrdfLinks
from flexjoint_adaptive.sim._shipped import shipped_controller
from flexjoint_adaptive.sim.motions import Waves
from flexjoint_adaptive.slices import finish

PERIOD = 0.005
SWING = Waves([[(0.8, 3.0, 0.0)], [(0.5, 5.0, 1.0)]])


@pytest.fixture(scope="module")
def model():
    """Of config/arm2.yaml, with slow servos that give way, friction and a load."""
    robot = shipped_controller("arm2").law.robot
    layout = Layout(robot, ArmLinks(robot.dynamics, 2))
    prior = Prior(layout)
    values = prior.start.copy()
    values[:, layout.load] = 0.1 * prior.spread(Model(layout, values)).each[:, layout.load]
    values[:, : columns.OFFSET] = 0.04, 0.03, 2e-4, 0.0, 0.2
    values[:, columns.VISCOUS] = 0.02
    return Model(layout, values)


@pytest.fixture(scope="module")
def point(model):
    inertia = model.layout.links.inertia(model.load, np.array([0.3, 0.8]))
    return lqg.Linearised(inertia, model.secant[None])


def test_a_history_gives_exact_means_however_uneven_the_samples_and_long_the_run():
    history = History(0.0, Sample(0.0, 1.0, 1.0, 0.5), 0.0)
    for time in np.cumsum(np.random.default_rng(0).uniform(0.0001, 0.001, 9100)):
        history.record(time, Sample(2.0 * time, 1.0 - time, 1.0, 0.5))
        history.sent.hold(time, float(time > 4.7))
        if time > 4.95:
            break
    *readings, sent = history.window(4.92, dead_time=0.195)
    assert readings == pytest.approx([2.0 * 4.89, 2.0, 0.0, -3.89, 1.0, 0.5], abs=1e-6)
    assert sent == pytest.approx(0.25, abs=0.05)


def test_the_plan_solves_the_models_equations(model):
    times = np.linspace(3.0, 3.1, 201)
    joints = finish(plan.make_plan(model, [0.0, 0.0], SWING, 3.0, 3.1)).joints
    link, motor, _, motor_rate, torque = np.array([[j.state(t) for t in times] for j in joints]).T
    q, v, a = np.array([SWING.sample(time) for time in times]).swapaxes(0, 1)
    needed = model.layout.links.torque(model.load, q, v, a) + model.friction(v)
    assert link == pytest.approx(q, abs=1e-6)
    assert (motor - link) * model.secant == pytest.approx(needed, rel=2e-3, abs=2e-3)
    acceleration = np.gradient(motor_rate, times, axis=0)
    setpoint = motor + model.lag * motor_rate + model.curvature * acceleration + model.give * torque
    means = np.array([[j.setpoint(*span) for j in joints] for span in pairwise(times)])
    assert means == pytest.approx((setpoint[1:] + setpoint[:-1]) / 2, abs=1e-5)


def test_the_exponential_agrees_with_scipys(model, point):
    a = lqg.system_matrix(model, point) * 0.02
    assert lqg.exponential(a) == pytest.approx(expm(a[0])[None], rel=1e-4, abs=1e-6)


def test_policy_iteration_solves_the_riccati_equation(model, point):
    step, rates = (
        expm(lqg.system_matrix(model, point)[0] * PERIOD)[None],
        lqg.Rates(*np.full((4, 1, 2), 9.0)),
    )
    problem = lqg.Problem(step[:, :8, :8], step[:, :8, 10:], *lqg.costs(point, rates))
    policy = lqg.idle(problem)
    for _ in range(40):
        policy = lqg.improve(problem, policy, 16)
    assert policy.cost[0] == pytest.approx(solve_discrete_are(*(m[0] for m in problem)), rel=1e-5)


def test_the_loop_settles_on_its_target_across_the_dead_time_under_constant_disturbances(
    model, point
):
    """The dead time is 8 periods, and the mode of 0.02 Nm s/rad would ring for seconds."""
    rates = lqg.Rates(*np.full((4, 2), 15.0))
    design = finish(feedback.design(model, point, rates, np.ones(2), PERIOD, None))

    def apply(product, *rows):
        return np.array(product.apply(np.vstack(rows).T.tolist())).T

    true, believed, none, stiffness = np.zeros((6, 2)), np.zeros((6, 2)), np.zeros(2), model.secant
    true[state.TORQUE], true[state.OFFSET], on_the_way = (0.5, -0.1), 0.01, np.zeros((8, 2))
    for _ in range(250):
        goal = np.array([[0.02, 0.0], -believed[state.TORQUE] / stiffness])
        blocks = on_the_way.reshape(state.BLOCKS, -1, 2).mean(axis=1)
        steady = goal[0] + (1.0 + model.give * stiffness) * goal[1] - believed[state.OFFSET]
        sent = steady + apply(design.regulator, believed, none, blocks, goal)
        true, believed = (
            apply(design.transition, x, none, on_the_way[0]) for x in (true, believed)
        )
        believed += apply(design.gain, true[:2] - believed[:2])
        on_the_way = np.vstack([on_the_way[1:], sent])
    assert true[state.LINK] == pytest.approx([0.02, 0.0], abs=1e-5)


@pytest.mark.parametrize("seen", [1.0, 0.0], ids=["with motors", "without"])
def test_the_residuals_slopes_are_their_derivatives(model, seen):
    def residuals_of(values):
        simulation = residuals.Simulation.steady(model, np.zeros(2), np.zeros(len(model.lag)))
        for time in np.arange(0.0, 3.0, residuals.TICK):
            q, v, a = np.array(SWING.sample(time))
            delayed = [SWING.sample(time - values[j, columns.DEAD_TIME])[0][j] for j in range(2)]
            window = residuals.Window(q, v, a, q + 0.1, np.full(2, seen), [0, 0], np.array(delayed))
            *found, simulation = finish(
                residuals.linearise(Model(model.layout, values), simulation, window)
            )
        return found

    start = model.values.copy()
    start[:, columns.GIVE] = 0.0  # Its slope leaves out how it couples the two residuals.
    spread = Prior(model.layout).spread(model).each
    spread[:, columns.GIVE] *= seen
    base, jacobian = residuals_of(start)
    for column in range(start.shape[1]):
        step = 1e-6 * spread * (np.arange(start.shape[1]) == column)
        change = residuals_of(start + step)[0] - base
        assert 1e6 * change == pytest.approx(1e6 * jacobian @ step.ravel(), rel=0.02, abs=1e-5)


def taught(model, residual, slopes, updates, sticking=0.0):
    """The estimate after the same residual of the first link, over and over."""
    prior, (chains, size) = Prior(model.layout), model.layout.links.shape
    estimate, used = fit.Estimate.untaught(model, prior), np.eye(2 * size)[[size]]
    rows = used[..., None] * slopes.reshape(chains, 1, -1)
    tangents, zeros = model.tangents(np.zeros(size), [0.0] * size), np.zeros(size)
    for _ in range(updates):
        now = residual + rows @ (estimate.model.values - model.values).ravel()
        batch = fit.Batch(now * used, rows, used, tangents, zeros, zeros + sticking)
        estimate = finish(fit.update(estimate, prior, batch))
    return estimate


def test_no_load_can_cancel_a_joints_inertia(model):
    layout = model.layout
    learned = taught(model, 2.0 * layout.inertia[0], layout.inertia_slopes[0, 0], 100).model
    added = layout.inertia_slopes[0, 0] @ learned.values.ravel()
    assert added / layout.inertia[0] == pytest.approx(-0.7, abs=0.02)


def test_doubt_does_not_grow_in_what_the_motion_does_not_show(model):
    first, last = (taught(model, 0.0, 0.0 * model.values, n).covariance[0] for n in (1, 1500))
    assert (last.diagonal() <= 1.02 * first.diagonal()).all()


def test_a_link_that_sticks_teaches_less(model):
    values, slopes = model.values.copy(), 0.0 * model.values
    values[:, columns.COULOMB], slopes[0, model.layout.load.start] = 0.1 * model.secant, 1.0
    rough = Model(model.layout, values)
    sliding, stuck = (taught(rough, 0.01, slopes, 1, x).model.values - values for x in (0.0, 1.0))
    assert abs(stuck * slopes).sum() < abs(sliding * slopes).sum() / 2


def test_a_spring_that_a_preset_has_stiffened_is_doubted_anew(model):
    prior = Prior(model.layout)
    sure = fit.Estimate.untaught(model, prior)
    sure = sure._replace(covariance=0.0 * sure.covariance)
    doubts = fit.stiffened(sure, prior, np.array([2.0, 1.0]))[0].covariance[0].diagonal()
    assert (doubts.reshape(2, -1)[:, model.layout.spring.start] > 0.0).tolist() == [True, False]


def test_a_step_in_ratios_finds_a_far_softer_spring_at_once():
    """k·δ − load = 1 Nm, where only the load over k is known."""
    values, scales, torques = np.array([[[10.0, 2.0]]]), np.array([[[0.1, 0.0]]]), np.ones(2)
    residual = np.array([[10.0 * 0.4 - 2.0 - 1.0]])
    rows = np.array([[[0.4, -1.0]]]) - residual * scales
    along = values.swapaxes(1, 2) * values
    step, covariance = kalman.correct(along, rows, residual, np.full((1, 1), 1e-12))
    assert values + kalman.retract(step, covariance, scales, torques)[0] == pytest.approx(
        np.array([[[5.0, 1.0]]])
    )


@pytest.mark.parametrize(
    ("change", "doubt", "taken"),
    [(0.05, 0.1, 0.05), (20.0, 10.0, 0.0), (-20.0, 10.0, 0.0), (-20.0, 5.0, -5.0)],
)
def test_a_stiffness_in_doubt_changes_only_as_far_as_is_sure(change, doubt, taken):
    covariance, slope = doubt**2 * np.array([[[1.0, 0.5], [0.5, 1.0]]]), np.array([[[1.0, 0.0]]])
    step = kalman.temper(np.array([[[change, 0.0]]]), covariance, slope)
    assert step.ravel() == pytest.approx([taken, (taken - change) / 2], abs=1e-3)


def test_separate_arms_are_separate_chains_and_a_payload_is_a_change_of_the_last_body():
    links = UrdfLinks(two_link.urdf(), ["elbow", "shoulder"])
    (chain,), state = links.chains(), np.array([[0.3, -0.7], [1.0, 2.0], [-3.0, 4.0]])
    bodies = chain.bodies()
    assert np.tensordot(chain.regressor(*state), bodies) == pytest.approx(links.torque(*state))
    before = links.torque(*state)
    chain.rebuild(2 * bodies, np.array([0.0, 0.0, -9.81]))
    assert chain.torque(*state) == pytest.approx(2 * np.array(before))
    assert links.torque(*state) == before
