"""What a tuning gives its user: a table of what to expect, and a parameter file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from flexjoint_adaptive._tune.cost import excess, unrest
from flexjoint_adaptive._tune.scores import Score
from flexjoint_adaptive._tune.tuner import CASES, Tuned
from flexjoint_adaptive._tune.twins import Case
from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.identify.robot_file import sections_text
from flexjoint_adaptive.settings._sections import CONTROLLER
from flexjoint_adaptive.settings.files import EVERY_NODE, node_of

_REPLACED = ("gains.", "law", "velocity_filter", "adapt")


def table(joints: Sequence[Joint], tuned: Tuned, fixed: Sequence[Score]) -> list[str]:
    """The errors under each law, and a note on each demand that a joint's gains do not meet."""
    width = max(len(joint.name) for joint in joints) + 2
    lines = [f"{'Simulated RMS error [mrad]':{width + 32}}{'paper':>8}{'fixed':>8}{'direct':>8}"]
    for case, *scores in zip(CASES, tuned.paper, fixed, tuned.direct, strict=True):
        rows = 1e3 * np.transpose([score.in_motion() for score in scores])
        for k, (joint, row) in enumerate(zip(joints, rows, strict=True)):
            cells = "".join(f"{error:8.1f}" for error in row)
            lines.append(f"{'' if k else _title(case):32}{joint.name:{width}}{cells}")
    return lines + [note for k, joint in enumerate(joints) for note in _notes(k, joint, tuned)]


def _notes(index: int, own: Joint, tuned: Tuned) -> Iterator[str]:
    joint, labels = own.name, own.spring.labels
    gains = tuned.gains[f"gains.{joint}.adaptation"]
    if frozen := ", ".join(label for label, gain in zip(labels, gains, strict=True) if not gain):
        yield f"Note: {joint} keeps its guess of {frozen}, which tracked better. See --adapt-all."
    if tuned.paper[0].in_motion()[index] >= tuned.direct[0].in_motion()[index]:
        yield f"Warning: no gains were found that make {joint} better than direct."
    pairs = zip(tuned.paper, tuned.direct, strict=True)
    shares = [np.maximum(unrest(*pair), excess(*pair)) for pair in pairs]
    if failed := [_title(x) for x, share in zip(CASES, shares, strict=True) if share[index] > 1.0]:
        yield f"Warning: {joint} swings, or is much worse than direct, with {'; '.join(failed)}."


def file_text(
    sections: Mapping[str, Mapping[str, Any]], gains: Mapping[str, Any], comments: Sequence[str]
) -> str:
    """The same sections, with the paper's law and its gains in the controller's."""
    kept = {
        name: {
            key: value
            for key, value in values.items()
            if not (node_of(name) in (CONTROLLER, *EVERY_NODE) and key.startswith(_REPLACED))
        }
        for name, values in sections.items()
    }
    own = [name for name in kept if node_of(name) == CONTROLLER]
    if not own:  # It goes first, so that `-p name:=value` still overrides it.
        own = [f"/**/{CONTROLLER}"]
        kept = {own[0]: {}, **kept}
    for name in own:
        kept[name] |= {"law": "paper", **gains}
    return sections_text(comments, {name: values for name, values in kept.items() if values})


def _title(case: Case) -> str:
    springs = f"springs {case.springs:g} × guess" if case.springs else "the robot as described"
    return springs + f", +{1e3 * case.latency:g} ms" * bool(case.latency)
