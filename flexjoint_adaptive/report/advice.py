"""What to do about a run, by the codes of its events. The most pressing comes first."""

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
LATE_SHARE = 0.01  # Of the setpoints.
_LASTING = 0.05  # Of the run. A healthy one has the `_PASSING` events for less.

_PASSING = ("late_states", "budget_spent", "overload", "touch_untrained")
_WIRING = "The readings disagree. Do as the message says before you move it again."
_TOLERANCE = "If nothing was in the way, slow the motion down or widen `constraints`."
_BY_CODE = {
    **dict.fromkeys((*causes.CODES, "outside_limits"), _WIRING),
    **dict.fromkeys(("path_tolerance", "goal_tolerance"), _TOLERANCE),
    **dict.fromkeys(
        ("stale_states", "gap", "late_states", "overload"),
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
    "limit_setpoint_velocity": "Slow the motion down, or raise `limits.<joint>.setpoint_velocity` "
    "if the motor can go faster.",
    "worse_than_direct": "Run `flexjoint tune` on the parameter file, or use `law: composite`.",
    "motor_older": "Have the driver read link and motor together.",
    "touch": "If nothing touched the link, raise `constraints.<joint>.external_torque`.",
    "touch_untrained": "Move the link freely for some seconds first, or calibrate it.",
    "stiffness_capped": "Ask for no more than that, or shorten the delays.",
    "wear": "Look the joint over. If it is sound, calibrate it again.",
    "limit_lower": "The motor must go beyond the link. Keep the motion further above "
    "that limit, or lower it if the joint has the room.",
    "limit_upper": "The motor must go beyond the link. Keep the motion further below "
    "that limit, or raise it if the joint has the room.",
}
_PLAIN_LAWS = ("paper", "fixed", "direct")  # A large error is no fault of theirs.


@dataclass(frozen=True)
class Advice:
    """What was seen, which may quote the bag, and what to do, where `code` is marked."""

    finding: str
    action: str


def _about(events: Sequence[Event], opening: str, otherwise: str) -> Iterator[Advice]:
    """One piece for each code, which quotes the event that lasted longest."""
    kinds: dict[str, list[Event]] = {}
    for event in sorted(events, key=lambda event: -event.seconds):
        kinds.setdefault(event.code or event.text, []).append(event)
    for longest, *others in kinds.values():
        more = f" (and {len(others)} like it)" * bool(others)
        code = "wear" if longest.code.startswith("wear_") else longest.code
        finding = f"{opening} at {longest.first:.1f} s: {longest.text}{more}"
        yield Advice(finding, _BY_CODE.get(code, otherwise))


def _run(recording: Recording, events: Events) -> Iterator[Advice]:
    def lasts(event: Event) -> bool:
        return event.seconds > _LASTING * recording.duration

    warnings = [event for event in events.warnings if event.code not in _PASSING or lasts(event)]
    yield from _about(events.faults, "A fault", "See the faults below.")
    yield from _about(events.refusals, "A trajectory was refused", "Correct what the reason names.")
    yield from _about(warnings, "A warning", "See the warnings below.")
    others = list(filter(lasts, events.others))
    yield from _about(others, "Another node complained", "See that node's log.")


def _unexplained(joint: JointRun, law: str, events: Events) -> Iterator[Advice]:
    """Poor figures of a run in which the controller reported nothing."""
    if joint.chatter and joint.chatter > CHATTER:
        yield Advice(
            f"The setpoint of {joint.name} chatters by {1e3 * joint.chatter:.0f} mrad a step.",
            "Lower `gains.<joint>.ks` and `gains.<joint>.kp` by a third; chatter wears the gears.",
        )
    if law in _PLAIN_LAWS:
        return
    if (late := joint.late_rms) and late > LARGE_ERROR:
        if events.late_share > LATE_SHARE:
            action = f"{events.late_share:.1%} of the setpoints were late: unload the computer."
        elif joint.early_rms and late < 0.7 * joint.early_rms:
            action = "The error is still falling: let it learn for longer."
        else:
            action = "Check the spring model first, then raise `gains.<joint>.kp`."
        yield Advice(
            f"{joint.name} still misses by {1e3 * late:.0f} mrad RMS late in the run.", action
        )
    if joint.resting_rms and joint.resting_rms > RESTLESS:
        yield Advice(
            f"At rest {joint.name} is off by {1e3 * joint.resting_rms:.0f} mrad RMS.",
            "If the error swings, lower `gains.<joint>.kp`. If it is steady, look for a push on a "
            "soft link, or for backlash.",
        )


def advise(
    recording: Recording, events: Events, joints: Sequence[tuple[JointRun, TorqueCurves | None]]
) -> list[Advice]:
    """None for a healthy run."""
    law = recording.latest().get("law", "")
    poor = (advice for joint, _ in joints for advice in _unexplained(joint, law, events))
    return list(_run(recording, events)) or list(poor)
