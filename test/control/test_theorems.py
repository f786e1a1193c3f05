"""The paper's two theorems, for its law without limits, on a two-link arm under gravity."""

import numpy as np
import two_link

from flexjoint_adaptive.control.law import Measurement
from flexjoint_adaptive.settings.controller import build_controller, complete
from flexjoint_adaptive.sim.motions import Waves

TRUE = np.array([[100.0, 30.0], [60.0, 12.0]])
GAINS = np.array([[2e5, 4e3], [6e5, 4e3]])
MOTION = Waves([[(0.7, 1.5, 0.0)], [(0.9, 2.1, 1.0)]])


def spring(deflection):
    return TRUE[:, 0] * deflection**3 + TRUE[:, 1] * deflection


def run(dt, duration, servo_error=lambda time: 0.0):
    """Per sample: S, s, e, and the torque that the servo's error makes."""
    given = two_link.parameters(
        gains__shoulder__ks=3.0,
        gains__elbow__ks=1.0,
        gains__shoulder__ks_coupling=[0.0, 0.4],
        gains__elbow__ks_coupling=[0.4, 0.0],
        gains__shoulder__kp_coupling=[0.0, 1.0],
        gains__elbow__kp_coupling=[1.0, 0.0],
        gains__shoulder__adaptation=GAINS[0],
        gains__elbow__adaptation=GAINS[1],
    )
    law = build_controller(complete(given)).law
    q, dq, rows = np.array([0.1, -0.1]), np.zeros(2), []
    law.start(Measurement(0.0, q, dq), MOTION)
    for time in np.arange(0.0, duration, dt):
        u = np.array(law.command(Measurement(time, q, dq), dt, MOTION))
        s, mass, miss = np.array(law.sliding_error), two_link.inertia(q), TRUE - law.estimates
        torque = spring(u - q + servo_error(time))
        storage = s @ mass @ s / 2 + (miss**2 / GAINS).sum() / 2
        rows.append((storage, s, q - MOTION.sample(time)[0], torque - spring(u - q)))
        law.learn(u, MOTION, adapt=True)
        ddq = np.linalg.solve(mass, torque - two_link.bias(q, dq))
        q, dq = q + dq * dt + ddq * dt**2 / 2, dq + ddq * dt
    return *map(np.array, zip(*rows, strict=True)), law.tuning.ks


def test_with_an_ideal_servo_the_storage_falls_and_the_error_vanishes():
    storage, _, error, _, _ = run(0.002, 20.0)
    finer = run(0.001, 5.0)[0]
    # What rise there is belongs to the step: it is tiny, and of second order in the step.
    assert np.diff(storage).max() < 1e-4 * storage[0]
    assert np.diff(finer).max() < max(np.diff(storage[:2500]).max(), 1e-9) / 3
    assert storage[-1] < storage[0] / 2
    assert abs(error[-1000:]).max() < 0.01 * abs(error).max()


def test_with_servo_error_the_l2_bound_holds_at_every_time():
    dt, epsilon = 0.002, 0.5
    storage, s, error, disturbance, ks = run(
        dt, 14.0, lambda time: 0.05 * np.sin([5 * time, 8 * time]) * (time < 6.0)
    )
    least = np.linalg.eigvalsh(ks)[0]
    c1, c2 = (1 - epsilon) * least, 1 / (4 * epsilon * least)
    output, source = (np.sqrt(np.cumsum((x**2).sum(axis=1)) * dt) for x in (s, disturbance))
    bound = np.sqrt(c2 / c1) * source + np.sqrt(storage[0] / c1)
    assert (output <= bound).all()
    assert output[-1] > 0.1 * bound[-1], "the servo's error must be large enough to test the bound"
    # That error ends, so it is in L2, and the tracking error must die away.
    assert abs(error[-500:]).max() < 0.05 * abs(error[1500:3000]).max()
