"""Lay several runs over each other, on one page."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from operator import attrgetter

from flexjoint_adaptive.logs.recording import EMPTY, Recording, Signal
from flexjoint_adaptive.report._templates import fill
from flexjoint_adaptive.report.advice import advise
from flexjoint_adaptive.report.chart import NARROW, WIDE, Chart, chart
from flexjoint_adaptive.report.events import Events
from flexjoint_adaptive.report.joint import JointRun

MOST_RUNS = 6  # More colours cannot be told apart.
_BEFORE = 1.0  # [s] before the motion that are shown


def overlay(recordings: Sequence[Recording]) -> str:
    """The page. A joint that only some of the runs have is drawn for those."""
    labelled = dict(zip(_labels(recordings), recordings, strict=True))
    runs = {
        label: {name: JointRun(one, k, name) for k, name in enumerate(one.joints)}
        for label, one in labelled.items()
    }
    starts = {
        label: min(filter(None, (joint.began for joint in joints.values())), default=0.0)
        for label, joints in runs.items()
    }
    span = -_BEFORE, max(one.duration - starts[label] for label, one in labelled.items())
    sections = []
    for name in dict.fromkeys(name for joints in runs.values() for name in joints):
        own = {label: joints[name] for label, joints in runs.items() if name in joints}
        sections.append({"name": name, "runs": own, "charts": _charts(own, starts, span)})
    advice = {
        label: advise(one, Events(one), [(joint, None) for joint in runs[label].values()])
        for label, one in labelled.items()
    }
    return fill("overlay.html", joints=sections, advice=advice)


def _labels(recordings: Sequence[Recording]) -> list[str]:
    laws = [one.latest().get("law") for one in recordings]
    names = [one.bag + f" ({law})" * bool(law) for one, law in zip(recordings, laws, strict=True)]
    unique = len(set(names)) == len(names)
    return names if unique else [f"{k}: {name}" for k, name in enumerate(names, start=1)]


def _charts(
    runs: Mapping[str, JointRun], starts: Mapping[str, float], span: tuple[float, float]
) -> list[Chart]:
    def drawn(
        title: str, pick: Callable[[JointRun], Signal], width: int = WIDE, factor: float = 1.0
    ) -> Chart | None:
        signals = {label: pick(runs[label]) if label in runs else EMPTY for label in starts}
        shifted = {label: (times - starts[label], y) for label, (times, y) in signals.items()}
        return chart(title, shifted, span, width, factor)

    parameters = dict.fromkeys(label for run in runs.values() for label in run.estimates)
    charts = [
        drawn("Error, reference minus link [mrad]", attrgetter("error"), factor=1e3),
        drawn("Angle [rad]", attrgetter("link")),
        drawn("s [rad/s]", attrgetter("sliding")),
        *(drawn(f"Spring parameter {x}", partial(_estimate, x), NARROW) for x in parameters),
    ]
    return [one for one in charts if one]


def _estimate(label: str, run: JointRun) -> Signal:
    return run.estimates.get(label, EMPTY)
