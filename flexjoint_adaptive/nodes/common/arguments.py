"""Turn a bad command line into one line. rcl reports it in several, full of C source paths."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from itertools import pairwise

import rclpy
from rclpy.signals import SignalHandlerOptions

from flexjoint_adaptive.nodes.startup import StartupError
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.stderr import captured_stderr

USAGE = "--ros-args --params-file FILE -p name:=value"


def initialise(arguments: Sequence[str]) -> None:
    """`rclpy.init`, without its signal handlers."""
    if {"-h", "--help"} & set(arguments):
        print(f"This node takes: {USAGE}\n`flexjoint reference` lists the parameters.")
        sys.exit(0)
    if len(arguments) > 1 and arguments[1] != "--ros-args":  # rcl would pass over it in silence.
        raise StartupError(f"'{arguments[1]}' must come after --ros-args, as in: {USAGE}")
    try:
        with captured_stderr() as said:
            rclpy.init(args=list(arguments), signal_handler_options=SignalHandlerOptions.NO)
            warnings = said()
    except RuntimeError as error:
        raise StartupError(_cause(error, arguments)) from None
    sys.stderr.write(warnings)


def _cause(error: RuntimeError, arguments: Sequence[str]) -> str:
    """Our reader words a file's faults better, but rcl alone decides what is one."""
    said = re.sub(r",? at \S+:\d+", "", str(error))
    if type(error).__name__ == "UnknownROSArgsError":
        return f"unknown arguments {said}; use {USAGE}"
    for option, path in pairwise(arguments):
        if option == "--params-file" and f"{option} {path}'" in said:
            try:
                read_parameters(path, "")
            except OSError as unreadable:
                return f"cannot read {path}: {unreadable.strerror}"
            except ValueError as fault:
                return str(fault)
    return f"ROS cannot start: {said}"
