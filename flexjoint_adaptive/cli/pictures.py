"""What the commands that draw a picture share."""

from __future__ import annotations

import os
from pathlib import Path


def check_picture(output: Path) -> None:
    """Refuse an `--output` that cannot be written, before a run is spent on it."""
    if output.suffix.lower() not in (".png", ".pdf", ".svg") or output.is_dir():
        raise ValueError(f"--output takes a file ending in .png, .pdf or .svg, not {output}")
    output.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(output if output.exists() else output.parent, os.W_OK):
        raise PermissionError(f"cannot write {output}; name another file with --output")
