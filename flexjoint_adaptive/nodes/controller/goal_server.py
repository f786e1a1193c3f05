"""rclpy's action server, without its two ways of holding up the setpoints."""

from __future__ import annotations

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from rclpy.action import ActionServer
from rclpy.action.server import ServerGoalHandle

# [s] The loop waits this long for the interpreter, each time that a library call has let go of it.
_SWITCH_INTERVAL = 5e-5


class GoalServer(ActionServer):
    """Builds each goal's message on a thread of its own: 10,000 points take dozens of periods.

    Meanwhile other callbacks run, so `count_stops` is asked when a goal comes, and its answer is
    in `stops_before` while the goal callback starts. A goal's execute callback runs when the goal
    has ended, instead of polling it until then.
    """

    def __init__(self, count_stops: Callable[[], int], *arguments: Any, **options: Any) -> None:
        self._reader = ThreadPoolExecutor(1)
        self._count_stops, self.stops_before = count_stops, 0
        super().__init__(*arguments, **options)

    def take_data(self) -> Any:
        if self._is_goal_request_ready:
            self._is_goal_request_ready = False
            self._reader.submit(self._read, self._node.executor, self._count_stops())
        return super().take_data()

    def notify_execute(self, goal_handle: ServerGoalHandle, execute_callback: Any) -> None:
        pass

    def conclude(self, handle: ServerGoalHandle, callback: Callable[[Any], Any]) -> None:
        super().notify_execute(handle, callback)

    def close(self) -> None:
        self._reader.shutdown(cancel_futures=True)

    def _read(self, executor: Any, stops: int) -> None:
        usual = sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_INTERVAL)
        try:
            taken = self._handle.take_goal_request(self._action_type.Impl.SendGoalService.Request)
        finally:
            sys.setswitchinterval(usual)
        if all(taken):
            executor.create_task(self._serve, taken, stops)

    async def _serve(self, taken: Any, stops: int) -> None:
        self.stops_before = stops
        await self.execute({"goal": taken})
