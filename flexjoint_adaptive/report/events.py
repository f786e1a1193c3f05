"""Limits, faults, warnings and timing, from the diagnostics and the setpoints' arrival."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from flexjoint_adaptive.logs.recording import Recording, Signal, Status

_WARN, _ERROR = 1, 2
_LONGEST = 1.0  # [s] for which one status is taken to hold
_FIGURES = re.compile(r"(?<![\w.])[-+]?\d[\d.]*(e[-+]?\d+)?")
_MODES = ("contact", "motor_lost", "budget_spent", "late_states", "direct")
# Recordings from before events had codes hold only their sentences.
_UNCODED = {
    "Most likely": "wrong_zero",
    "stale": "stale_states",
    "tolerance": "goal_tolerance",
    "jump": "jumps",
    "held or pushed": "contact",
    "motor angle has spikes": "motor_spikes",
    "explains the motion badly": "bad_fit",
    "noisy or rings": "budget_spent",
    "as it is would do better": "direct",
    **{
        f".{limit}` costs accuracy": f"limit_{limit}"
        for limit in ("deflection", "setpoint_velocity", "lower", "upper")
    },
}


@dataclass
class Event:
    """Something that the diagnostics showed, `count` separate times and for `seconds` in all."""

    text: str
    first: float
    count: int = 0
    seconds: float = 0.0
    code: str = ""


def _gather(
    statuses: list[Status], texts: Callable[[Status], Iterable[str]], codes: str = ""
) -> list[Event]:
    """Texts that differ only in their figures count as one event. `codes` is their codes' key."""
    events: dict[str, Event] = {}
    before: dict[str, tuple[str, str]] = {}
    for status, following in zip(statuses, [*statuses[1:], *statuses[-1:]], strict=True):
        pairs = zip_longest(texts(status), _listed(codes)(status), fillvalue="")
        shown = {_FIGURES.sub("", text): (text, code) for text, code in pairs if text}
        for kind, (text, code) in shown.items():
            event = events.setdefault(kind, Event(text, status.time, code=code))
            event.code = event.code or (_code_of(text) if codes else "")
            event.count += kind not in before
            event.seconds += min(following.time - status.time, _LONGEST)
        before = shown
    return list(events.values())


def _code_of(text: str) -> str:
    return next((code for phrase, code in _UNCODED.items() if phrase in text), "")


def _listed(key: str) -> Callable[[Status], list[str]]:
    return lambda status: status.values.get(key, "").split("; ")


def _warnings(status: Status) -> list[str]:
    """Old recordings have semicolons within a warning too. There, each begins with its joint."""
    text, codes = status.values.get("warnings", ""), _listed("warning_codes")(status)
    parts = text.split("; ")
    return parts if len(parts) == len(codes) else re.split(r"; (?=\S+: )", text)


def _brief(statuses: list[Status]) -> list[Event]:
    """The modes that may have come and gone between two statuses, which keep only their codes."""
    events = _gather(statuses, _listed("events"))
    for event in events:
        event.code, _, joint = event.text.partition(" ")
        event.text = f"{joint}: {event.code}, for a moment"
    return [event for event in events if event.code in _MODES]


def _faults(status: Status) -> list[str]:
    return [status.values.get("fault") or (status.message if status.level >= _ERROR else "")]


def _refusals(statuses: list[Status]) -> list[Event]:
    """The last refusal stays on show, so only a change is news."""
    events: dict[str, Event] = {}
    last = ""
    for status in statuses:
        text = status.values.get("last_refusal", "")
        if text and text != last:
            events.setdefault(_FIGURES.sub("", text), Event(text, status.time)).count += 1
        last = text
    return list(events.values())


def _number(statuses: list[Status], key: str) -> Signal:
    rows = []
    for status in statuses:
        try:
            value = float(status.values.get(key, ""))
        except ValueError:
            continue
        if math.isfinite(value) and status.values.get("state") != "waiting":
            rows.append((status.time, value))
    table = np.array(rows).reshape(-1, 2)
    return table[:, 0], table[:, 1]


class Events:
    """All that happened to the controller as a whole."""

    def __init__(self, recording: Recording) -> None:
        own = recording.own
        self.known = bool(own)
        # The guard is no limit of the user's: it acts at every start, until the link has answered.
        self.limits = [x for x in _gather(own, _listed("limits")) if not x.text.endswith(": guard")]
        self.warnings = _gather(own, _warnings, "warning_codes")
        lasting = {warning.code for warning in self.warnings}
        self.warnings += [event for event in _brief(own) if event.code not in lasting]
        self.faults = _gather(own, _faults, "cause_code")
        self.refusals = _refusals(own)
        self.rate, self.lateness = _number(own, "rate"), _number(own, "lateness")
        nodes: dict[str, list[Status]] = {}
        for status in recording.statuses:
            if status.node != recording.controller:
                nodes.setdefault(status.node, []).append(status)
        self.others = [
            event
            for statuses in nodes.values()
            for event in _gather(
                statuses, lambda s: [f"{s.node}: {s.message}"] * (s.level >= _WARN)
            )
        ]
        times = recording["motor_commands"]["[0]"][0]
        self.intervals: Signal = times[1:], np.diff(times)

    @property
    def period(self) -> float | None:
        """The usual time between two setpoints [s]."""
        gaps = self.intervals[1]
        return float(np.median(gaps)) or None if len(gaps) > 1 else None

    @property
    def late_share(self) -> float:
        """The share of setpoints that came more than two periods after the one before."""
        return float(np.mean(self.intervals[1] > 2.0 * self.period)) if self.period else 0.0
