"""What to do about a run, in plain words. The most pressing comes first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flexjoint_adaptive._core.wiring import causes
from flexjoint_adaptive.logs.recording import Recording
from flexjoint_adaptive.report.events import Event, Events
from flexjoint_adaptive.report.joint import JointRun, TorqueCurves

LARGE_ERROR = 0.02  # [rad] RMS in motion
RESTLESS = 0.005  # [rad] RMS at rest: some three steps of a qbmove's encoder
CHATTER = 0.03  # [rad] RMS second difference of the setpoint
LATE_SHARE = 0.01

_LIMITS = {
    "guard": "The link had not yet shown that it follows its setpoint, as in its first seconds "
    "of motion. If that lasts, look for contact, or a reading that is late or wrongly scaled.",
    "link too fast": "The link outran `limits.<joint>.velocity`: it rang, or it was knocked.",
    "deflection": "If the link was free, move more gently, raise the stiffness preset or raise "
    "`limits.<joint>.deflection`.",
    "position": "The motor must lead the link, so keep the motion further from the range's ends.",
    "speed": "Slow the motion down, or raise `limits.<joint>.setpoint_velocity` if the motor can "
    "go faster.",
}
_WIRING = "The readings disagree. Do as the message says before you move it again."
_TOLERANCE = "If nothing was in the way, slow the motion down or widen `constraints`."
_BY_CODE = {
    **dict.fromkeys((*causes.CODES, "outside_limits"), _WIRING),
    **dict.fromkeys(("path_tolerance", "goal_tolerance"), _TOLERANCE),
    **dict.fromkeys(
        ("stale_states", "gap", "late_states"),
        "Check the driver, its cable and the computer's load.",
    ),
    **dict.fromkeys(
        ("jumps", "clock_jump"),
        "Look for a second publisher of the joint, or a clock that was set.",
    ),
    "motor_lost": "Check the motor's power, and that it can go as fast as the motion.",
    "contact": "If nothing touched the link, its spring cannot give the torque: raise the "
    "stiffness preset or `limits.<joint>.deflection`, or move more gently.",
    "motor_spikes": "Check that encoder and its cable. If it stays bad, leave "
    "`motors.<joint>` out, and the law runs from the link's angle alone.",
    "bad_fit": "Check `springs.<joint>.model` and its exponent, and that "
    "`motors.<joint>` names the right motors. `polynomial` fits most springs.",
    "budget_spent": "A knock or a new delay does this once. If it goes on, lower "
    "`gains.<joint>.kp` and `gains.<joint>.ks`, and check the delays of states and setpoints.",
    "direct": "Check that the motor follows its setpoint at this speed. Then "
    "call `~/reset_estimates` and move briskly; `law: direct` gives a run to compare with.",
    "limit_deflection": "Raise that limit if the spring can take more. Otherwise raise "
    "the stiffness preset, move more gently or carry less.",
    "limit_setpoint_velocity": _LIMITS["speed"],
    "limit_lower": "The motor must go beyond the link. Keep the motion further above "
    "that limit, or lower it if the joint has the room.",
    "limit_upper": "The motor must go beyond the link. Keep the motion further below "
    "that limit, or raise it if the joint has the room.",
}
_PLAIN_LAWS = ("paper", "fixed", "direct")  # These learn no load, lag or friction.


@dataclass(frozen=True)
class Advice:
    """What was seen, which may quote the bag, and what to do, where `code` is marked."""

    finding: str
    action: str


def _about(events: Sequence[Event], opening: str, otherwise: str) -> Iterator[Advice]:
    """A limit is no event of the controller's, and goes by its name."""
    for event in sorted(events, key=lambda event: -event.seconds)[:3]:
        limit = _LIMITS.get(event.text.rpartition(": ")[2], otherwise)
        yield Advice(
            f"{opening} at {event.first:.1f} s: {event.text}", _BY_CODE.get(event.code, limit)
        )


def _timing(events: Events) -> Iterator[Advice]:
    if events.late_share > LATE_SHARE:
        yield Advice(
            f"{events.late_share:.1%} of the setpoints reached the recorder over a period late.",
            "Take load off the computer. If the controller's own rate below is steady, only the "
            "recorder was late.",
        )
    if events.period and events.period > 0.0125:
        yield Advice(
            f"Setpoints came at only {1 / events.period:.0f} Hz.",
            "Each one answers a joint state: raise the driver's rate, and `rate`.",
        )


def _run(recording: Recording, events: Events) -> Iterator[Advice]:
    yield from _about(events.faults, "A fault", "See the faults below.")
    yield from _timing(events)  # Late setpoints cause most of what follows.
    yield from _about(events.refusals, "A trajectory was refused", "Correct what the reason names.")
    lasting = [event for event in events.limits if event.seconds > 0.02 * recording.duration]
    yield from _about(lasting, "A limit was often in force, first", "See the limits below.")
    yield from _about(events.warnings, "A warning", "See the warnings below.")
    yield from _about(events.others, "Another node complained", "See that node's log.")


def _tracking(joint: JointRun, law: str, troubled: bool) -> Iterator[Advice]:
    late = joint.late_rms
    if joint.chatter and joint.chatter > CHATTER:
        yield Advice(
            f"The setpoint of {joint.name} chatters by {1e3 * joint.chatter:.0f} mrad a step.",
            "Lower `gains.<joint>.ks` and `gains.<joint>.kp` by a third; chatter wears the gears.",
        )
    if late and late > LARGE_ERROR:
        if troubled:
            action = "Deal with the points above before changing a gain."
        elif law in _PLAIN_LAWS:
            action = "Try `law: composite`, which learns the load, the lag and the friction."
        elif joint.early_rms and late < 0.7 * joint.early_rms:
            action = "The error is still falling: let it learn for longer."
        else:
            action = "Check the spring model first, then raise `gains.<joint>.kp`."
        yield Advice(
            f"{joint.name} still misses by {1e3 * late:.0f} mrad RMS late in the run.", action
        )
    if joint.resting_rms and joint.resting_rms > RESTLESS:
        steady = "look for contact, a limit or backlash"
        if law in _PLAIN_LAWS:
            steady = "look for contact, or try `law: composite`, which learns the load"
        yield Advice(
            f"At rest {joint.name} is off by {1e3 * joint.resting_rms:.0f} mrad RMS.",
            f"If the error swings, lower `gains.<joint>.kp`. If it is steady, {steady}.",
        )


def _learning(joint: JointRun, curves: TorqueCurves | None) -> Iterator[Advice]:
    pairs = zip(joint.estimates, joint.starting(), joint.final(), strict=True)
    fallen = [label for label, start, final in pairs if final <= 0.0101 * start]
    if fallen:
        yield Advice(
            f"{', '.join(fallen)} of {joint.name} fell to a hundredth of its start or less.",
            "A spring that seems too soft makes the loop gain high. If the link rings, raise "
            "`springs.<joint>.floor` or lower `gains.<joint>.adaptation`.",
        )
    elif curves and not 0.67 < curves.ratio < 1.5:
        final = ", ".join(f"{k:.3g}" for k in joint.final())
        yield Advice(
            f"{joint.name} learned {curves.ratio:.2g} times the starting torque: [{final}].",
            "To start the next run from there, set `estimates_file` and call `~/save_estimates`.",
        )


def advise(
    recording: Recording, events: Events, joints: Sequence[tuple[JointRun, TorqueCurves | None]]
) -> list[Advice]:
    """At least one piece of advice."""
    advice = list(_run(recording, events))
    law = recording.latest().get("law", "")
    troubled = bool(events.faults or events.warnings or events.late_share > 0.1)
    for joint, curves in joints:
        advice += [*_tracking(joint, law, troubled), *_learning(joint, curves)]
    if recording.missing:
        advice.append(
            Advice(
                f"The bag lacks {', '.join(recording.missing)}.",
                "Record them too for a full report.",
            )
        )
    elif not any(joint.moving_rms is not None for joint, _ in joints):
        advice.append(Advice("The reference never moved.", "Springs are learned only in motion."))
    return advice or [Advice("Nothing stands out.", "No change is needed.")]
