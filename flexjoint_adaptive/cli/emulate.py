"""Emulate qbmoves, an arm of them or an SO-101 on a pseudo-terminal until interrupted.

The first line printed is the port.
"""

from __future__ import annotations

import argparse
import signal
import sys
from pathlib import Path

from flexjoint_adaptive.resources import find_config
from flexjoint_adaptive.sim.emulator._qbarm import arm_devices
from flexjoint_adaptive.sim.emulator.memory import FIRMWARES, Memory
from flexjoint_adaptive.sim.emulator.qbmove import EmulatedQbmove
from flexjoint_adaptive.sim.emulator.terminal import Device, Emulator
from flexjoint_adaptive.sim.emulator.wire import FAULTS
from flexjoint_adaptive.sim.plant import Plant, PlantFigures

# Option: default, lowest, highest, meaning.
_FIGURES = {
    "position": (0.0, -2.8, 2.8, "the shaft's starting angle [rad]"),
    "preset": (0.5, 0.0, 0.8, "the starting stiffness preset [rad]"),
    "inertia": (PlantFigures().inertia, 0.001, 10.0, "the link's inertia [kg m²]"),
    "reply_time": (0.0, 0.0, 1.0, "the time that each reply takes [s]"),
}
_OF_ONE_LINK = ("position", "preset", "inertia")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    robots = parser.add_mutually_exclusive_group()
    robots.add_argument(
        "--robot",
        metavar="PARAMS",
        help="the arm of qbmoves in this parameter file, or in a shipped one such as qbarm",
    )
    robots.add_argument(
        "--so101",
        type=Path,
        metavar="FILE",
        help="an SO-101 follower in the qbmoves' place; its calibration for LeRobot goes to FILE",
    )
    parser.add_argument("--ids", type=int, nargs="+", default=[1], help="one per device (1)")
    parser.add_argument("--firmware", choices=FIRMWARES, default="6.1.6", help="(6.1.6)")
    parser.add_argument("--link", type=Path, metavar="PATH", help="also keep a symlink here")
    for name, (default, _, _, meaning) in _FIGURES.items():
        parser.add_argument(
            _option(name), type=float, default=default, help=f"{meaning} ({default})"
        )
    parser.add_argument(
        "--fault",
        action="append",
        default=[],
        metavar="KIND=SHARE",
        help=f"spoil this share of the replies, as in corrupt=0.05; kinds: {', '.join(FAULTS)}",
    )


def run(args: argparse.Namespace) -> int:
    fault_rates, calibration = _fault_rates(args.fault), vars(args).get("so101")
    devices = [_so101(calibration)] if calibration else _devices(args)
    received: list[int] = []
    stops = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    for number in stops:
        signal.signal(number, lambda number, _: received.append(number))
    emulator = Emulator(devices, args.link, args.reply_time, fault_rates)
    try:
        print(emulator.terminal, flush=True)
        hint = f"--robot.port={emulator.path}" if calibration else f"flexjoint scan {emulator.path}"
        print(f"Try: {hint}   (Ctrl-C ends this)", file=sys.stderr)
        emulator.serve(lambda: bool(received))
    finally:
        for number in stops:  # A second signal must not interrupt the exit.
            signal.signal(number, signal.SIG_IGN)
        emulator.unplug()
    return 0


def _so101(calibration: Path) -> Device:
    from flexjoint_adaptive.sim.emulator._so101 import Follower  # It needs MuJoCo.

    arm = Follower()
    arm.write_calibration(calibration)
    return arm


def _devices(args: argparse.Namespace) -> list[Device]:
    for name, (_, low, high, _) in _FIGURES.items():
        if not low <= getattr(args, name) <= high:
            raise ValueError(
                f"{_option(name)} takes {low:g} to {high:g}, not {getattr(args, name)}"
            )
    if len(set(args.ids)) < len(args.ids) or not all(1 <= number <= 255 for number in args.ids):
        raise ValueError(f"--ids takes distinct numbers from 1 to 255, not {args.ids}")
    if robot := vars(args).get("robot"):
        usual = {"ids": [1]} | {name: _FIGURES[name][0] for name in _OF_ONE_LINK}
        if given := [_option(name) for name in usual if getattr(args, name) != usual[name]]:
            raise ValueError(f"with --robot, the file sets what {' and '.join(given)} would")
        return [*arm_devices(find_config(robot), FIRMWARES[args.firmware])]
    figures = PlantFigures(inertia=args.inertia)
    return [
        EmulatedQbmove(
            Memory(number, FIRMWARES[args.firmware]), Plant(figures, args.position, args.preset)
        )
        for number in args.ids
    ]


def _fault_rates(words: list[str]) -> dict[str, float]:
    try:
        rates = {kind: float(share) for kind, share in (word.split("=") for word in words)}
        fit = all(kind in FAULTS and share >= 0 for kind, share in rates.items())
        if fit and sum(rates.values()) <= 1:
            return rates
    except ValueError:
        pass
    raise ValueError(
        f"--fault takes KIND=SHARE, with shares that add up to 1 at most, not {' '.join(words)}; "
        f"the kinds are {', '.join(FAULTS)}"
    )


def _option(name: str) -> str:
    return "--" + name.replace("_", "-")
