"""Let a model of the whole arm answer logged commands, from where the links then were."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from flexjoint_adaptive.identify._arm import drive
from flexjoint_adaptive.identify._arm.drive import INDEX
from flexjoint_adaptive.identify._arm.joint import Spring
from flexjoint_adaptive.identify._arm.links import Bodies
from flexjoint_adaptive.identify._arm.samples import STEP, Samples
from flexjoint_adaptive.logs.recording import Values

if TYPE_CHECKING:
    from flexjoint_adaptive.control.urdf import UrdfLinks

_CREEP = 1e-3  # [rad/s] Below this speed, dry friction acts as a very thick oil.
_WILDEST = 100.0  # [rad/s] Keeps a wrong model's answer finite.


def predict(
    chain: UrdfLinks, bodies: Bodies, springs: Mapping[int, Spring], samples: Samples
) -> Values:
    """The links of the joints with `springs`, by joint, from the first sound step on [rad].

    The other links move as they did. Each step is implicit, so that no spring is too stiff for it.
    """
    bodies.build_into(chain)
    own, first, motion = list(springs), int(samples.sound.argmax()), samples.motion()
    rows, stiffness, usual = map(np.array, zip(*springs.values(), strict=True))
    x = dict(zip(INDEX, rows.T, strict=True))
    targets, motors, presets = np.hstack([_inputs(springs[k], samples, k) for k in own])
    viscous, coulomb, cable = (x[n] / x["compliance"] for n in ("viscous", "coulomb", "cable"))
    servos = drive.Servos(x, motors[:, first])
    servos.speed = (motors[:, first] - motors[:, first - 1]) / STEP
    q, v = motion[:2, first, own]
    links, pairs = [q], np.ix_(own, own)
    for n in range(first + 1, motion.shape[1]):
        state, before = (motion[:, n - 1] + motion[:, n]) / 2, servos.angle
        middle, torque = (
            q + v * STEP / 2,
            stiffness * drive.curve(x, before - q, presets[:, n], usual),
        )
        state[:, own] = middle, v, 0.0 * v
        after = servos.advance(targets[:, n] - x["give"] * x["compliance"] * torque)
        spring = x, (before + after) / 2 - middle, presets[:, n], usual
        dry = coulomb / np.maximum(abs(v), _CREEP)
        force = stiffness * drive.curve(*spring) - (viscous + dry) * v - cable * middle
        force -= np.array(chain.torque(*state))[own]
        damping = stiffness * drive.tangent(*spring) * STEP / 4 + viscous / 2 + dry
        change = np.linalg.solve(chain.inertia(state[0])[pairs] / STEP + np.diag(damping), force)
        q, v = q + STEP * (v + change / 2), (v + change).clip(-_WILDEST, _WILDEST)
        links.append(q)
    return np.transpose(links)


def _inputs(spring: Spring, samples: Samples, joint: int) -> Values:
    """The servo's targets, its answer to them, and the presets."""
    x, signals = drive.named(spring.x[None]), samples.joints[joint]
    targets = drive.targets(x, signals.command)
    motors = drive.motors(x, targets)
    if signals.motor is not None:  # Only the first one counts, and has the servo's give in it.
        motors = x["gain"] * signals.motor + x["zero"]
    presets = spring.preset if signals.preset is None else x["gain"] * signals.preset
    return np.array([targets, motors, presets + 0.0 * targets])
