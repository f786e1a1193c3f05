"""The model's table under the names that telemetry and the estimates file use.

`lag` and `servo_curvature` are the first two terms of the whole path's inverse, dead time and all,
so they mean the same with or without a `dead_time` beside them.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from flexjoint_adaptive._core.law.learning.prior import Prior
from flexjoint_adaptive._core.law.model import table as columns
from flexjoint_adaptive._core.law.model.table import Model, clip
from flexjoint_adaptive.control.dynamics import Matrix, Vector


def named(model: Model, period: float) -> dict[str, Matrix]:
    """The hold between samples adds half a `period` to the lag."""
    return {
        "lag": model.lag + model.dead_time + period / 2,
        "servo_curvature": model.curvature + model.dead_time * (model.lag + model.dead_time / 2),
        "servo_stiction": model.dead_band,
        "viscous_friction": model.viscous,
        "coulomb_friction": model.coulomb,
        "dead_time": model.dead_time,
        "servo_give": model.give,
        **dict(zip(model.layout.links.names, model.load.T, strict=True)),
    }


def restored(model: Model, prior: Prior, learned: Mapping[str, Vector], period: float) -> Model:
    """`model` with what `learned` names, within the bounds."""
    known = named(model, period) | {name: np.array(row) for name, row in learned.items()}
    values, (least, most) = model.values.copy(), prior.bounds(model.values)
    whole, curvature = known["lag"] - period / 2, known["servo_curvature"]
    delay = known["dead_time"]
    if "lag" in learned and "dead_time" not in learned:
        # Split the lag so that the servo is as damped as at the start.
        ratio = prior.start[:, columns.CURVATURE] / prior.start[:, columns.LAG] ** 2
        lag = np.sqrt(np.maximum(whole**2 / 2 - curvature, 0.0) / (1 / 2 - ratio))
        delay = whole - np.maximum(lag, least[:, columns.LAG])
    delay = clip(delay, least[:, columns.DEAD_TIME], most[:, columns.DEAD_TIME])
    values[:, : columns.OFFSET] = np.transpose([
        delay,
        whole - delay,
        curvature - delay * (whole - delay / 2),
        known["servo_stiction"],
        known["servo_give"] * model.secant,
    ])  # fmt: skip
    values[:, columns.FRICTION] = np.transpose(
        [known["viscous_friction"], known["coulomb_friction"]]
    )
    values[:, model.layout.load] = np.transpose([known[name] for name in model.layout.links.names])
    return Model(model.layout, clip(values, *prior.bounds(values)))
