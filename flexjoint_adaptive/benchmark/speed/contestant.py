"""Round trips, CPU and memory of node processes. The last two are read from Linux's /proc."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from itertools import count, pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from flexjoint_adaptive.benchmark.speed.cases import DONE, Case, duration, swing, waypoints
from flexjoint_adaptive.processes import Children, node_command
from flexjoint_adaptive.resources import config_path

if TYPE_CHECKING:
    from flexjoint_adaptive.benchmark.speed.stopwatch import Stopwatch

WARM_UP = 0.5  # s
_WAKING = 0.2  # s
PATIENCE = 60.0  # s for a client to start
_numbers = count()


@dataclass
class Contestant:
    """One node process, and what has been measured of it."""

    pid: int
    stopwatch: Stopwatch
    joints: int
    trips: list[float] = field(default_factory=list)  # [s]
    periods: int = 0
    missed: int = 0
    cpu: float = 0.0  # [s]

    def race(self, seconds: float, swings: bool = False) -> None:
        """Measure round trips for half of this time, and missed periods and CPU for the rest.

        If it `swings`, the robot moves throughout, and has come to rest afterwards.
        """
        watch = self.stopwatch
        watch.round_trips(min(_WAKING, seconds / 4))  # Caches are cold after the other's turn.
        if swings:
            self.start_swinging(seconds)
        self.trips += watch.round_trips(seconds / 2)
        before = self._cpu_time()
        arrivals = watch.run_free(seconds / 2)
        self.cpu += self._cpu_time() - before
        periods = round(seconds / 2 / watch.period)
        skipped = sum(max(round((b - a) / watch.period) - 1, 0) for a, b in pairwise(arrivals))
        self.periods += periods
        self.missed += min(max(skipped, periods - len(arrivals)), periods)
        if swings:
            watch.run_free(duration(seconds) - seconds + _WAKING)

    def longest_gap(self, seconds: float) -> float:
        """Between two answers, in periods."""
        arrivals = self.stopwatch.run_free(seconds)
        return max(b - a for a, b in pairwise(arrivals)) / self.stopwatch.period

    @contextmanager
    def serving(self, task: str) -> Iterator[None]:
        """A client with this task, from when it has first been served."""
        watch, deadline = self.stopwatch, time.monotonic() + PATIENCE
        parameters = {"task": task, "joints": watch.joints}
        with Children() as children:
            children.start("client", node_command("client", [], parameters, watch.get_namespace()))
            while not any(DONE in line for line in children.log("client")):
                watch.run_free(WARM_UP)
                if children.any_ended or time.monotonic() > deadline:
                    raise children.failure("client", "was not served")
            yield
            children.check()

    def start_swinging(self, seconds: float) -> None:
        """Have a controller track for this long, so that it never gets by with holding."""
        self.stopwatch.follow(*waypoints(seconds, self.joints))

    def stream(self, seconds: float) -> None:
        """Run unpaced for `seconds` of the states' clock, with a new point every ten states."""
        watch = self.stopwatch
        for step in range(round(seconds / watch.period)):
            if step % 10 == 0:
                fade = min(watch.time / 30.0, 1.0)
                (point,) = swing([watch.time], self.joints)
                watch.follow([0.2], [[fade * angle for angle in point]])
            watch.step()

    def memory(self) -> float:
        """Resident [MB]."""
        pages = int(Path(f"/proc/{self.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 1e6

    def _cpu_time(self) -> float:
        """Of all its threads. `stat` would count in steps of 10 ms."""
        threads = Path(f"/proc/{self.pid}/task").glob("*/schedstat")
        return 1e-9 * sum(int(thread.read_text().split()[0]) for thread in threads)


@contextmanager
def started(node: str, case: Case) -> Iterator[Contestant]:
    """`echo` or `adaptive_controller` in a namespace of its own, once it answers."""
    from flexjoint_adaptive.benchmark.speed.stopwatch import Stopwatch

    given, namespace = case.given(), f"/speed_{os.getpid()}_{next(_numbers)}"
    joints = given["joints"]
    motors = [motor for joint in joints for motor in given[f"motors.{joint}"]]
    if node == "echo":
        command = node_command(node, [], {"count": len(joints)}, namespace)
    else:  # The states rest during the echo's rounds.
        parameters = {"rate": case.rate, "state_timeout": 60.0}
        command = node_command(node, [config_path(case.config)], parameters, namespace)
    stopwatch = Stopwatch(namespace, joints, motors, case.rig(), case.rate)
    with Children() as children, closing(stopwatch):
        pid = children.start(node, command)
        if not stopwatch.connect(lambda: not children.any_ended):
            raise children.failure(node, "does not answer")
        yield Contestant(pid, stopwatch, len(joints))
        lines = children.log(node)
        if trouble := [line for line in lines if "[ERROR]" in line or "refused" in line]:
            raise OSError(f"{node} did not run cleanly, so its figures are void: {trouble[0]}")
