"""Load, save and reset what the controller has learned."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from rclpy.node import Node
from std_srvs.srv import Trigger

from flexjoint_adaptive._core.controller import Controller
from flexjoint_adaptive.execution import estimates
from flexjoint_adaptive.settings.parameter import ParameterError


class EstimateServices:
    """`~/save_estimates`, `~/reset_estimates`, `~/take_load`. `file_name` gives the file."""

    def __init__(self, node: Node, controller: Controller, file_name: Callable[[], str]) -> None:
        self._node = node
        self._controller = controller
        self._file_name = file_name
        self._writer = ThreadPoolExecutor(1)  # A slow disk must not hold up the setpoints.
        if file_name():
            self._load(Path(os.path.expanduser(file_name())))
        # EventsExecutor cannot await a service, so the answer is held back where it would be sent.
        save: Any = node.create_service(Trigger, "~/save_estimates", lambda _, reply: reply)
        self._answer, save.send_response = save.send_response, self._save_and_answer
        node.create_service(Trigger, "~/reset_estimates", self._reset)
        if controller.law.senses_torque:
            node.create_service(Trigger, "~/take_load", self._take_load)

    def _load(self, path: Path) -> None:
        try:
            if not path.exists():
                self._node.get_logger().info(f"no {path} yet: using the starting estimates")
                return
            estimates.load(path, self._controller)
        except (ValueError, OSError) as error:
            raise ParameterError(f"parameter 'estimates_file': {error}") from None
        self._node.get_logger().info(f"loaded the estimates from {path}")

    def _save_and_answer(self, response: Trigger.Response, header: Any) -> None:
        name, content = self._file_name(), estimates.snapshot(self._controller)
        self._writer.submit(lambda: self._answer(self._write(name, content, response), header))

    def _write(
        self, name: str, content: dict[str, Any], response: Trigger.Response
    ) -> Trigger.Response:
        try:
            if not name:
                raise ValueError("set the parameter 'estimates_file' first")
            path = Path(os.path.expanduser(name)).absolute()
            estimates.save(path, content, self._controller.joints)
            response.success, response.message = True, f"saved to {path}"
        except (ValueError, OSError, RuntimeError) as error:
            response.message = f"not saved: {error}"
        return response

    def _reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._controller.reset_estimates()
        response.success = True
        response.message = "back at the starting estimates; a saved file is left as it is"
        return response

    def _take_load(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        pairs = zip(self._controller.joints, self._controller.law.external_torque, strict=True)
        taken = ", ".join(f"{joint.name} {torque:+.3g} Nm" for joint, torque in pairs)
        self._controller.take_load()
        response.success, response.message = True, f"taken as the load: {taken}"
        return response
