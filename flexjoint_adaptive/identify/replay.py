"""Let the simulator's joint answer a log's commands."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from flexjoint_adaptive.control.transmissions import Gear
from flexjoint_adaptive.identify.gearing import Gearing
from flexjoint_adaptive.identify.segments import first_motor, presets_of
from flexjoint_adaptive.logs.log import Log
from flexjoint_adaptive.logs.recording import Values
from flexjoint_adaptive.sim._settings import plant_figures
from flexjoint_adaptive.sim.plant import Plant

_LONGEST_GAP = 10.0  # [s] By then the link has come to rest.


def replay(
    values: Mapping[str, Any], log: Log, times: Values, measured_presets: bool = False
) -> Values:
    """Rows of the link and the motor's reading at `times`, for one joint's simulator `values`.

    It starts at rest from the log's first readings, and takes no other unless `measured_presets`.
    """
    reduction = values["servo.reduction"]
    motor = Gear(reduction, -values["servo.zero"] / reduction)
    command = motor if values["servo.geared_commands"] else Gear()
    gearing = Gearing(command, motor if log.motors.shape[1] else None)
    moments = np.union1d(times, log.commands[0])
    moments = np.append(log.times[0], moments[moments > log.times[0]])
    presets = np.full(len(moments), values["plant.preset"])
    if log.motors.shape[1] == 2 and np.isfinite(log.motors[0]).all():
        presets[:] = (log.motors[0, 0] - log.motors[0, 1]) / (2 * reduction)
        presets = (
            np.interp(moments, log.times, presets_of(log, gearing)) if measured_presets else presets
        )
    start = float(log.link[0]), float(presets[0])
    plant = Plant(plant_figures(values), *start, equilibrium=first_motor(log, gearing))
    steps, answers = np.diff(moments, append=moments[-1]).tolist(), np.empty((len(moments), 2))
    rows = zip(log.command_at(moments).tolist(), presets.tolist(), steps, strict=True)
    for index, (sent, preset, step) in enumerate(rows):
        answers[index] = plant.position, motor.to_motor(sum(plant.motors) / len(plant.motors))
        plant.command(command.to_link(sent), preset)
        plant.advance(min(step, _LONGEST_GAP))
    return answers[np.minimum(moments.searchsorted(times), len(moments) - 1)]
