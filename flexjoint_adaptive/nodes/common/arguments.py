"""Turn a bad command line into one line. rcl reports it in several, full of C source paths."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import rclpy
from rclpy.signals import SignalHandlerOptions

from flexjoint_adaptive.nodes.startup import StartupError
from flexjoint_adaptive.settings.files import (
    EVERY_NODE,
    node_of,
    parameter_text,
    read_parameters,
    read_sections,
)
from flexjoint_adaptive.settings.parameter import ParameterError
from flexjoint_adaptive.stderr import captured_stderr

USAGE = "--ros-args --params-file FILE -p name:=value"
SHARED: set[str] = set()
"""The keys that this process's parameter files give to every node at once."""


def initialise(arguments: Sequence[str]) -> None:
    """`rclpy.init`, without its signal handlers."""
    if {"-h", "--help"} & set(arguments):
        print(f"This node takes: {USAGE}\n`flexjoint reference` lists the parameters.")
        sys.exit(0)
    if len(arguments) > 1 and arguments[1] != "--ros-args":  # rcl would pass over it in silence.
        raise StartupError(f"'{arguments[1]}' must come after --ros-args, as in: {USAGE}")
    try:
        with TemporaryDirectory() as folder, captured_stderr() as said:
            plain = _with_plain_files(arguments, Path(folder))
            rclpy.init(args=plain, signal_handler_options=SignalHandlerOptions.NO)
            warnings = said()
            _note_shared(plain)
    except RuntimeError as error:
        raise StartupError(_cause(error, arguments, plain)) from None
    sys.stderr.write(warnings)


def _note_shared(arguments: Sequence[str]) -> None:
    """rclpy tells a node its values, but not the section that they stood in."""
    SHARED.clear()
    for option, path in pairwise(arguments):
        with suppress(ParameterError):  # rcl alone decides what is a file.
            for section, values in read_sections(path).items() if option == "--params-file" else ():
                SHARED.update(values if node_of(section) in EVERY_NODE else ())


def _with_plain_files(arguments: Sequence[str], folder: Path) -> list[str]:
    """rcl takes only UTF-8, and any size. Files in another encoding are copied into `folder`."""
    plain = list(arguments)
    for index, (option, path) in enumerate(pairwise(arguments), start=1):
        if option == "--params-file":
            try:
                data = parameter_text(path).encode()
            except OSError as error:
                raise ParameterError(f"cannot read {path}: {error.strerror}") from None
            if not Path(path).is_file() or data != Path(path).read_bytes():
                plain[index] = str(folder / f"{index}.yaml")
                Path(plain[index]).write_bytes(data)
    return plain


def _cause(error: RuntimeError, arguments: Sequence[str], plain: Sequence[str]) -> str:
    """Our reader words a file's faults better, but rcl alone decides what is one."""
    said = re.sub(r",? at \S+:\d+", "", str(error))
    if type(error).__name__ == "UnknownROSArgsError":
        return f"unknown arguments {said}; use {USAGE}"
    for path, given in zip(arguments, plain, strict=True):
        if f"--params-file {given}'" in said:
            said = said.replace(given, path)
            try:
                read_parameters(path, "")
            except ValueError as fault:
                return str(fault)
    return f"ROS cannot start: {said}"
