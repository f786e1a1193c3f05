"""The one entrance for readings. It decides whether the law runs at all."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flexjoint_adaptive._core.consistency.monitor import Monitor
from flexjoint_adaptive._core.controller import Controller, Measurement
from flexjoint_adaptive._core.output import Output
from flexjoint_adaptive._core.recovery import make_reference, mismatch, resume, shifted
from flexjoint_adaptive._core.reference.goal import Goal, Outcome
from flexjoint_adaptive._core.reference.goals import Goals
from flexjoint_adaptive._core.sensing.intake import Intake
from flexjoint_adaptive._core.sensing.jitter import JitterBuffer, State
from flexjoint_adaptive._core.sensing.pause import PauseWatch
from flexjoint_adaptive._core.sensing.timebase import Thinner
from flexjoint_adaptive._core.throttle import ThrottledLog

WATCH_PERIOD = 0.05  # s
FAULT_SHOWN = 2.0  # s of holding, without learning, after a fault that left the states sound
REMINDER = 10.0  # s between log lines about the wait for states; the first comes sooner
PAUSED = "simulation time is paused"


class Step(NamedTuple):
    """`setpoints` are in the motors' own units, and None if nothing is to be sent."""

    setpoints: list[float] | None


class Core:
    """The whole controller, without ROS. It is handed all times and reads no clock.

    Call `step` with the readings as they come, and without any once `next_due` has passed. If that
    gives setpoints, send them and call `follow_up`. Call `watch` every WATCH_PERIOD, and
    `goals.work` whenever there is nothing else to do.
    """

    def __init__(
        self,
        controller: Controller,
        timeout: float,
        write_log: Callable[[str, str], None],
        topic: str = "joint_states",
    ) -> None:
        self.controller = controller
        self.log = ThrottledLog(write_log)
        self.intake = Intake(controller, timeout)
        self.output = Output(controller.law.robot)
        self.reference = make_reference(controller)
        self.goals = Goals(self.reference, self.log, controller.law.robot)
        self.active = False
        self.running = False  # whether the law is stepping
        self.measurement: Measurement | None = None  # the latest that the law used
        self.steps = 0
        self.fault = ""
        self.last_fault = ""
        self._monitor: Monitor | None = None
        self._inconsistent = False  # Then only a new activation, or a new driver, ends the fault.
        self._jumped = False  # whether jumps have stopped the law, and the states have not paused
        self._buffer = JitterBuffer()
        self._timeout = timeout
        self._topic = topic
        self._fault_ends = (0.0, 0)  # at this control time, or once more goals have started
        self._reminder = 1.0
        self._pause = PauseWatch(timeout)
        self._repeats = Thinner(controller.rate)

    @property
    def state(self) -> str:
        """One of waiting, holding, tracking and fault."""
        if self.fault:
            return "fault"
        if not self.running:
            return "waiting"
        return "tracking" if self.goals.active or self.goals.moving else "holding"

    @property
    def cause(self) -> str:
        """Why the state is waiting or fault; empty in the others."""
        if self.fault or self.running:
            return self.fault
        if not self.active:
            return "the node is not active"
        return f"{self.intake.missing() or 'no second state yet'} (topic {self._topic})"

    @property
    def next_due(self) -> float:
        """When `step` has work though no reading comes, on its steady clock [s]."""
        return self._buffer.next_due

    def activate(self) -> None:
        """Start with the next sound states, from wherever the robot then is."""
        self.active, self._inconsistent, self._jumped = True, False, False
        self.intake.forget()

    def deactivate(self, reason: str) -> None:
        """End every goal and give no more setpoints."""
        self._halt(reason)
        self.active = False
        self.fault = ""

    def step(self, time: float, readings: Sequence[State] = ()) -> Step:
        """Take in the joint states that have come by `time` [s], which is on a steady clock.

        All of them pass the intake, so publishers merge and jumps are judged as if each had been
        answered. The law then acts once, on the newest. Only a gap between two of them is a gap.
        """
        states = self._buffer.exchange(list(readings), float(time))
        if not (self.active and states):
            return Step(None)
        intake, due = self.intake, False
        seen, gap = self.goals.time, 0.0
        for state in states:
            due |= intake.take(*state, time) is not None
            if intake.newest:
                seen, gap = intake.newest.time, max(gap, intake.newest.time - seen)
        return Step(self.answer(intake.newest if due else None, time, seen - self.goals.time - gap))

    def answer(
        self, measurement: Measurement | None, arrival: float, skipped: float = 0.0
    ) -> list[float] | None:
        """`step` after the intake. Sound states that went unanswered span `skipped` [s]."""
        if self._inconsistent:
            return None
        if self.fault == PAUSED:
            return self._repeat(arrival)
        if measurement is None:
            if self.intake.gate.fault:
                self._jumped |= self.running
                self._fail(self.intake.gate.fault)
            return None
        if not self.running or measurement.time - self.goals.time - skipped > self._timeout:
            if not self.intake.motors_agree:
                return None
            cause = mismatch(self.controller, measurement)
            if cause := cause or (shifted(self.controller, measurement) if self._jumped else ""):
                self._fail(cause)
                return None
            self._resume(measurement)
        self.measurement = measurement
        self.goals.time, self.goals.position = measurement.time, measurement.position
        return self.output.commands(
            self.controller.step(measurement, self.reference), measurement.time
        )

    def follow_up(self) -> None:
        """The part of a step that can wait until the setpoint is out."""
        if not (self.running and self.measurement):
            return
        self.steps += 1
        if cause := self._check_consistency():
            self._fail(cause)
            return
        self.controller.learn(self.reference)
        goals, self.reference.look_ahead = self.goals, self.controller.law.look_ahead
        if goals.presets.advance(self.measurement):
            self.output.ask(goals.presets.values)
        if violation := goals.judge(self.controller.velocity, self.controller.touch()):
            self.controller.law.give_way()
            self._report(violation)
        elif self.fault:
            time, started = self._fault_ends
            if goals.time >= time or goals.started > started:
                self.fault = ""
                self.controller.paused = False

    def submit(self, goal: Goal) -> None:
        """Begin to take a goal in, or refuse it if there is no motion to continue from."""
        if not self.running:
            self.goals.refuse(goal, f"the controller is not ready: {self.cause}")
            return
        clock = self.intake.clock
        start = clock.from_clock(goal.stamp, goal.received) if goal.stamp else None
        self.goals.submit(goal, start, clock.age(goal.received))

    def stop(self) -> None:
        """Brake and hold."""
        if self.running:
            self.goals.stop()

    def watch(self, elapsed: float, simulated_time: float | None = None) -> None:
        """Age the states by `elapsed` [s] of a steady clock."""
        # After a stall of this process the states wait in their queue; they are not stale.
        elapsed = min(elapsed, 1.5 * WATCH_PERIOD, 0.5 * self._timeout)
        self.log.now = self.intake.merger.now = self.log.now + elapsed
        self.intake.simulated = simulated_time is not None
        self._pause.update(elapsed, simulated_time, self.intake.clock)
        if not (self.running or self.fault):
            if self.active and self.log.now > self._reminder:
                self._reminder = self.log.now + REMINDER
                self.log("warning", "waiting", f"waiting: {self.cause}")
        elif missing := self.intake.missing():
            self.intake.gate.forget()
            self._inconsistent = self._jumped = False
            self._fail(f"stale states: {missing}" + (f"; {PAUSED}" if self._pause.paused else ""))
        elif self.running and self._pause.paused:
            self._fail(PAUSED)
        elif self.fault == PAUSED and not self._pause.paused:
            self.intake.forget()
            self.fault = ""

    def clock_jumped(self, jump: float) -> None:
        """The node's clock leapt by `jump` [s]: what was planned on it no longer holds."""
        self.intake.forget()
        if self.running:
            self._fail(f"the clock jumped by {jump:+.3f} s")
        self.fault, self._jumped = self.fault if self._inconsistent else "", False

    def _check_consistency(self) -> str:
        assert self.measurement
        if self._monitor is None:
            self._monitor = Monitor(self.controller, self.measurement, self.reference)
            self.goals.explain = self._monitor.explain
        cause = self._monitor.update(self.measurement, self.intake.steady)
        self._inconsistent = bool(cause)
        return cause

    def _repeat(self, arrival: float) -> list[float] | None:
        due = self._repeats.passes(arrival, 1.0 / self.controller.rate)
        return self.output.commands(self.controller.setpoint, self.goals.time) if due else None

    def _resume(self, measurement: Measurement) -> None:
        goals, moving, self._monitor = self.goals, self.goals.moving, None
        resume(self.controller, self.reference, self.measurement, measurement, moving)
        self.output.start(measurement)
        self._jumped = False
        if not self.running:
            self.running, self.fault, self.controller.paused = True, "", False
            self.log("info", "state", "the states are sound: holding")
            if unheard := ", ".join(self.intake.surroundings.unheard):
                self.log("info", "others", f"these joints count as zero until heard of: {unheard}")
        elif moving:
            reason = f"stale states: a gap of {measurement.time - goals.time:.3f} s in mid-motion"
            goals.end(Outcome.INTERRUPTED, reason)
            goals.time = measurement.time
            self._report(reason)

    def _fail(self, cause: str) -> None:
        """Stop stepping until the states are sound again. The motors keep their last setpoint."""
        self._halt(cause)
        if cause != self.fault:
            self.log("error", "fault", cause)
        self.fault = self.last_fault = cause

    def _report(self, cause: str) -> None:
        """Show a fault through which the law goes on holding."""
        self.log("error", "fault", cause)
        self.fault = self.last_fault = cause
        self.controller.paused = True
        self._fault_ends = (self.goals.time + FAULT_SHOWN, self.goals.started)

    def _halt(self, reason: str) -> None:
        self.running = False
        self.controller.paused = True
        self.goals.refuse_waiting(reason)
        self.goals.end(Outcome.INTERRUPTED, reason)
