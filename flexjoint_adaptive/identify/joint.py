"""One joint from its logs to its parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flexjoint_adaptive._progress import delayed_bar
from flexjoint_adaptive.identify import robot_file, verdict
from flexjoint_adaptive.identify.figures import in_si_units, summary
from flexjoint_adaptive.identify.fit import RUNS, fit
from flexjoint_adaptive.identify.robot_file import Values
from flexjoint_adaptive.logs.log import Log
from flexjoint_adaptive.settings.parameter import resolve
from flexjoint_adaptive.sim import _settings as simulator

USUAL_INERTIA = 0.01  # [kg m²] Tracking does not depend on it; torques are in proportion to it.


@dataclass(frozen=True)
class Identified:
    """`motors` counts those that the fit could use. `lines` and `warnings` are for a person."""

    controller: Values
    twin: Values
    motors: int
    lines: list[str]
    predictions: list[verdict.Prediction]
    warnings: Sequence[str] = ()


def identify(
    joint: str,
    logs: Sequence[Log],
    inertia: float | None = None,
    checks: Sequence[Log] = (),
    gravity: tuple[float, float] = (0.0, 0.0),
    geared: bool = True,
) -> Identified:
    """`gravity` holds a URDF's factors on the link's cosine and sine [Nm]."""
    mass = inertia or USUAL_INERTIA
    with delayed_bar(desc=f"fitting {joint}", total=RUNS, mininterval=1.0, leave=False) as bar:

        def tick() -> None:
            bar.total = max(RUNS, bar.n + 10)
            bar.update()

        found = fit(logs, (gravity[0] / mass, gravity[1] / mass), geared, tick)
    figures = in_si_units(found, mass)
    twin = robot_file.twin_values(figures, logs)
    values = resolve(simulator.TABLE, {"joints": [joint], **twin})
    lines = [f"{joint}, with one standard deviation:", *summary(figures, inertia is not None)]
    for what, some in {"the fitted logs": logs, "the logs left out": checks}.items():
        if some:
            predictions = [verdict.predict(values, log) for log in some]
            lines.append(verdict.sentence(what, predictions))
    motors = 0 if found.gearing.motor is None else 1 if found.known.preset is None else 2
    controller = robot_file.controller_values(joint, figures, logs)
    poor = f"the fit of {joint} is poor: its twin predicts the link little better than the command"
    return Identified(
        controller, twin, motors, lines, predictions, [poor] * verdict.is_poor(predictions)
    )
