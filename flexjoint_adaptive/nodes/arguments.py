"""Turn a bad command line into one line. rcl reports it in several, full of C source paths."""

from __future__ import annotations

import os
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

from flexjoint_adaptive.nodes.startup import StartupError
from flexjoint_adaptive.settings.files import read_parameters

USAGE = "--ros-args --params-file FILE -p name:=value"


def check_arguments(arguments: Sequence[str]) -> None:
    """Refuse unreadable parameter files, and arguments that rcl would silently pass over."""
    if {"-h", "--help"} & set(arguments):
        print(f"This node takes: {USAGE}\n`flexjoint reference` lists the parameters.")
        sys.exit(0)
    if len(arguments) > 1 and arguments[1] != "--ros-args":
        raise StartupError(f"'{arguments[1]}' must come after --ros-args, as in: {USAGE}")
    for option, path in pairwise(arguments):
        if option == "--params-file":
            try:
                read_parameters(path, "")
            except OSError as error:
                raise StartupError(f"cannot read {path}: {error.strerror}") from None


@contextmanager
def explained() -> Iterator[None]:
    """Hold back what rcl prints, and raise its failure as a StartupError."""
    with tempfile.TemporaryFile() as held:
        stderr = os.dup(2)
        os.dup2(held.fileno(), 2)
        try:
            yield
        except RuntimeError as error:
            cause = re.sub(r",? at \S+:\d+", "", str(error))
            if type(error).__name__ == "UnknownROSArgsError":
                cause = f"unknown arguments {cause}; use {USAGE}"
            raise StartupError(f"ROS cannot start: {cause}") from None
        finally:
            os.dup2(stderr, 2)
            os.close(stderr)
        held.seek(0)
        sys.stderr.write(held.read().decode(errors="replace"))
