"""The few functions that a plant needs, for one number or for an array of rival runs at once."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Maths(NamedTuple):
    """`clip(x, bound)` keeps x within ±bound."""

    clip: Callable[[Any, Any], Any]
    sinh: Callable[[Any], Any]
    exp: Callable[[Any], Any]
    round: Callable[[Any], Any]
    cos: Callable[[Any], Any] = np.cos


SCALAR = Maths(
    lambda x, b: b if x > b else -b if x < -b else x, math.sinh, math.exp, round, math.cos
)
ARRAY = Maths(lambda x, b: np.minimum(np.maximum(x, -b), b), np.sinh, np.exp, np.rint)
