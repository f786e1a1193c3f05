"""Measure the rate at which the driver serves emulated qbmoves, while setpoints stream to all."""

from __future__ import annotations

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from flexjoint_adaptive.cli.processes import end, isolate, node_command, spawn
from flexjoint_adaptive.settings.driver import MOST_DEVICES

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


def run(args: argparse.Namespace) -> int:
    if not 0.5 <= args.seconds <= 3600:
        raise ValueError(f"--seconds takes 0.5 to 3600, not {args.seconds}")
    isolate()
    print("devices  reply [ms]  rate [Hz]  of set rate  99% of gaps under [periods]")
    for devices in args.devices:
        for reply_time in args.reply_times:
            with tempfile.TemporaryDirectory() as folder:
                stamps = _measure(Path(folder), devices, reply_time, args.rate, args.seconds)
            slowest = min(stamps, key=len)
            gaps = np.diff(slowest)
            rate = 1 / gaps.mean()
            print(
                f"{devices:7}  {reply_time * 1000:10.1f}  {rate:9.1f}  {rate / args.rate:11.3f}  "
                f"{np.percentile(gaps, 99) * args.rate:27.2f}",
                flush=True,
            )
    return 0


def _measure(
    folder: Path, devices: int, reply_time: float, rate: float, seconds: float
) -> list[list[float]]:
    """Each device's stamps, with emulator, driver and load as three processes."""
    from flexjoint_adaptive.nodes.bus_load import record_stamps

    ids = [str(number) for number in range(1, devices + 1)]
    joints = [f"qbmove{number}_shaft_joint" for number in ids]
    port, logs = folder / "port", [folder / "emulator.log", folder / "driver.log"]
    emulate = ["emulate", "--link", str(port), f"--reply-time={reply_time}", "--ids", *ids]
    deadline = time.monotonic() + _PATIENCE + seconds
    processes = [spawn([sys.executable, "-c", _FLEXJOINT, *emulate], logs[0])]

    def given_up() -> bool:
        return time.monotonic() > deadline or any(p.poll() is not None for p in processes)

    try:
        while not (port.exists() or given_up()):
            time.sleep(0.01)
        parameters = {"port": port, "joints": joints, "rate": rate}
        processes.append(spawn(node_command("qbmove_driver", (), parameters), logs[1]))
        stamps = list(record_stamps(joints, seconds, given_up).values())
        ended = [log for log, p in zip(logs, processes, strict=True) if p.poll() is not None]
    finally:
        end(processes[::-1])
    if ended or min(map(len, stamps)) < 2:
        raise OSError(f"the run failed: {(ended or logs[1:])[0].read_text() or 'no states came'}")
    return stamps
