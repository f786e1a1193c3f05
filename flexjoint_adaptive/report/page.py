"""Lay a recording out as one HTML page that loads nothing and runs no script."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime, timezone
from typing import Any

import numpy as np

from flexjoint_adaptive.logs.recording import Recording
from flexjoint_adaptive.report._templates import fill
from flexjoint_adaptive.report.advice import advise
from flexjoint_adaptive.report.chart import NARROW, Chart, chart
from flexjoint_adaptive.report.events import Events
from flexjoint_adaptive.report.joint import JointRun, TorqueCurves

CLOSE_UP = 6.0  # [s] around the largest error
Span = tuple[float, float]


def _drawn(charts: Iterable[Chart | None]) -> list[Chart]:
    return [one for one in charts if one]


def _tracking(joint: JointRun, span: Span) -> list[Chart]:
    angles = {"link": joint.link, "reference": joint.reference}
    if not len(joint.reference[0]):
        angles["setpoint"] = joint.setpoint
    charts = [
        chart("Angle [rad]", angles, span),
        chart("Error, reference minus link [mrad]", {"": joint.error}, span, factor=1e3),
        chart("External torque [Nm]", {"": joint.external}, span),
    ]
    if joint.worst is not None and span[1] > 2.0 * CLOSE_UP:
        start = min(max(joint.worst_time - CLOSE_UP / 2.0, 0.0), span[1] - CLOSE_UP)
        near, angles = (start, start + CLOSE_UP), {**angles, "setpoint": joint.setpoint}
        charts.append(chart("Close-up: angle [rad]", angles, near, NARROW))
        charts.append(
            chart("Close-up: the largest error [mrad]", {"": joint.error}, near, NARROW, 1e3)
        )
    return _drawn(charts)


def _estimates(joint: JointRun, span: Span) -> list[Chart]:
    units = {"viscous": "Viscous friction [Nm s/rad]", "coulomb": "Coulomb friction [Nm]"}
    signals = {f"Spring parameter {label}": signal for label, signal in joint.estimates.items()}
    signals["Stiffness [Nm/rad]"] = joint.stiffness
    signals["Stiffness preset, as asked for [rad]"] = joint.preset
    signals.update({units.get(part, part): signal for part, signal in joint.friction.items()})
    signals["Servo lag, dead time included [s]"] = joint.lag
    signals["Dead time, both ways [s]"] = joint.dead_time
    signals["Load at the link's pose, beyond the stated model [Nm]"] = joint.load
    charts = [chart(title, {"": signal}, span, NARROW) for title, signal in signals.items()]
    return _drawn(
        [*charts, chart("Wear: against the calibration [%]", joint.wear, span, factor=100)]
    )


def _torque(curves: TorqueCurves | None) -> list[Chart]:
    if curves is None:
        return []
    x = curves.deflection
    preset = "" if curves.preset is None else f", at the last preset, {curves.preset:.2f} rad"
    lines = {"learned": (x, curves.learned), "starting": (x, curves.start)}
    return _drawn([chart(f"Torque [Nm] over deflection [rad]{preset}", lines, (x[0], x[-1]))])


def _timing(events: Events, span: Span) -> tuple[dict[str, str], list[Chart]]:
    figures, gaps, lateness = {}, 1e3 * events.intervals[1], events.lateness[1]
    if events.period:
        figures = {
            "Setpoints a second": f"{1e3 / gaps.mean():.1f}",
            "Median interval": f"{np.median(gaps):.2f} ms",
            "99th percentile": f"{np.percentile(gaps, 99):.2f} ms",
            "Longest": f"{gaps.max():.1f} ms",
            "Over a period late": f"{events.late_share:.2%}",
        }
    if len(lateness):
        figures["Worst lateness of a state"] = f"{1e3 * lateness.max():.1f} ms"
    charts = [
        chart(
            "Time between setpoints, at the recorder [ms]", {"": events.intervals}, span, factor=1e3
        ),
        chart("The controller's own rate [Hz]", {"": events.rate}, span, NARROW),
        chart("Lateness of the states [ms]", {"": events.lateness}, span, NARROW, 1e3),
    ]
    return figures, _drawn(charts)


def _section(joint: JointRun, curves: TorqueCurves | None, span: Span) -> dict[str, Any]:
    return {
        "run": joint,
        "tracking": _tracking(joint, span),
        "sliding": _drawn([chart("s [rad/s]", {"": joint.sliding}, span)]),
        "estimates": _estimates(joint, span),
        "values": list(zip(joint.estimates, joint.starting(), joint.final(), strict=True)),
        "torque": _torque(curves),
    }


def render(recording: Recording) -> str:
    """The page."""
    runs = [JointRun(recording, index, name) for index, name in enumerate(recording.joints)]
    joints = [(run, run.torque_curves()) for run in runs]
    events, span = Events(recording), (0.0, recording.duration)
    timing, timing_charts = _timing(events, span)
    started = datetime.fromtimestamp(recording.start, timezone.utc)
    return fill(
        "page.html",
        recording=recording,
        started=f"{started:%Y-%m-%d %H:%M} UTC" if started.year > 2000 else "",
        law=recording.latest().get("law", ""),
        advice=advise(recording, events, joints),
        joints=[_section(run, curves, span) for run, curves in joints],
        runs={run.name: run for run in runs},
        events=events,
        timing=timing,
        timing_charts=timing_charts,
    )
