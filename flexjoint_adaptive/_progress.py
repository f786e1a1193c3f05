"""Progress bars for work that is often over too soon to need one."""

from __future__ import annotations

from inspect import signature
from typing import Any

from tqdm import tqdm

_DELAY = 1.0  # [s]


def delayed_bar(*arguments: Any, **options: Any) -> Any:
    """It shows only after a while. tqdm before 4.58 cannot wait, so it needs a terminal."""
    waits = "delay" in signature(tqdm.__init__).parameters
    return tqdm(*arguments, **options | ({"delay": _DELAY} if waits else {"disable": None}))
