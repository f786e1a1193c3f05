"""The driver behind emulated devices: the rate of its readings, and the error of a link."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from flexjoint_adaptive.processes import Children, node_command
from flexjoint_adaptive.resources import config_path

Nodes = Mapping[str, Mapping[str, Any]]  # Each node's parameters, by its name.

_PATIENCE = 30.0  # [s] for the processes to start.


def report_rates(
    counts: Sequence[int], reply_times: Sequence[float], wanted: float, seconds: float
) -> None:
    print("devices  reply [ms]  rate [Hz]  of set rate  99% of gaps under [periods]", flush=True)
    for devices in counts:
        for reply_time in reply_times:
            gaps = _gaps(devices, reply_time, wanted, seconds)
            rate = 1 / gaps.mean()
            print(
                f"{devices:7}  {reply_time * 1000:10.1f}  {rate:9.1f}  {rate / wanted:11.3f}  "
                f"{np.percentile(gaps, 99) * wanted:27.2f}",
                flush=True,
            )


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


def report_tracking(rate: float) -> None:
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
    with Children() as children:

        def ended() -> bool:
            return time.monotonic() > deadline or children.any_ended

        port, ids = children.folder / "port", map(str, range(1, devices + 1))
        emulate = ["emulate", "--link", str(port), f"--reply-time={reply_time}", "--ids", *ids]
        children.start("emulator", [sys.executable, "-m", "flexjoint_adaptive.cli", *emulate])
        while not (port.exists() or ended()):
            time.sleep(0.01)
        for name, given in nodes.items():
            parameters = {**given, "port": port} if name == "qbmove_driver" else given
            children.start(name, node_command(name, files, parameters))
        yield ended
        children.check(finite=["trajectory_player"])
