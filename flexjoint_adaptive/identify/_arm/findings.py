"""What a person is told of one joint of an arm: its figures, and what is wrong with them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.identify._arm.drive import COMPLIANCE, INDEX, TERMS
from flexjoint_adaptive.identify._arm.joint import JointProblem
from flexjoint_adaptive.identify._arm.parameters import in_si_units
from flexjoint_adaptive.identify.figures import UNITS
from flexjoint_adaptive.identify.verdict import POOR, Prediction
from flexjoint_adaptive.logs.recording import Values

_NEEDED = {"compliance": "spring", "delay": "dead time", "lag": "lag"}
_SHOWN_AS = {
    "delay": "dead time",
    "lag": "lag",
    "viscous": "viscous friction",
    "coulomb": "dry friction",
    "curvature": "servo curvature",
    "slowness": "top speed",
    "dead_band": "dead band",
    "give": "give",
    "cubic": "k3",
    "quintic": "k5",
    "exponent": "exponent",
    "cable": "cable",
    "gain": "reduction",
    "zero": "offset",
}
_NUDGE = 1e-3  # Of a standard deviation.


class Misses(NamedTuple):
    """The RMS gaps to the measured link [rad] of the fitted model, the guessed one, the command.

    The command is forgiven its steady gap, or a sagging joint would flatter any model.
    """

    fitted: float
    guessed: float
    command: float

    @staticmethod
    def of(predictions: Sequence[Prediction], guessed: Sequence[Values]) -> Misses:
        command, measured, fitted = np.hstack([one[2:] for one in predictions])
        gaps = np.array([fitted, np.hstack(guessed), command]) - measured
        gaps = gaps[:, np.isfinite(measured)]
        gaps[2] -= gaps[2].mean()
        return Misses(*np.sqrt(np.mean(gaps**2, axis=1)).tolist())


def summary(problem: JointProblem, x: Values, doubts: Values) -> Iterator[str]:
    spring = problem.spring(x)
    values, stiffness = in_si_units(problem.joint, spring), 1.0 / x[COMPLIANCE]
    yield f"{problem.joint.name}, with one standard deviation:"
    if np.isfinite(doubts[COMPLIANCE]):
        yield _line("stiffness", stiffness, doubts[COMPLIANCE] * stiffness**2) + " at work"
    for term, name in _SHOWN_AS.items():
        if np.isfinite(doubt := doubts[INDEX[term]]):
            nudged = spring._replace(x=x + _NUDGE * doubt * np.eye(len(x))[INDEX[term]])
            change = in_si_units(problem.joint, nudged)[name] - values[name]
            yield _line(name, values[name], abs(change) / _NUDGE)
    features = (TERMS[k].feature for k in problem.free if np.isnan(doubts[k]))
    if dropped := ", ".join(filter(None, features)):
        yield f"Not shown by the logs, and left out or as guessed: {dropped}."
    if problem.signals.motor is None:
        yield "Without a motor angle, the servo's give counts as part of the spring."


def unsupported(problem: JointProblem, x: Values, doubts: Values) -> Iterator[str]:
    """Of the figures that every joint has."""
    joint, tolerances = problem.joint.name, problem.tolerances(x)
    for term, name in _NEEDED.items():
        if np.isnan(doubt := doubts[k := INDEX[term]]):
            yield f"{joint}: the logs do not show its {name}, which is left at its guess"
        elif doubt > tolerances[k]:
            yield f"{joint}: the logs show its {name} only roughly, but they rule its guess out"


def misstated(joint: str, found: float, stated: float) -> str:
    return (
        f"{joint}: its link's mass or shape is far from what was stated ({found:.3g} kg against "
        f"{stated:.3g}), so all torques may be out of scale; put any tool or payload in the URDF"
    )


def comparison(misses: Misses, guessed: bool) -> str:
    ours, theirs, plain = (f"{1e3 * miss:.1f}" for miss in misses)
    others = f"the guesses by {theirs}, and " * guessed + f"the bare command by {plain}"
    return f"On a motion that was not fitted, the model misses by {ours} mrad RMS; {others}."


def shortcomings(problem: JointProblem, misses: Misses, guessed: bool) -> Iterator[str]:
    """A miss within the encoder's step is none."""
    joint, advice = problem.joint, "was the arm touched, or is its URDF or load wrong?"
    start = f"{joint.name}: the calibration misses a motion that was not fitted by "
    start += f"{1e3 * misses.fitted:.1f} mrad RMS"
    if misses.fitted <= joint.encoder_step:
        return
    if guessed and not misses.fitted <= misses.guessed:
        yield f"{start}, which is worse than the guesses' {1e3 * misses.guessed:.1f}; {advice}"
    elif not misses.fitted <= POOR * misses.command + joint.encoder_step:
        yield f"{start}, and the bare command by only {1e3 * misses.command:.1f}; {advice}"


def _line(name: str, value: float, doubt: float) -> str:
    return f"{name:18}{value:11.5g} ± {doubt:<8.2g} {UNITS[name]}".rstrip()
