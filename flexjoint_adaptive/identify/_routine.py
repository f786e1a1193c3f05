"""The order of a calibration's motions: each joint in turn, and then an arm's joints together."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.identify.excitation import Wander
from flexjoint_adaptive.identify.experiment import STANDING, Abandoned, Experiment

TOGETHER = (14.0, 7.0)  # [s] The motion that is fitted, and the one that is only predicted.
_ALL = "all joints together"
_PATIENCE = 4.0  # [s] for an arm to stop ringing. A noisy one never seems to.
_LEAST_REACH = 0.1  # [rad]
_SWAY = 0.2  # Of a held link's room: the motion is cut down from here, as a resonance takes time.
_SLACK = 0.03  # [rad] by which it may sway even at a limit, as friction may leave it there.


class Routine:
    """Call `step` with each reading. It moves the `chosen` joints from their `setpoints` on.

    If the joints are `coupled`, a motion is cut down for any link that it swings too far.
    `turns` has each finished joint's steps, and `held_out` the step at which the last motion began.
    """

    def __init__(
        self,
        joints: Sequence[Joint],
        chosen: Sequence[int],
        coupled: bool,
        reach: float,
        agree: Callable[[str], bool],
    ) -> None:
        self._joints, self._chosen, self._coupled = joints, chosen, coupled
        self._reach, self._agree = reach, agree
        self.setpoints: list[float] = []
        self.moving = joints[chosen[0]].name
        self.turns: dict[int, slice] = {}
        self.held_out = self._steps = 0
        self._active: dict[int, Experiment] = {}
        self._script = self._run()

    def step(self, links: Sequence[float], dt: float, rate: float) -> None:
        """Raises Abandoned."""
        self._links, self._dt, self._rate = np.array(links), dt, rate
        next(self._script, None)
        self._steps += 1

    def stop(self) -> None:
        """Let the motion run out. A later `step` raises Abandoned."""
        if not self._active:
            raise Abandoned("interrupted")
        for experiment in self._active.values():
            experiment.stop()

    def _run(self) -> Iterator[None]:
        self._origin, experiments = self._links, {}
        for k in self._chosen:
            self.moving = self._joints[k].name
            yield from self._settle()
            first, start = self._steps, (self.setpoints[k], float(self._links[k]))
            experiments[k] = Experiment(
                self._joints[k], start, self._reach_of(k), self._rate, self._agree
            )
            yield from self._drive({k: experiments[k]})
            self.turns[k] = slice(first, self._steps)
        for number, duration in enumerate(TOGETHER * self._coupled):
            self.moving, self.held_out = _ALL, self._steps * number
            for k, experiment in experiments.items():
                limits, seed = self._joints[k].limits, len(TOGETHER) * k + number
                experiment.go_on(Wander(experiment.size, limits, duration, seed))
            yield from self._drive(experiments)
        yield from self._settle()
        self.moving = ""

    def _settle(self) -> Iterator[None]:
        """Ringing would pass for a joint's answer to its first swings, or meet the controller."""
        where, stood, waited = self._links, 0.0, 0.0
        while self._coupled and stood < STANDING[1] and waited < _PATIENCE:
            yield
            stood, waited = stood + self._dt, waited + self._dt
            if abs(self._links - where).max() > STANDING[0]:
                where, stood = self._links, 0.0

    def _reach_of(self, k: int) -> float:
        """Less what an arm has sagged, and within the limits for the motor that carries it."""
        if not self._coupled:
            return self._reach
        limits, setpoint, link = self._joints[k].limits, self.setpoints[k], self._links[k]
        reach = self._reach - abs(link - self._origin[k])
        if abs(setpoint - link) < limits.deflection:  # Else its zero is not yet known.
            reach = min(reach, setpoint - limits.lower, limits.upper - setpoint)
        return max(float(reach), _LEAST_REACH)

    def _drive(self, experiments: dict[int, Experiment]) -> Iterator[None]:
        """Until all have ended. If one gives up, or a held link swings too far, all stop."""
        active, cause = dict(experiments), ""
        self._active, rest = active, self._links
        lower, upper = np.transpose([(j.limits.lower, j.limits.upper) for j in self._joints])
        lower = np.maximum(lower, self._origin - self._reach)
        upper = np.minimum(upper, self._origin + self._reach)
        held = [self._coupled and k not in active for k in range(len(rest))]
        while True:
            sway = held * abs(self._links - rest)
            room = np.where(self._links > rest, upper - rest, rest - lower)
            if not cause and (out := sway > np.maximum(room, 2 * _SLACK)).any():
                name = self._joints[out.argmax()].name
                cause = f"{name} swung out of its range while {self.moving} moved"
            alarm = bool((sway > np.maximum(_SWAY * room, _SLACK)).any())
            alarm |= any(one.strained for one in active.values())
            cause = cause or max((one.failure for one in active.values()), default="")
            for k, experiment in list(active.items()):
                if cause and not experiment.failure:
                    experiment.stop()
                try:
                    setpoint = experiment.step(float(self._links[k]), self._dt, alarm)
                except Abandoned as failure:
                    setpoint, cause = None, cause or str(failure)
                if setpoint is None:
                    del active[k]
                else:
                    self.setpoints[k] = setpoint
            if not active:
                break
            yield
        if cause:
            raise Abandoned(cause)
