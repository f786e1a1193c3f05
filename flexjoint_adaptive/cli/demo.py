"""Track the paper's motion on a simulated qbmove while its stiffness changes, over real ROS 2.

The composite law and the paper's law run side by side, each with a simulator and a player.
Simulation time runs at real speed, but waits whenever the computer falls behind.
"""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from subprocess import Popen
from time import monotonic

from tqdm import tqdm

from flexjoint_adaptive.cli.pictures import check_picture
from flexjoint_adaptive.cli.processes import end, isolate, node_command, spawn
from flexjoint_adaptive.motion.paper import PERIOD
from flexjoint_adaptive.nodes.recorder import Trace, recording
from flexjoint_adaptive.nodes.startup import on_stop_signals
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.player import PAPER_PRESETS

# Each law's title and parameter files. The law's name is also its namespace.
RUNS = {
    "composite": ("composite law, no tuning", ["paper"]),
    "paper": ("paper's law, tuned", ["paper", "paper_tuned"]),
}
CYCLE = 2 * PERIOD  # [s]
PATIENCE = 60.0  # [s] without progress; a slow computer may need that to start the nodes
STALL = 2.0  # [s] A busy computer may stall the simulator this long; no robot is at stake.

Processes = dict[Path, "Popen[bytes]"]  # By their logs.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--cycles", type=int, default=2, help=f"of {CYCLE:g} s and one preset each (default: 2)"
    )
    parser.add_argument(
        "--output", type=Path, default=Path("out/demo.png"), help="default: out/demo.png"
    )


def run(args: argparse.Namespace) -> int:
    if not 1 <= args.cycles <= 100:
        raise ValueError(f"--cycles takes a whole number from 1 to 100, not {args.cycles}")
    check_picture(args.output)
    signals: list[int] = []
    on_stop_signals(lambda number, _: signals.append(number))
    isolate()
    print(f"Starting the nodes on this computer only, in ROS domain {os.environ['ROS_DOMAIN_ID']}")
    sys.stdout.flush()
    with _nodes() as (processes, start), recording(list(RUNS), CYCLE) as (traces, spin):
        start("simulator", lockstep=True)
        start("adaptive_controller", use_sim_time=True, state_timeout=STALL)
        _listen(traces, spin, processes, lambda: bool(signals))
        if not signals:
            start("trajectory_player", use_sim_time=True, cycles=args.cycles)
            _follow(traces, spin, processes, args.cycles * CYCLE, lambda: bool(signals))
    if signals:
        print("Stopped; all nodes have ended.")
        return 128 + signals[0]

    from flexjoint_adaptive.cli.demo_figure import draw  # Not while the nodes need the CPU.

    titled = {RUNS[law][0]: trace for law, trace in traces.items()}
    presets = [PAPER_PRESETS[cycle % len(PAPER_PRESETS)] for cycle in range(args.cycles)]
    print(_table(titled, presets))
    draw(titled, presets, args.output)
    print(f"Wrote {args.output}")
    return 0


@contextmanager
def _nodes() -> Iterator[tuple[Processes, Callable[..., None]]]:
    """The processes, and a function that starts a node of some kind for each law."""
    processes: Processes = {}

    def start(node: str, **parameters: object) -> None:
        for law, (_, names) in RUNS.items():
            own = {"law": law} if node == "adaptive_controller" else {}
            command = node_command(node, map(config_path, names), parameters | own, law)
            log = Path(folder, f"{law}.{node}")
            processes[log] = spawn([*command, "-r", "/clock:=clock"], log)

    with tempfile.TemporaryDirectory() as folder:
        os.environ["ROS_LOG_DIR"] = folder
        try:
            yield processes, start
        finally:
            end(list(processes.values()))


def _listen(
    traces: Mapping[str, Trace],
    spin: Callable[[], None],
    processes: Processes,
    stopped: Callable[[], bool],
) -> None:
    """Wait for every topic, or the figures would miss the first and worst second."""
    deadline = monotonic() + PATIENCE
    while not (stopped() or all(trace.complete for trace in traces.values())):
        spin()
        _check_nodes(processes, overdue=False)
        if monotonic() > deadline:
            raise TimeoutError(f"the nodes were not heard in {PATIENCE:g} s; is loopback blocked?")


def _follow(
    traces: Mapping[str, Trace],
    spin: Callable[[], None],
    processes: Processes,
    duration: float,
    stopped: Callable[[], bool],
) -> None:
    deadline, due = monotonic() + PATIENCE, 0.0
    bar = tqdm(
        total=duration,
        bar_format="{desc}{percentage:3.0f}% |{bar}| {n:.0f} of {total:.0f} s",
        mininterval=0.25 if sys.stderr.isatty() else 5.0,
        miniters=0,
    )
    with bar:
        while not (stopped() or all(trace.ended for trace in traces.values())):
            spin()
            if (now := monotonic()) < due:
                continue
            due = now + 0.1
            slowest = min(traces.values(), key=lambda trace: trace.elapsed)
            deadline = now + PATIENCE if slowest.elapsed > bar.n else deadline
            _check_nodes(processes, overdue=now > deadline)
            stage = f"cycle {slowest.cycles}" if slowest.cycles else "starting"
            bar.set_description(stage, refresh=False)
            bar.n = slowest.elapsed
            bar.update(0)
        if not stopped():
            bar.n = duration


def _check_nodes(processes: Processes, overdue: bool) -> None:
    for log, process in processes.items():
        code, is_player = process.poll(), log.suffix == ".trajectory_player"
        if code or (code == 0 and not is_player) or (overdue and is_player):
            what = "is overdue" if code is None else f"ended with code {code}"
            last_words = log.read_text(errors="replace").strip().rpartition("\n")[2]
            raise ChildProcessError(f"/{log.name.replace('.', '/')} {what}. {last_words}")


def _table(traces: Mapping[str, Trace], presets: list[float]) -> str:
    rows = [["cycle", "preset [rad]", *traces]]
    errors = zip(*(trace.rms_per_cycle("tracking_error") for trace in traces.values()), strict=True)
    for cycle, (preset, rms) in enumerate(zip(presets, errors, strict=True), start=1):
        rows.append([str(cycle), f"{preset:g}", *(f"{1e3 * error:.1f}" for error in rms)])
    lines = [
        "   ".join(cell.rjust(len(head)) for cell, head in zip(row, rows[0], strict=True))
        for row in rows
    ]
    return "\n".join(["", "RMS link error [mrad]", *lines, ""])
