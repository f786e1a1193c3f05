"""The one entrance for readings. It decides whether the law runs at all."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from flexjoint_adaptive._core import recovery
from flexjoint_adaptive._core.controller import Controller, Measurement, Reference
from flexjoint_adaptive._core.journal import Journal
from flexjoint_adaptive._core.output import Output
from flexjoint_adaptive._core.reference import guide
from flexjoint_adaptive._core.reference.goal import Goal, Outcome
from flexjoint_adaptive._core.reference.goals import Goals
from flexjoint_adaptive._core.safety.modes import FAULT, WAITING
from flexjoint_adaptive._core.sensing.intake import Intake
from flexjoint_adaptive._core.sensing.jitter import JitterBuffer, State
from flexjoint_adaptive._core.sensing.pause import PauseWatch
from flexjoint_adaptive._core.sensing.timebase import Thinner
from flexjoint_adaptive._core.wiring.monitor import Monitor
from flexjoint_adaptive.control._event import Event, coded

if TYPE_CHECKING:
    from flexjoint_adaptive._core.reference.tool_targets import ToolTargets

WATCH_PERIOD = 0.05  # s
FAULT_SHOWN = 2.0  # s of holding, without learning, after a fault that left the states sound
REMINDER = 10.0  # s between log lines about the wait for states; the first comes sooner
PAUSED = "simulation time is paused"
_OVERDUE = 1.75  # Periods without a state until feedforward goes on alone. Jitter is less.
_LONGEST_COAST = 0.5  # [s] of that, whatever the timeout: nothing sees where the links go.
_REVIEW_PERIOD = 0.5  # [s] between two looks for new warnings, which change no faster.
_HELD = ("contact", "motor_lost")
_LOUD = (*_HELD, "direct", "worse_than_direct")  # The other modes come and go on a busy computer.


class Step(NamedTuple):
    """`setpoints` are in the motors' own units, and None if nothing is to be sent.

    `modes` has each joint's, and `events` those since the last step.
    """

    setpoints: list[float] | None
    modes: list[str]
    events: list[Event]


class Core:
    """The whole controller, without ROS. It is handed all times and reads no clock.

    Call `step` with the readings as they come, and without any once `next_due` has passed. If that
    gives setpoints, send them and call `follow_up`. Call `watch` every WATCH_PERIOD, and
    `goals.work` whenever there is nothing else to do. `cycle` does all but the last.
    """

    def __init__(
        self,
        controller: Controller,
        timeout: float,
        write_log: Callable[[str, str], None],
        topic: str = "joint_states",
    ) -> None:
        self.controller = controller
        self.log = Journal(write_log)
        self.intake = Intake(controller, timeout)
        self.output = Output(controller.law.robot)
        self.reference = recovery.make_reference(controller)
        self.script: Reference | None = None  # a motion in closed form, to follow in its place
        self.goals = Goals(self.reference, self.log, controller.law.robot)
        """The goals that wait, and the one that is being followed."""
        self.goals.presets.law = controller.law
        self.active = False
        self.running = False  # whether the law is stepping
        self.measurement: Measurement | None = None  # the latest that the law used
        self.steps = 0
        self.fault = ""
        self.last_fault = ""
        self._monitor: Monitor | None = None
        self._miswired = False  # Then only `reset`, or a new driver, ends the fault.
        self._halted = False  # whether the core has ever paused the learning
        self._jumped = False  # whether jumps have stopped the law, and the states have not paused
        self._unfit = ""  # why the latest readings are none to start from
        self._buffer = JitterBuffer()
        self._timeout = timeout
        self._topic = topic
        self._fault_ends = (0.0, 0)  # at this control time, or once more goals have started
        self._reminder, self._reviewed = 1.0, 0.0
        self._watched: float | None = None
        self._coast_due, self._unfollowed = inf, False
        self._pause = PauseWatch(timeout)
        self._repeats = Thinner(controller.rate)
        self._tool_targets = _tool_targets(controller, self.goals, self.log)

    @property
    def state(self) -> str:
        """One of waiting, holding, tracking and fault."""
        if self.fault:
            return "fault"
        if not self.running or self.output.winding_up:
            return "waiting"
        goal, under_way = self.goals.active, self.goals.time < self.reference.arrival
        return "tracking" if (goal and goal.awaited) or under_way else "holding"

    @property
    def cause(self) -> str:
        """Why the state is waiting or fault, as an event; empty in the others."""
        if self.running and self.output.winding_up and not self.fault:
            return Event("waiting", "the springs are being wound to their `start_preset`")
        if self.fault or self.running:
            return self.fault
        if not self.active:
            return Event("inactive", "the node is not active")
        missing = self.intake.missing() or self._unfit or "no second state yet"
        return (
            missing
            if missing is self._unfit
            else Event("waiting", f"{missing} (topic {self._topic})")
        )

    @property
    def modes(self) -> list[str]:
        """Each joint's mode, such as closed_loop or contact."""
        if self.running:
            return self.controller.modes
        waits = not self.fault or coded(self.fault, "").code in ("stale_states", "paused")
        return [WAITING if waits else FAULT] * len(self.controller.joints)

    @property
    def warnings(self) -> list[Event]:
        """What needs attention while the law runs."""
        return [coded(text, "law") for text in self.controller.warnings()] if self.running else []

    @property
    def next_due(self) -> float:
        """When `step` has work though no reading comes, on its steady clock [s]."""
        return min(self._buffer.next_due, self._coast_due)

    @property
    def external_wrench(self) -> list[float]:
        """The force [N] and torque [Nm] on the tool, in the axes of the URDF's root."""
        tool, law = self.controller.tool(), self.controller.law
        return tool.wrench(self.goals.position, law.external_torque) if self.running else [0.0] * 6

    def tool_targets(self) -> ToolTargets:
        """What turns a target of the tool into a goal's trajectory. It needs a `tool.frame`."""
        self.controller.tool()
        assert self._tool_targets
        return self._tool_targets

    def activate(self) -> None:
        """Start with the next sound states, from wherever the robot then is."""
        self.active, self._miswired, self._jumped = True, False, False
        self.intake.forget()

    def deactivate(self, reason: str) -> None:
        """End every goal and give no more setpoints."""
        self._halt(reason)
        self.active = False
        self.fault = ""

    def reset(self) -> None:
        """End every goal and any fault, and hold from where the next states show the robot."""
        if self.active:
            self.deactivate("the controller was reset")
            self.log("info", "reset", "reset: holding from where the robot is")
            self.activate()
            self.measurement = None

    def step(self, time: float, readings: Sequence[State] = ()) -> Step:
        """Take in the joint states that have come by `time` [s], which is on a steady clock.

        Each of them is merged and checked. The law then acts once, on the newest. The states that
        it passes over do not count as a gap.
        """
        time = self.log.time = float(time)
        states, setpoints = self._buffer.exchange(list(readings), time), None
        if self.active and states:
            intake, due = self.intake, False
            seen, gap = self.goals.time, 0.0
            for state in states:
                due |= intake.take(*state, time) is not None
                if intake.newest:
                    seen, gap = intake.newest.time, max(gap, intake.newest.time - seen)
            skipped = seen - self.goals.time - gap
            setpoints = self.answer(intake.newest if due else None, time, skipped)
        if setpoints is None and time >= self._coast_due:
            setpoints = self._coast(time)
        return Step(setpoints, self.modes, self.log.news())

    def cycle(self, time: float, readings: Sequence[State] = ()) -> Step:
        """A `step` with the work that follows it, for a loop that has no timers."""
        step, watched = self.step(time, readings), time if self._watched is None else self._watched
        if step.setpoints is not None:
            self.follow_up()
        if abs(time - watched) >= WATCH_PERIOD - 1e-9:
            self.watch(abs(time - watched))
            watched = time
        self._watched = watched
        return step

    def answer(
        self, measurement: Measurement | None, arrival: float, skipped: float = 0.0
    ) -> list[float] | None:
        """The setpoints for a checked `measurement`, after `skipped` [s] of unanswered ones."""
        if self._miswired:
            return None
        if self.fault == PAUSED:
            return self._repeat(arrival)
        if measurement is None:
            if self.intake.gate.fault:
                self._jumped |= self.running
                self._fail(self.intake.gate.fault)
            return None
        gap = measurement.time - self.goals.time - skipped
        if (not self.running or gap > self._timeout) and not self._resume(measurement):
            return None
        self.measurement, self._unfollowed = measurement, True
        elapsed = measurement.time - self.goals.time
        self.goals.time, self.goals.position = measurement.time, measurement.position
        if self.controller.law.tuning.guiding:
            guide.follow(self.goals, self.controller, elapsed)
        age = 0.0 if self.intake.simulated else self.intake.latency.age
        setpoint = self.controller.step(measurement, self.script or self.reference, age)
        self._await_state(arrival, _OVERDUE)
        return self.output.commands(setpoint, self.controller.present)

    def follow_up(self) -> None:
        """The part of a step that can wait until the setpoint is out."""
        if not (self.running and self.measurement and self._unfollowed):
            return
        controller, goals, reference = self.controller, self.goals, self.script or self.reference
        self.steps, self._unfollowed = self.steps + 1, False
        if not (controller.dormancy.dormant or self._follow_law(self.measurement, reference)):
            return
        if goals.presets.advance(self.measurement, self.reference.scaling):
            self.output.ask(goals.presets.values)
        held = [k for k, mode in enumerate(controller.modes) if mode in _HELD]
        goals.yielded = controller.law.yielded
        if violation := goals.judge(controller.velocity, controller.touch(), held):
            controller.give_way()
            self._report(violation)
        elif self.fault:
            time, started = self._fault_ends
            if goals.time >= time or goals.started > started:
                self.fault = ""
                controller.paused = False

    def submit(self, goal: Goal) -> None:
        """Begin to take a goal in, or refuse it if there is no motion to continue from."""
        if not self.running or self.output.winding_up:
            self.goals.refuse(goal, f"the controller is not ready: {self.cause}")
            return
        if self.controller.law.tuning.guiding:
            self.goals.refuse(goal, "the arm is being guided; set 'guiding' to false first")
            return
        clock = self.intake.clock
        start = clock.from_clock(goal.stamp, goal.received) if goal.stamp else None
        self.goals.submit(goal, start, clock.age(goal.received))

    def stop(self) -> None:
        """Brake and hold."""
        if self.running:
            self.goals.stop()

    def watch(self, elapsed: float, simulated_time: float | None = None) -> None:
        """Check whether the states have stopped, `elapsed` [s] after the last such check."""
        # After a stall of this process the states wait in their queue; they are not stale.
        elapsed = min(elapsed, 1.5 * WATCH_PERIOD, 0.5 * self._timeout)
        self.log.now = self.intake.merger.now = self.log.now + elapsed
        self.intake.simulated = simulated_time is not None
        self._pause.update(elapsed, simulated_time, self.intake.clock)
        if self.log.now >= self._reviewed + _REVIEW_PERIOD:
            self._reviewed = self.log.now
            self.log.review(self.warnings)
        if not (self.running or self.fault):
            if self.active and self.log.now > self._reminder:
                self._reminder = self.log.now + REMINDER
                self.log("warning", coded(self.cause, "").code, f"waiting: {self.cause}")
        elif missing := self.intake.missing():
            self.intake.gate.forget()
            self._miswired = self._jumped = False
            paused = f"; {PAUSED}" if self._pause.paused else ""
            self._fail(Event("stale_states", f"stale states: {missing}{paused}"))
        elif self.running and self._pause.paused:
            self._fail(Event("paused", PAUSED))
        elif self.fault == PAUSED and not self._pause.paused:
            self.intake.forget()
            self.fault = ""

    def clock_jumped(self, jump: float) -> None:
        """The node's clock leapt by `jump` [s]: what was planned on it no longer holds."""
        self.intake.forget()
        if self.running:
            self._fail(Event("clock_jump", f"the clock jumped by {jump:+.3f} s", jump=jump))
        self.fault, self._jumped = self.fault if self._miswired else "", False

    def _follow_law(self, measurement: Measurement, reference: Reference) -> bool:
        """Check the wiring and learn; whether the law goes on."""
        controller = self.controller
        if self._monitor is None:
            self._monitor = Monitor(controller, measurement, reference)
            self.goals.explain = self._monitor.explain
        if cause := self._monitor.update(measurement.time, reference):
            self._miswired = True
            self._fail(cause)
            return False
        controller.learn(reference)
        self._look_ahead()
        for event in controller.safety.news() if controller.safety else ():
            self.log("warning" if event.code in _LOUD else "info", event.code, event)
        return True

    def _await_state(self, now: float, periods: float) -> None:
        """Coast if none has come within so many `periods`. At rest there is nothing to send."""
        intake = self.intake
        moving = self.controller.present < self.reference.end_time or self.script
        paced = intake.latency.real_time and not intake.simulated
        period = max(1.0 / self.controller.rate, intake.clock.period)
        self._coast_due = now + periods * period if moving and paced else inf

    def _coast(self, now: float) -> list[float] | None:
        """A late state costs feedback, but never feedforward."""
        present = self.intake.latency.present(now)
        self._coast_due = inf
        if present > self.goals.time + min(self._timeout, _LONGEST_COAST):
            return None
        setpoint = self.controller.coast(present, self.script or self.reference)
        if setpoint is None:
            return None
        self._look_ahead()
        self._await_state(now, 1.0)
        return self.output.commands(setpoint, present)

    def _look_ahead(self) -> None:
        controller = self.controller
        self.reference.look_ahead = controller.law.look_ahead + controller.present - self.goals.time
        self.reference.lags = controller.law.lag

    def _repeat(self, arrival: float) -> list[float] | None:
        due = self._repeats.passes(arrival, 1.0 / self.controller.rate)
        return self.output.commands(self.controller.setpoint, self.goals.time) if due else None

    def _resume(self, measurement: Measurement) -> bool:
        """Take up control, if these readings are fit to start from."""
        controller, goals = self.controller, self.goals
        moving = not self.reference.rests(goals.time)
        if not self.intake.motors_agree:
            return False
        if not self.running and not self._can_start(measurement):
            return False
        paused = self.reference.arrival == inf
        recovery.resume(controller, self.reference, self.measurement, measurement, moving)
        moving |= paused and self.reference.arrival < inf  # It was moved, so its plan is gone.
        self.output.start(measurement)
        self._jumped = False
        if not self.running:
            self.running, self.fault, self._monitor = True, "", None
            controller.paused &= not self._halted
            self.log("info", "started", "the states are sound: holding")
            if unheard := ", ".join(self.intake.surroundings.unheard):
                self.log("info", "unheard", f"these joints count as zero until heard of: {unheard}")
        elif moving:
            gap = measurement.time - goals.time
            reason = Event("gap", f"stale states: a gap of {gap:.3f} s in mid-motion", gap=gap)
            goals.end(Outcome.INTERRUPTED, reason)
            goals.time = measurement.time
            self._report(reason)
        return True

    def _can_start(self, measurement: Measurement) -> bool:
        controller = self.controller
        self._unfit = recovery.out_of_range(controller, measurement)
        if self._unfit:
            self.intake.distrust()
            if self.fault:
                self._fail(self._unfit)
            return False
        cause = recovery.mismatch(controller, measurement)
        if self._jumped:
            cause = cause or recovery.shifted(controller, measurement)
            cause = cause or recovery.slackened(controller, self.measurement, measurement)
        if cause:
            self._fail(cause)
        return not cause

    def _fail(self, cause: str) -> None:
        """Stop stepping until the states are sound again. The motors keep their last setpoint."""
        self._halt(cause)
        new, old = coded(cause, "fault"), coded(self.fault, "")
        if (
            (new.code, new.joint) != (old.code, old.joint)
            or new.code == "stale_states"
            and new != old
        ):
            self.log("error", "fault", cause)
        self.fault = self.last_fault = cause

    def _report(self, cause: str) -> None:
        """Show a fault through which the law goes on holding."""
        self.log("error", "fault", cause)
        self.fault = self.last_fault = cause
        self.controller.paused = True
        self._fault_ends = (self.goals.time + FAULT_SHOWN, self.goals.started)

    def _halt(self, reason: str) -> None:
        self.running, self._halted, self._coast_due = False, True, inf
        self.controller.paused = True
        self.goals.refuse_waiting(reason)
        self.goals.end(Outcome.INTERRUPTED, reason)


def _tool_targets(controller: Controller, goals: Goals, log: Journal) -> ToolTargets | None:
    """pink is slow to import, so that is done at the start, and only for an arm with a tool."""
    if not (tool := controller.law.robot.tool):
        return None
    try:
        from flexjoint_adaptive._core.reference.tool_targets import ToolTargets
    except ModuleNotFoundError as error:
        advice = "run pip install pin-pink daqp"
        raise ValueError(f"parameter 'tool.frame' needs {error.name}; {advice}") from None
    return ToolTargets(tool, goals, log)
