"""Play a motion through real nodes, on this computer only, and record what happens."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from time import monotonic
from typing import Any, NamedTuple

from tqdm import tqdm

from flexjoint_adaptive.demo.recorder import Trace, recording
from flexjoint_adaptive.nodes.startup import on_stop_signals
from flexjoint_adaptive.player.paper import PERIOD
from flexjoint_adaptive.processes import Children, isolate, node_command
from flexjoint_adaptive.resources import config_path

CYCLE = 2 * PERIOD  # [s]
PATIENCE = 60.0  # [s] without progress; a slow computer may need that to start the nodes
STALL = 2.0  # [s] A busy computer may stall the simulator this long; no robot is at stake.

Processes = Children  # Its released name.


class Stage(NamedTuple):
    """A simulator, a controller and a player: shipped files, and more parameters by node.

    With parameters for a `relay`, that stands between the simulator and the others.
    """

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
    with Children() as children:
        os.environ["ROS_LOG_DIR"] = str(children.folder)
        start = partial(_start, children, stages)
        with recording(list(stages), CYCLE) as (traces, spin):
            start("simulator", lockstep=lockstep)
            start("adaptive_controller", use_sim_time=lockstep, state_timeout=STALL)
            _listen(traces, spin, children, lambda: bool(signals))
            if not signals:
                start("trajectory_player", use_sim_time=lockstep, cycles=cycles)
                _follow(traces, spin, children, cycles * CYCLE, lambda: bool(signals))
    if signals:
        print("Stopped; all nodes have ended.")
        raise SystemExit(128 + signals[0])
    return traces


def _start(children: Children, stages: Mapping[str, Stage], node: str, **parameters: Any) -> None:
    """Start a node of this kind on each stage."""
    for name, stage in stages.items():
        given = {**parameters, **stage.parameters.get(node, {})}
        namespace = name
        if node == "simulator" and "relay" in stage.parameters:
            namespace = f"/{name}/robot"
            relay = {**stage.parameters["relay"], "robot": namespace}
            children.start(f"/{name}/relay", node_command("relay", [], relay, name))
        command = node_command(node, map(config_path, stage.files), given, namespace)
        children.start(f"/{name}/{node}", [*command, "-r", "/clock:=clock"])


def _listen(
    traces: Mapping[str, Trace],
    spin: Callable[[], None],
    children: Children,
    stopped: Callable[[], bool],
) -> None:
    """Wait for every topic, or the figures would miss the first and worst second."""
    deadline = monotonic() + PATIENCE
    while not (stopped() or all(trace.complete for trace in traces.values())):
        spin()
        children.check()
        if monotonic() > deadline:
            raise TimeoutError(f"the nodes were not heard in {PATIENCE:g} s; is loopback blocked?")


def _follow(
    traces: Mapping[str, Trace],
    spin: Callable[[], None],
    children: Children,
    duration: float,
    stopped: Callable[[], bool],
) -> None:
    deadline, due = monotonic() + PATIENCE, 0.0
    players = {name: f"/{name}/trajectory_player" for name in traces}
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
            name, slowest = min(traces.items(), key=lambda pair: pair[1].elapsed)
            deadline = now + PATIENCE if slowest.elapsed > bar.n else deadline
            children.check(finite=players.values())
            if now > deadline:
                raise children.failure(players[name], "is overdue")
            stage = f"cycle {slowest.cycles}" if slowest.cycles else "starting"
            bar.set_description(stage, refresh=False)
            bar.n = slowest.elapsed
            bar.update(0)
        if not stopped():
            bar.n = duration
