"""The driver's `~/enable_motors`. Setpoints keep flowing while its answer is awaited."""

from __future__ import annotations

from concurrent.futures import Future
from typing import Any

from rclpy.node import Node
from std_srvs.srv import SetBool

from flexjoint_adaptive.qbmove.chain import Chain

_POLL = 0.005  # [s] between looks at a switch that is under way: one cycle of the bus.


class MotorService:
    def __init__(self, node: Node, chain: Chain) -> None:
        self._node = node
        self._chain = chain
        self._waiting: list[tuple[bool, Future[list[str]], Any]] = []
        # EventsExecutor cannot await a service, so the answer is held back where it would be sent.
        service: Any = node.create_service(SetBool, "~/enable_motors", _echo)
        self._send, service.send_response = service.send_response, self._switch

    def answer(self) -> float | None:
        """Send the answers that are ready. Returns how soon [s] to call again, if at all."""
        while self._waiting and self._waiting[0][1].done():
            on, outcome, header = self._waiting.pop(0)
            faults = outcome.result()
            message = " | ".join(faults) or f"motors {'on' if on else 'off'}"
            self._node.get_logger().info(message)
            self._send(SetBool.Response(success=not faults, message=message), header)
        return _POLL if self._waiting else None

    def _switch(self, echo: SetBool.Response, header: Any) -> None:
        self._waiting.append((echo.success, self._chain.request_switch(echo.success), header))


def _echo(request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
    """Carries the request to `_switch`, which is handed only the response."""
    response.success = request.data
    return response
