"""The composite law's slow work: fitting, planning and designing, each only when it is needed.

They take turns, and at a high rate are sliced, so that no sample has to wait.
"""

from __future__ import annotations

import math

import numpy as np

from flexjoint_adaptive._core.law import reports
from flexjoint_adaptive._core.law.attention import Attention
from flexjoint_adaptive._core.law.feedback import bandwidth
from flexjoint_adaptive._core.law.feedback.bandwidth import Gains
from flexjoint_adaptive._core.law.feedback.design import TOLERANCE
from flexjoint_adaptive._core.law.feedback.loop import Loop
from flexjoint_adaptive._core.law.learning.learner import MOVING, Learner, Situation
from flexjoint_adaptive._core.law.learning.wear import Wear, figures_of
from flexjoint_adaptive._core.law.model.state import LINK_RATE
from flexjoint_adaptive._core.law.signals.history import TICK, UPDATE
from flexjoint_adaptive.control.law import Law, Reference
from flexjoint_adaptive.slices import Scheduler, Work, finish, share

_TURNS = 3  # In an update: fitting, planning and designing.
_OFF_BEAT = 0.1  # Keeps the turns from falling on the very times of regular samples.
_LEISURE = 5  # Updates for which a plan and a design last, while the model does not change.
_TOUCH = 3.0  # Times its usual misfit: a soft link that is pushed this hard teaches nothing,
_LIGHTEST = 0.005  # given this much deflection [rad] on top.
_WEIGHING = 0.25  # [s] The time constant with which a load is taken while a link returns.


class Upkeep:
    """Keeps the `law`'s figures up to date. It weighs a load on for `weighing` [s] more."""

    def __init__(self, law: Law, learner: Learner) -> None:
        self._law, self._learner, self._layout = law, learner, learner.model.layout
        self.calibrated, self.weighing = learner.model, 0.0
        self.wear = {k: Wear() for k, joint in enumerate(law.robot.joints) if joint.identified}
        self._has_others = bool(getattr(law.robot.dynamics, "others", ()))
        self._attention, self._ticks, self._jobs = Attention(), Scheduler(), Scheduler()
        self.outdated = False

    @property
    def busy(self) -> bool:
        """Whether something changes, though the robot may rest."""
        return self.outdated or self.weighing > 0.0 or self._layout.links.payload.pending

    def start(self, loop: Loop) -> None:
        self._learner.start(loop.time, [joint.history for joint in loop.joints])
        self._turn, self._ticks, self._jobs = _turn_at(loop.time), Scheduler(), Scheduler()
        self._undesigned, self._allowed, self._urgent_plans = 0, self._law.bandwidths, 0

    def outdate(self) -> None:
        """The next step plans and designs anew. A job under way would bring the old back."""
        self.outdated = True
        self.drop_jobs()
        self._attention.alert()

    def drop_jobs(self) -> None:
        self._jobs.jobs.clear()

    def catch_up(self, loop: Loop, reference: Reference) -> None:
        self.outdated = False
        finish(self._replan(loop, reference, UPDATE))
        loop.follow()
        finish(loop.redesign(self.gains(), self._law.period))

    def work(self, loop: Loop, reference: Reference, adapt: bool, dt: float) -> None:
        """As much as is due, and fits into a period of `dt` [s]."""
        ticks, jobs = self._ticks.jobs, self._jobs.jobs
        if not ticks and self._learner.awaits():
            ticks.append(self._learner.filter())
        before, self._turn = self._turn, _turn_at(loop.time)
        for turn in range(max(before, self._turn - _TURNS), self._turn):
            if turn % _TURNS == 0:
                jobs.append(self._fit(loop, adapt))
            else:
                jobs.append(
                    self._plan(loop, reference) if turn % _TURNS == 1 else self._design(loop)
                )
        if ticks or jobs:
            self._jobs.run(self._ticks.run(share(dt)))

    def gains(self) -> Gains:
        tuning, allowed = self._law.tuning, np.array(self._law.bandwidths)
        trust = bandwidth.trust(self._learner.doubt, self._learner.misfit)
        kp, ks = tuning.kp.diagonal(), tuning.ks.diagonal() / self._layout.inertia
        feels = tuning.feels, tuning.tool_stiffness, tuning.guiding
        return Gains(kp, ks, trust * allowed, allowed, *feels)

    def _fit(self, loop: Loop, adapt: bool) -> Work[None]:
        law, learner, moving = self._law, self._learner, loop.plan.pace > MOVING
        news = loop.surprises() or (self._attention.attentive and learner.converging)
        # A force is read from the model, and shows errors of it that tracking does not.
        news = news or bool(law.robot.tool) or law.tuning.feels_touch or loop.softness.active
        learner.attend(loop.time, self._attention.update(moving, news))
        self._leave_out(loop)
        if self.weighing > 0.0:
            self.weighing -= UPDATE
            learner.refine_load(loop.pose, np.array(law.external_torque) * UPDATE / _WEIGHING)
        learner.keep(loop.presets, moving, adapt, law.in_doubt)
        law.trained = learner.trained
        if self._attention.attentive:
            rows = [(one.sensors.noise(), one.belief.planned[LINK_RATE]) for one in loop.joints]
            (noise, wanted), averaged = np.array(rows).T, math.sqrt(min(law.period / TICK, 1.0))
            state = loop.deflection, loop.presets, noise * averaged
            yield from learner.learn(Situation(*state, wanted, loop.plan.speed), adapt)

    def _leave_out(self, loop: Loop) -> None:
        """What is not the links' own motion."""
        learner, held = self._learner, self._law.held
        if any(held):
            learner.leave_out(held)
        if self._layout.links.payload.changing:
            learner.leave_out([True] * len(held))
        if loop.softness.active and learner.trained:
            usual = _TOUCH * learner.misfit * self._layout.reach + _LIGHTEST
            touched = loop.softness.shares * abs(loop.external) > usual * loop.model.secant
            if touched.any():
                learner.leave_out(touched.tolist())

    def _plan(self, loop: Loop, reference: Reference) -> Work[None]:
        """Far ahead, unless something is likely to change before that."""
        streamed, self._urgent_plans = loop.urgent_plans > self._urgent_plans, loop.urgent_plans
        changing = self._attention.attentive or loop.softness.active or self.busy
        if changing or streamed or self._has_others or loop.needs_plan(self._learner.model):
            steady = loop.plan.pace > 0.0 and not (changing or streamed or self._has_others)
            yield from self._replan(loop, reference, UPDATE * (_LEISURE if steady else 1))

    def _replan(self, loop: Loop, reference: Reference, span: float) -> Work[None]:
        law, model = self._law, self._learner.model
        yield from loop.replan(model, reference, span)
        law.estimates = model.springs
        law.lag = (model.lag + model.dead_time + loop.hold / 2).tolist()
        law.traits = reports.traits(loop, self._learner)
        law.look_ahead = model.longest_delay + loop.hold / 2

    def _design(self, loop: Loop) -> Work[None]:
        self._undesigned += 1
        pairs = zip(self._allowed, self._law.bandwidths, strict=True)
        moved = loop.follow() or any(abs(old - new) > TOLERANCE * old for old, new in pairs)
        if (
            moved
            or self._attention.attentive
            or loop.softness.active
            or self._undesigned >= _LEISURE
        ):
            self._watch_wear(loop, self._undesigned * UPDATE)
            self._undesigned, self._allowed, gains = 0, self._law.bandwidths, self.gains()
            yield
            yield from loop.redesign(gains, self._law.period)

    def _watch_wear(self, loop: Loop, dt: float) -> None:
        if not self.wear:
            return
        learner, pose, links = self._learner, loop.pose, self._layout.links
        speeds = np.abs(self._law.velocity)
        then, now = (
            figures_of(model, learner.tangents, speeds, links.holding(model.load, pose))
            for model in (self.calibrated, learner.model)
        )
        for index, one in self.wear.items():
            one.update(then[index], now[index], speeds[index], dt)


def _turn_at(time: float) -> int:
    return math.floor(time / UPDATE * _TURNS + _OFF_BEAT)
