"""Play a motion through real nodes, on this computer only, and record what happens."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from subprocess import Popen
from time import monotonic
from typing import Any, NamedTuple

from tqdm import tqdm

from flexjoint_adaptive.demo.recorder import Trace, recording
from flexjoint_adaptive.nodes.startup import on_stop_signals
from flexjoint_adaptive.player.paper import PERIOD
from flexjoint_adaptive.processes import end, isolate, node_command, spawn
from flexjoint_adaptive.resources import config_path

CYCLE = 2 * PERIOD  # [s]
PATIENCE = 60.0  # [s] without progress; a slow computer may need that to start the nodes
STALL = 2.0  # [s] A busy computer may stall the simulator this long; no robot is at stake.

Processes = dict[Path, "Popen[bytes]"]  # By their logs.


class Stage(NamedTuple):
    """A simulator, a controller and a player: shipped files, and more parameters by node."""

    files: Sequence[str]
    parameters: Mapping[str, Mapping[str, Any]]


def play(stages: Mapping[str, Stage], cycles: int, lockstep: bool) -> dict[str, Trace]:
    """Run the stages side by side, each in the namespace of its key.

    SIGINT and SIGTERM end the nodes, and then the program.
    """
    signals: list[int] = []
    on_stop_signals(lambda number, _: signals.append(number))
    isolate()
    domain = os.environ["ROS_DOMAIN_ID"]
    print(f"Starting the nodes on this computer only, in ROS domain {domain}", flush=True)
    with _nodes(stages) as (processes, start), recording(list(stages), CYCLE) as (traces, spin):
        start("simulator", lockstep=lockstep)
        start("adaptive_controller", use_sim_time=lockstep, state_timeout=STALL)
        _listen(traces, spin, processes, lambda: bool(signals))
        if not signals:
            start("trajectory_player", use_sim_time=lockstep, cycles=cycles)
            _follow(traces, spin, processes, cycles * CYCLE, lambda: bool(signals))
    if signals:
        print("Stopped; all nodes have ended.")
        raise SystemExit(128 + signals[0])
    return traces


@contextmanager
def _nodes(stages: Mapping[str, Stage]) -> Iterator[tuple[Processes, Callable[..., None]]]:
    """The processes, and a function that starts a node of some kind on each stage."""
    processes: Processes = {}

    def start(node: str, **parameters: object) -> None:
        for name, stage in stages.items():
            given = {**parameters, **stage.parameters.get(node, {})}
            command = node_command(node, map(config_path, stage.files), given, name)
            log = Path(folder, f"{name}.{node}")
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
