"""Change parameters while the node runs: a request applies whole or not at all."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rcl_interfaces.srv import SetParameters, SetParametersAtomically
from rclpy.node import Node
from rclpy.parameter import Parameter as RosParameter

from flexjoint_adaptive.settings.parameter import Parameter, ParameterError, expand, resolve

Values = dict[str, Any]


class LiveParameters:
    """Answers both services that set parameters, in place of rclpy.

    rclpy would apply a `ros2 param load` one name at a time, and refuse the read-only values of
    a dump although they change nothing. `check` completes new values or raises ParameterError;
    `apply` puts them to work.
    """

    def __init__(
        self,
        node: Node,
        table: Sequence[Parameter],
        values: Values,
        check: Callable[[Values], Values],
        apply: Callable[[Values], None],
    ) -> None:
        self.values = values
        self._node = node
        self._table = table
        self._rows = expand(table, values["joints"])
        self._check = check
        self._apply = apply
        for service in node.services:
            if service.srv_type in (SetParameters, SetParametersAtomically):
                service.callback = partial(self._answer, service.srv_type is SetParameters)

    def store(self, name: str, value: Any) -> None:
        """A value that has come by another way, and is checked and at work already."""
        if value != self.values[name]:
            self.values = {**self.values, name: value}
            self._node.set_parameters_atomically([RosParameter(name, value=value)])

    def _answer(self, one_each: bool, request: Any, response: Any) -> Any:
        try:
            self._change({p.name: RosParameter.from_parameter_msg(p) for p in request.parameters})
            result = SetParametersResult(successful=True)
        except ValueError as error:
            others = "; nothing was changed" if len(request.parameters) > 1 else ""
            result = SetParametersResult(successful=False, reason=f"{error}{others}")
        if one_each:
            response.results = [result] * len(request.parameters)
        else:
            response.result = result
        return response

    def _change(self, asked: dict[str, RosParameter]) -> None:
        changes = {}
        for name, parameter in asked.items():
            row = self._rows.get(name)
            if row is None:
                self._check_foreign(name, parameter.value)
                continue
            value = row.convert(name, parameter.value)
            if not row.live:
                _check_unchanged(name, value, self.values[name])
            elif value != self.values[name]:
                changes[name] = value
        if changes:
            self._commit(self._check({**self.values, **changes}), changes)

    def _commit(self, values: Values, changes: Values) -> None:
        stored = [RosParameter(name, value=values[name]) for name in changes]
        result = self._node.set_parameters_atomically(stored)
        if not result.successful:
            raise ParameterError(result.reason)
        self.values = values
        self._apply(values)

    def _check_foreign(self, name: str, value: Any) -> None:
        """ROS's own parameters, such as use_sim_time, may only be set to what they are."""
        if not self._node.has_parameter(name):
            resolve(self._table, {**self.values, name: value})  # It suggests a near name.
            raise ParameterError(f"unknown parameter '{name}'")
        _check_unchanged(name, value, self._node.get_parameter(name).value)


def _check_unchanged(name: str, new: Any, old: Any) -> None:
    """`ros2 param load` folds the lines of a text, such as a URDF, so its spacing may differ."""
    if isinstance(new, str) and isinstance(old, str):
        new, old = new.split(), old.split()
    if new != old:
        raise ParameterError(f"parameter '{name}' is read only at start-up; restart to change it")
