"""Load, save and reset what the controller has learned."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from flexjoint_adaptive.control.controller import Controller
from flexjoint_adaptive.execution import estimates
from flexjoint_adaptive.settings.parameter import ParameterError


class EstimateServices:
    """`~/save_estimates` and `~/reset_estimates`. `file_name` gives `estimates_file`."""

    def __init__(self, node: Node, controller: Controller, file_name: Callable[[], str]) -> None:
        self._node = node
        self._controller = controller
        self._file_name = file_name
        self._writer = ThreadPoolExecutor(1)  # A slow disk must not hold up the setpoints.
        if file_name():
            self._load(Path(file_name()).expanduser())
        own_group = MutuallyExclusiveCallbackGroup()
        node.create_service(Trigger, "~/save_estimates", self._save, callback_group=own_group)
        node.create_service(Trigger, "~/reset_estimates", self._reset)

    def _load(self, path: Path) -> None:
        try:
            if not path.exists():
                self._node.get_logger().info(f"no {path} yet: using the starting estimates")
                return
            estimates.load(path, self._controller)
        except (ValueError, OSError) as error:
            raise ParameterError(f"parameter 'estimates_file': {error}") from None
        self._node.get_logger().info(f"loaded the estimates from {path}")

    async def _save(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        if not self._file_name():
            response.message = "set the parameter 'estimates_file' first"
            return response
        done = Future(executor=self._node.executor)
        content = estimates.snapshot(self._controller)
        job = self._writer.submit(self._write, self._file_name(), content)
        job.add_done_callback(done.set_result)
        await done
        error = job.exception()
        response.success = error is None
        response.message = f"not saved: {error}" if error else f"saved to {job.result()}"
        return response

    def _write(self, name: str, content: dict[str, object]) -> Path:
        path = Path(name).expanduser().absolute()
        estimates.save(path, content, self._controller.joints)
        return path

    def _reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._controller.reset_estimates()
        response.success = True
        response.message = "back at the starting estimates; a saved file is left as it is"
        return response
