"""From joint-state messages to the measurements that the law may use."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flexjoint_adaptive._core.controller import Controller, Measurement
from flexjoint_adaptive._core.sensing.channels import Channels
from flexjoint_adaptive._core.sensing.jumps import JumpGate, furthest
from flexjoint_adaptive._core.sensing.latency import Latency
from flexjoint_adaptive._core.sensing.merger import Merger
from flexjoint_adaptive._core.sensing.repeats import Repeats
from flexjoint_adaptive._core.sensing.surroundings import Surroundings
from flexjoint_adaptive._core.sensing.timebase import Thinner, TimeBase
from flexjoint_adaptive._core.sensing.unwrap import Unwrapper
from flexjoint_adaptive.copyable import Copyable
from flexjoint_adaptive.native import mypyc_attr


@mypyc_attr(allow_interpreted_subclasses=True)
class Intake(Copyable):
    """Merges, times, unwraps, screens and thins the states, and brings them to the links' side."""

    def __init__(self, controller: Controller, timeout: float) -> None:
        self._controller, self._timeout = controller, timeout
        self.clock = TimeBase(1.0 / controller.rate)
        self.latency = Latency()
        self.surroundings = Surroundings(controller.law.robot.dynamics)
        self._has_sensors = any(joint.deflection_sensor for joint in controller.joints)
        self._heard: dict[str, float] = {}
        self._listen(Channels(controller.joints), 0.0)
        self.steady = [True] * len(controller.joints)
        """Whether each joint's motors are where the frame before had them."""
        self._readings: list[float] = []
        self.newest: Measurement | None = None  # the latest sound one, thinned or not
        self._angles: list[float] = []
        self.simulated = False  # whether the node runs on simulation time
        self._thinner = Thinner(controller.rate)
        self._repeats = Repeats(max(joint.encoder_step for joint in controller.joints))
        self._time = 0.0  # of the latest frame that was not a repeat

    @property
    def motors_agree(self) -> bool:
        """Whether all are steady. Control starts only then."""
        return all(self.steady)

    def forget(self) -> None:
        """Drop all ages, stamps and past angles, as after a jump of the clock."""
        self.merger.forget()
        self.clock.forget()
        self.latency.forget()
        self.gate.forget()

    def distrust(self) -> None:
        """The angles so far were false, so neither a jump nor a turn counts from them."""
        self.gate.forget()
        self._unwrapper = Unwrapper(self._channels.periods, self.gate)

    def take(
        self,
        names: Sequence[str],
        position: Sequence[float],
        velocity: Sequence[float],
        stamp: float,
        arrival: float,
    ) -> Measurement | None:
        """The measurement to act on, if this message brings one."""
        if self.surroundings.names and self.surroundings.add(names, position, stamp, arrival):
            self._controller.restart()
        if self._has_sensors:
            self._choose_channels(names, position)
        frame = self.merger.add(names, position, velocity, stamp)
        clock = self.clock
        if frame is None:
            return None
        if self.simulated and 0.0 < frame.stamp == clock.stamp and self._unchanged(frame.angles):
            return None  # A paused simulation says the same again.
        if not (step := clock.advance(frame.stamp, arrival)):
            return None
        if not clock.uses_stamps:
            self.latency.forget()
        self.latency.observe(clock.time, arrival)
        clock.backlog = self.latency.age
        channels, links = self._channels, self.merger.links
        turned = channels.to_links(frame.angles)
        if self._repeats.are_old(turned[:links], step):
            return None
        time, before, self._readings = clock.time, self._angles, frame.angles
        step, self._time = time - self._time, time
        # Without stamps, frames that were lost show only as lateness.
        slack = 0.0 if clock.uses_stamps else max(clock.lateness, clock.period)
        angles = self._angles = self._unwrapper.apply(turned, time, slack)
        channels.complete(angles)
        reach = self.gate.reach(step + slack)
        self.steady = [furthest(angles[span], before[span]) <= reach for span in channels.spans]
        self._note_presets(angles, before)
        if not self.gate.passes(self._screened(), time, slack):
            return None
        motors = [angles[span] for span in channels.spans] if len(angles) > links else None
        speeds = None if channels.uses_sensors else frame.velocity
        self.newest = Measurement(time, angles[:links], speeds, motors)
        return self.newest if self._thinner.passes(time, clock.period) else None

    def _listen(self, channels: Channels, now: float) -> None:
        controller, self._channels = self._controller, channels
        awaited = controller.needs_motors or controller.law.uses_motors or channels.uses_sensors
        awaited |= controller.law.robot.commands_each_motor
        self.merger = Merger(channels.links, channels.motors, awaited, self._timeout)
        self.merger.now = now
        self._gated = len(self.merger.names if controller.needs_motors else channels.links)
        speed_limit = max(joint.limits.velocity for joint in controller.joints)
        pairs = zip(channels.links, channels.spans, strict=True)
        paired = {name: span.start for name, span in pairs if span.stop - span.start == 2}
        self._pairs: list[int] = list(paired.values())
        self._opposed: list[float] = [0.0] * len(paired)
        presets = [f"the preset of {name}" for name in paired]
        self.gate = JumpGate([*self.merger.names[: self._gated], *presets], speed_limit)
        self._unwrapper = Unwrapper(channels.periods, self.gate)

    def _choose_channels(self, names: Sequence[str], position: Sequence[float]) -> None:
        """Only while some channel is silent, so never under a running law."""
        now = self.merger.now
        if not self.merger.silent():
            return
        usable = [name for name, x in zip(names, position, strict=False) if math.isfinite(x)]
        lately = {name: time for name, time in self._heard.items() if time >= now - self._timeout}
        self._heard = lately | dict.fromkeys(usable, now)
        channels = Channels(self._controller.joints, self._heard)
        if [*channels.links, *channels.motors] != self.merger.names:
            self._listen(channels, now)

    def _unchanged(self, readings: list[float]) -> bool:
        return readings == self._readings and self.gate.repeats(self._screened())

    def _screened(self) -> list[float]:
        return [*self._angles[: self._gated], *self._opposed]

    def _note_presets(self, angles: list[float], before: list[float]) -> None:
        """Add up how far each two motors turn against each other. One motor's spike adds nothing.

        A failed read gives zeros, and with a link near zero only the preset shows that.
        """
        if not len(angles) == len(before) > self.merger.links:
            return
        for k, motor in enumerate(self._pairs):
            first, second = angles[motor] - before[motor], before[motor + 1] - angles[motor + 1]
            self._opposed[k] += min(max(first, min(second, 0.0)), max(second, 0.0))

    def missing(self) -> str:
        """What keeps the states from being whole, in words; empty if nothing does."""
        merger = self.merger
        silent = merger.silent()
        if not silent:
            return ""
        unfit = [name for name in silent if name in merger.unfit]
        if unfit:
            return f"the position of {_listed(unfit)} is NaN or missing in the states"
        if silent[0] not in merger.names[: merger.links]:
            return (
                f"no state of the motors {_listed(silent)}; check `motors.<joint>`, or leave it "
                "out to run from the links alone. joint_state_broadcaster drops what the URDF has "
                "no joint for, unless its own `joints` and `interfaces` list it"
            )
        seen = f" (other states name {_listed(merger.foreign)})" if merger.foreign else ""
        return f"no state of {_listed(silent)}{seen}"


def _listed(names: Sequence[str], most: int = 14) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
