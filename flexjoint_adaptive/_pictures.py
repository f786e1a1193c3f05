"""Write a figure to a file."""

from __future__ import annotations

from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

_TRUE_TYPE = 42  # Publishers refuse a PDF with Type 3 fonts, which are matplotlib's default.


def save(figure: Figure, path: Path, dpi: int = 100) -> None:
    with rc_context({"pdf.fonttype": _TRUE_TYPE}):
        figure.savefig(path, dpi=dpi)
