"""Measure the rate at which the driver serves emulated qbmoves, while setpoints stream to all."""

from __future__ import annotations

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from subprocess import Popen
from typing import Any

import numpy as np

from flexjoint_adaptive.processes import end, isolate, node_command, spawn
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.driver import MOST_DEVICES

Nodes = Mapping[str, Mapping[str, Any]]  # Each node's parameters, by its name.

_PATIENCE = 30.0  # [s] for the processes to start.
_FLEXJOINT = "from flexjoint_adaptive.cli.main import main; raise SystemExit(main())"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--devices",
        type=int,
        nargs="+",
        choices=range(1, MOST_DEVICES + 1),
        default=[1, MOST_DEVICES],
        help="devices on the port, one run each (1 5)",
    )
    parser.add_argument(
        "--reply-times",
        type=float,
        nargs="+",
        default=[0.0, 0.0005, 0.001],
        metavar="SECONDS",
        help="the time that an emulated reply takes, one run each (0 0.0005 0.001)",
    )
    parser.add_argument("--rate", type=float, default=200.0, help="the driver's rate [Hz] (200)")
    parser.add_argument("--seconds", type=float, default=5.0, help="the length of a run (5)")
    parser.add_argument(
        "--tracking",
        action="store_true",
        help="instead, track the paper's motion through one device for 26 s, and report the error",
    )


def run(args: argparse.Namespace) -> int:
    if not 0.5 <= args.seconds <= 3600:
        raise ValueError(f"--seconds takes 0.5 to 3600, not {args.seconds}")
    isolate()
    if args.tracking:
        _report_tracking(args.rate)
        return 0
    print("devices  reply [ms]  rate [Hz]  of set rate  99% of gaps under [periods]", flush=True)
    for devices in args.devices:
        for reply_time in args.reply_times:
            gaps = _gaps(devices, reply_time, args.rate, args.seconds)
            rate = 1 / gaps.mean()
            print(
                f"{devices:7}  {reply_time * 1000:10.1f}  {rate:9.1f}  {rate / args.rate:11.3f}  "
                f"{np.percentile(gaps, 99) * args.rate:27.2f}",
                flush=True,
            )
    return 0


def _gaps(devices: int, reply_time: float, rate: float, seconds: float) -> np.ndarray:
    """The times [s] between the readings of the device that was read least often."""
    from flexjoint_adaptive.benchmark.bus.load import BusLoad, record

    joints = [f"qbmove{number}_shaft_joint" for number in range(1, devices + 1)]
    nodes = {"qbmove_driver": {"joints": joints, "rate": rate}}
    with _running(devices, reply_time, nodes, seconds) as ended:
        stamps = record(lambda: BusLoad(joints, seconds), ended).stamps
    fewest = min(stamps.values(), key=len)
    if len(fewest) < 2:
        raise OSError("a device was not read twice; try a shorter reply time or an idle computer")
    return np.diff(fewest)


def _report_tracking(rate: float) -> None:
    from flexjoint_adaptive.benchmark.bus.load import ErrorLog, record

    nodes: Nodes = {
        "qbmove_driver": {"rate": rate},
        "adaptive_controller": {"rate": rate},
        "trajectory_player": {"cycles": 2, "send_presets": False},
    }
    print("Tracking for 26 s...", file=sys.stderr)
    with _running(1, 0.0, nodes, 30.0, [config_path("qbmove")]) as ended:
        errors = 1000 * np.array(record(ErrorLog, ended).errors)
    if len(errors) < 2:
        raise OSError("the controller reported no motion")
    for name, half in zip(("first", "second"), np.array_split(errors, 2), strict=True):
        rms, worst = np.sqrt(np.mean(half**2)), np.abs(half).max()
        print(f"{name:6} cycle: {rms:.2f} mrad RMS, {worst:.1f} mrad at worst")


@contextmanager
def _running(
    devices: int, reply_time: float, nodes: Nodes, seconds: float, files: Sequence[Path] = ()
) -> Iterator[Callable[[], bool]]:
    """The emulator and the nodes as processes. Yields a test for whether the run has ended."""
    deadline = time.monotonic() + _PATIENCE + seconds
    processes: dict[Path, Popen[bytes]] = {}

    def ended() -> bool:
        return time.monotonic() > deadline or any(p.poll() is not None for p in processes.values())

    with tempfile.TemporaryDirectory() as folder:
        port, log = Path(folder, "port"), Path(folder, "emulator.log")
        ids = map(str, range(1, devices + 1))
        emulate = ["emulate", "--link", str(port), f"--reply-time={reply_time}", "--ids", *ids]
        try:
            processes[log] = spawn([sys.executable, "-c", _FLEXJOINT, *emulate], log)
            while not (port.exists() or ended()):
                time.sleep(0.01)
            for name, given in nodes.items():
                parameters = {**given, "port": port} if name == "qbmove_driver" else given
                log = Path(folder, f"{name}.log")
                processes[log] = spawn(node_command(name, files, parameters), log)
            yield ended
            for log, process in processes.items():
                if process.poll():
                    raise OSError(f"the run failed: {log.read_text()}")
        finally:
            end(list(processes.values())[::-1])
