"""Run the hot path compiled where the installation could compile it, and from its source elsewhere.

setup.py hands the `HOT` modules to mypyc. The library is named after a digest of their source, so
an edit is never hidden by an old build. FLEXJOINT_COMPILED=0 also picks the source.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cache
from hashlib import sha256
from importlib.abc import MetaPathFinder
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mypy_extensions import mypyc_attr as mypyc_attr
else:

    def mypyc_attr(**_):
        """Only the compiler reads it, so running needs no mypy_extensions."""
        return lambda cls: cls


_FOLDER = Path(__file__).parent
_FILES = {
    "": "copyable",
    "_core.": "dormancy output tuning",
    "_core.law.feedback.": "joint_loop loop observer product rest",
    "_core.law.feedforward.": "joint_plan",
    "_core.law.model.": "joint_model state",
    "_core.law.signals.": "history sensors tape",
    "_core.safety.": "budget displaced fallback guard limiter means mistuning modes motor "
    "safety sender situation trim",
    "_core.sensing.": "channels intake jitter jumps latency merger repeats timebase unwrap",
    "_core.wiring.": "bound check monitor",
    "control.": "_motors",
    "motion.": "outline",
}
HOT = {
    f"{_FOLDER.name}.{folder}{name}": _FOLDER / f"{folder.replace('.', '/')}{name}.py"
    for folder, names in _FILES.items()
    for name in names.split()
}


def library() -> str:
    """The name of the library that holds the present source."""
    return f"_hot_{sha256(b''.join(map(Path.read_bytes, HOT.values()))).hexdigest()[:12]}"


@cache
def is_compiled() -> bool:
    built = _FOLDER / f"{library()}__mypyc{EXTENSION_SUFFIXES[0]}"
    return os.environ.get("FLEXJOINT_COMPILED") != "0" and built.exists()


class SourceFinder(MetaPathFinder):
    """Python would prefer any extension module to the source beside it."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in HOT and not is_compiled():
            return spec_from_file_location(name, HOT[name])
        return None
