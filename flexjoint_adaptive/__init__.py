"""Adaptive link tracking for flexible joints with position-controlled motors."""

import sys
from typing import TYPE_CHECKING, Any

from flexjoint_adaptive.native import SourceFinder
from flexjoint_adaptive.renamed import Finder

if TYPE_CHECKING:
    from flexjoint_adaptive.tracker import Tracker

__all__ = ["Tracker"]

sys.meta_path[:0] = Finder(), SourceFinder()


def __getattr__(name: str) -> Any:
    """Import the interface only on demand: it takes a second, and commands start without it."""
    if name != "Tracker":
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    from flexjoint_adaptive.tracker import Tracker

    return Tracker
