"""Fit joints that act on each other, and hold the fit against motions that it has not seen."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from flexjoint_adaptive._progress import delayed_bar
from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.identify import robot_file
from flexjoint_adaptive.identify._arm import findings, guess, parameters
from flexjoint_adaptive.identify._arm.drive import GAIN, INDEX
from flexjoint_adaptive.identify._arm.fit import ArmFit, fit
from flexjoint_adaptive.identify._arm.joint import JointProblem
from flexjoint_adaptive.identify._arm.links import LinkProblem
from flexjoint_adaptive.identify._arm.prediction import predict
from flexjoint_adaptive.identify._arm.problem import ArmProblem
from flexjoint_adaptive.identify._arm.samples import STEP, Run, Samples
from flexjoint_adaptive.identify.joint import Identified
from flexjoint_adaptive.identify.verdict import Prediction
from flexjoint_adaptive.logs.recording import Values

if TYPE_CHECKING:
    from flexjoint_adaptive.control.urdf import UrdfLinks

_DRIVEN = 0.02  # [rad] A command that travels less shows nothing of its joint.


class FittedChain:
    """Fits `only` these of the `joints`, or else those that the `runs` move."""

    def __init__(
        self,
        chain: UrdfLinks,
        joints: Sequence[Joint],
        runs: Sequence[Run],
        checks: Sequence[Run],
        only: Collection[str],
    ) -> None:
        self._logs: list[Run] = list(zip(*runs, strict=True))  # By joint.
        self._chain, gearings = chain, {}
        for k, joint in enumerate(joints):
            travel = max(np.ptp(log.command_at(log.times)) for log in self._logs[k])
            if joint.name in only if only else travel > _DRIVEN:
                self._logs[k], gearings[k] = guess.first_look(joint, self._logs[k])
        self._notes = {
            k: [f"{joints[k].name}: {g.note}"] * bool(g.note) for k, g in gearings.items()
        }
        samples = Samples(list(zip(*self._logs, strict=True)))
        motion = samples.motion()
        inertias = np.linalg.norm(chain.inertia(motion[0].mean(axis=0)), axis=1)
        self._joints = {
            k: JointProblem(joints[k], samples, k, motion[1, :, k], inertias[k], gearing.command)
            for k, gearing in gearings.items()
        }
        points = samples.at_points(motion.swapaxes(1, 2)).swapaxes(1, 2)
        self._links = LinkProblem(chain, joints, points)
        with delayed_bar(desc="fitting the arm", unit=" steps", leave=False) as bar:
            self._fit = ArmFit({}, {}, np.zeros(self._links.size))
            if self._joints:
                self._fit = fit(ArmProblem(self._joints, self._links, bar.update))
        self.bodies = self._links.bodies(self._fit.errors)
        self._springs = {k: one.spring(self._fit.x[k]) for k, one in self._joints.items()}
        self._checks = [self._check(run) for run in checks if self._joints]

    def identified(self, guessed: Collection[str]) -> dict[str, Identified]:
        found = {}
        for k, problem in self._joints.items():
            name, own = problem.joint.name, (problem, self._fit.x[k], self._fit.doubts[k])
            predictions, others = zip(*(check[k] for check in self._checks), strict=True)
            misses, told = findings.Misses.of(predictions, others), name in guessed
            lines = [*findings.summary(*own), findings.comparison(misses, told)]
            warnings = [*self._notes[k], *findings.unsupported(*own)]
            if self._links.surprises(self._fit.errors)[k]:
                masses = self.bodies.links[k, 0], self._links.guessed.links[k, 0]
                warnings.append(findings.misstated(name, *masses))
            warnings += findings.shortcomings(problem, misses, told)
            twin = parameters.twin_values(problem.joint, self._springs[k], self._logs[k][0])
            twin["arm.tilt"] = math.atan2(self.bodies.gravity[0], -self.bodies.gravity[2])
            motors = min(log.motors.shape[1] for log in self._logs[k])
            values = self._told(k)
            found[name] = Identified(values, twin, motors, lines, list(predictions), warnings)
        return found

    def _told(self, k: int) -> dict[str, Any]:
        problem, stated, name = self._joints[k], self._links.stated, self._joints[k].joint.name
        x = parameters.in_si_units(problem.joint, self._springs[k])
        values = parameters.controller_values(problem, x) | robot_file.sampling(name, self._logs[k])
        added = {
            "body": (self.bodies.links - stated.links)[k],
            "rotor": (self.bodies.rotors - stated.rotors)[k],
            "gravity": (self.bodies.gravity - stated.gravity) * (k == 0),
        }
        return values | {f"identified.{name}.{n}": v.tolist() for n, v in added.items() if v.any()}

    def _check(self, run: Run) -> Mapping[int, tuple[Prediction, Values]]:
        """By joint, the fitted model's prediction, and the links of the guessed one."""
        widths = (min(log.motors.shape[1] for log in logs) for logs in self._logs)
        pairs = zip(run, widths, strict=True)
        samples = Samples([[replace(log, motors=log.motors[:, :n]) for log, n in pairs]])
        guesses = {k: one.guessed for k, one in self._joints.items()}
        ours = predict(self._chain, self.bodies, self._springs, samples)
        theirs = predict(self._chain, self._links.guessed, guesses, samples)
        part, times, checked = slice(-ours.shape[1], None), np.arange(0.0, ours.shape[1]) * STEP, {}
        for k, fitted, other in zip(self._joints, ours, theirs, strict=True):
            signals, x = samples.joints[k], self._springs[k].x
            measured = np.where(samples.sound, signals.link, np.nan)[part]
            command = x[GAIN] * signals.command[part] + x[INDEX["zero"]]
            name = self._joints[k].joint.name
            checked[k] = Prediction(name, times, command, measured, fitted), other
        return checked
