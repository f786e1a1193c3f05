"""A command's node, whose calls wait for their answers."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import inf
from time import monotonic
from typing import Any

import rclpy
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_value_to_python

from flexjoint_adaptive.nodes.common.arguments import initialise
from flexjoint_adaptive.nodes.common.runtime import LONGEST_WAIT, make_executor
from flexjoint_adaptive.nodes.startup import StartupError, stop_signals_to

PATIENCE = 15.0  # [s] for a node to show, as DDS announces itself every 3 s, or to answer.
_RETRY = 1.0  # [s] An answer is lost if its server has yet to discover who asked.


class Interrupted(KeyboardInterrupt):
    """A signal came during a wait."""


class Session(Node):
    """Callbacks run only while it waits. A signal in `signals` ends a wait with `Interrupted`."""

    def __init__(self, name: str, patience: float = PATIENCE) -> None:
        super().__init__(name, start_parameter_services=False)
        self.patience, self.signals = patience, list[int]()
        self.check: Callable[[], None] = lambda: None
        """Called during each wait, which it may end by raising."""
        self._service_clients: dict[str, Any] = {}
        self._shielded = False

    def wait(self, done: Callable[[], Any], missing: Callable[[], str] | None = None) -> None:
        """With words for what is `missing`, it gives up once its patience is over."""
        assert self.executor is not None
        deadline = monotonic() + self.patience if missing else inf
        while not done():
            self.check()
            if self.signals and not self._shielded:
                raise Interrupted
            if missing and monotonic() > deadline:
                raise TimeoutError(f"{missing()}, after {self.patience:g} s")
            self.executor.spin_once(timeout_sec=LONGEST_WAIT)

    @contextmanager
    def shielded(self) -> Iterator[None]:
        """Within the block no signal ends a wait, so that a robot is left as it should be."""
        self._shielded = True
        try:
            yield
        finally:
            self._shielded = False

    def call(self, kind: Any, service: str, request: Any) -> Any:
        """The request may be sent more than once."""
        if service not in self._service_clients:
            self._service_clients[service] = self.create_client(kind, service)
        client, answers, due = self._service_clients[service], list[Any](), 0.0

        def answered() -> bool:
            nonlocal due
            if any(answer.done() for answer in answers):
                return True
            if monotonic() > due and client.service_is_ready():
                due = monotonic() + _RETRY
                answers.append(client.call_async(request))
            return False

        self.wait(answered, lambda: f"no answer from {client.srv_name}")
        return next(answer.result() for answer in answers if answer.done())

    def values(self, node: str, names: Sequence[str]) -> list[Any]:
        """Another node's parameters."""
        request = GetParameters.Request(names=list(names))
        values = self.call(GetParameters, f"{node}/get_parameters", request).values
        if len(values) != len(names):
            raise ValueError(f"{node} does not have the parameters {', '.join(names)}")
        return [parameter_value_to_python(value) for value in values]

    def change(self, node: str, values: Mapping[str, Any]) -> None:
        """Set all of these parameters of another node, or none."""
        changes = [Parameter(name, value=x).to_parameter_msg() for name, x in values.items()]
        request = SetParametersAtomically.Request(parameters=changes)
        answer = self.call(SetParametersAtomically, f"{node}/set_parameters_atomically", request)
        if not answer.result.successful:
            raise ValueError(f"{node} refused: {answer.result.reason}")


@contextmanager
def session(
    name: str, ros_arguments: Sequence[str] = (), patience: float = PATIENCE
) -> Iterator[Session]:
    """From ROS's start to its end. SIGINT, SIGTERM and SIGHUP are only noted meanwhile."""
    try:
        initialise([name, "--ros-args", *ros_arguments])
    except StartupError as error:
        raise ValueError(error) from None
    node, executor = Session(name, patience), make_executor()
    executor.add_node(node)
    try:
        with stop_signals_to(node.signals.append), _hangup_as_termination():
            yield node
    finally:
        executor.remove_node(node)
        executor.shutdown()
        node.destroy_node()
        rclpy.try_shutdown()


@contextmanager
def _hangup_as_termination() -> Iterator[None]:
    before = signal.signal(signal.SIGHUP, signal.getsignal(signal.SIGTERM))
    try:
        yield
    finally:
        signal.signal(signal.SIGHUP, before)
