"""Adaptive link tracking for flexible joints with position-controlled motors."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from flexjoint_adaptive.native import SourceFinder
from flexjoint_adaptive.renamed import Finder

if TYPE_CHECKING:
    from flexjoint_adaptive._calibrator import Calibrator
    from flexjoint_adaptive._core.reference.goal import Goal, Outcome
    from flexjoint_adaptive.control._event import Event
    from flexjoint_adaptive.tracker import Tracker

__all__ = ["Calibrator", "Event", "Goal", "Outcome", "Tracker"]

sys.meta_path[:0] = Finder(), SourceFinder()


def __getattr__(name: str) -> Any:
    """Import the interface only on demand: it takes a second, and commands start without it."""
    if name not in __all__:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    module = "_calibrator" if name == "Calibrator" else "tracker"
    return getattr(import_module(f"{__name__}.{module}"), name)
