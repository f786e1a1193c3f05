"""Run one node on one thread, from its arguments to a quiet exit.

A node module ends in `def main() -> None: run(MyNode)`. The node may have these members:

- `between_callbacks() -> float | None` is called after each wake-up of the executor, and returns
  the longest time [s] to wait for the next one: 0 while sliced work is left, None for no wish.
- `finished`, once true, ends the process as a signal would.
- `close()` is called once on the way out, while the node can still publish.
"""

from __future__ import annotations

import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import rclpy
from rclpy.context import Context
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.subscription import Subscription

from flexjoint_adaptive.nodes.common.arguments import initialise
from flexjoint_adaptive.nodes.startup import StartupError, executable_of, on_stop_signals
from flexjoint_adaptive.settings.parameter import ParameterError

__all__ = [
    "StartupError",
    "after_waiting_callbacks",
    "make_executor",
    "run",
    "serve",
    "take_waiting",
]

LONGEST_WAIT = 0.1  # [s] Python handles a signal only once the executor returns.


def make_executor(context: Context | None = None) -> Executor:
    """EventsExecutor where rclpy has it: it wakes sooner. It serves no guard conditions."""
    try:
        from rclpy.experimental.events_executor import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor(context=context)
    return EventsExecutor(context=context)


def serve(node: Node, executor: Executor, stopped: Callable[[], bool]) -> None:
    """Spin an executor that holds the node, until `stopped()` or the node has finished."""
    between_callbacks = getattr(node, "between_callbacks", lambda: None)
    wait = 0.0
    while not (stopped() or getattr(node, "finished", False)):
        executor.spin_once(timeout_sec=wait)
        wish = between_callbacks()
        wait = LONGEST_WAIT if wish is None else min(max(wish, 0.0), LONGEST_WAIT)


def after_waiting_callbacks(node: Node, callback: Callable[[], None]) -> None:
    """Call back once the executor has served all that is ready now.

    It takes two tasks in a row. EventsExecutor has one queue, which an action's request passes
    twice. SingleThreadedExecutor serves each ready entity once between two tasks, provided that
    its timeout stays the same: `between_callbacks` must return 0 meanwhile.
    """
    executor = node.executor
    assert executor is not None
    executor.create_task(lambda: executor.create_task(callback))


def take_waiting(subscription: Subscription) -> list[Any]:
    """Take the queued messages ahead of the executor: oldest first, and one queue's worth."""
    messages: list[Any] = []
    handle = subscription.handle
    with handle:
        while len(messages) < subscription.qos_profile.depth:
            taken = handle.take_message(subscription.msg_type, subscription.raw)
            if taken is None:
                break
            messages.append(taken[0])
    return messages


def run(make_node: Callable[[], Node], args: Sequence[str] | None = None) -> None:
    """Serve a node until SIGINT or SIGTERM. ParameterError and StartupError exit with one line."""
    received: list[int] = []
    on_stop_signals(lambda number, _: received.append(number))
    try:
        initialise(sys.argv if args is None else args)
        _live(make_node(), lambda: bool(received))
    except (ParameterError, StartupError) as error:
        _refuse(make_node, error)
    finally:
        # The interpreter puts the default handlers back as it exits, unless they are ignored.
        on_stop_signals(signal.SIG_IGN)
        rclpy.try_shutdown()


def _live(node: Node, stopped: Callable[[], bool]) -> None:
    executor = make_executor()
    executor.add_node(node)
    try:
        serve(node, executor, stopped)
    finally:
        getattr(node, "close", lambda: None)()
        executor.remove_node(node)
        executor.shutdown()
        node.destroy_node()


def _refuse(make_node: Any, error: Exception) -> NoReturn:
    module = make_node.__module__
    name = Path(sys.argv[0]).stem if module == "__main__" else executable_of(module)
    sys.exit(f"{name}: {' '.join(str(error).split())}")
