"""rclpy's action server, without its ways of holding up the setpoints."""

from __future__ import annotations

import gc
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.action import ActionServer
from rclpy.action.server import ServerGoalHandle

from flexjoint_adaptive._core.reference.goals import Goals
from flexjoint_adaptive.nodes.controller._pacer import Pacer
from flexjoint_adaptive.slices import Work, in_slices


class GoalServer(ActionServer):
    """Builds each goal's message in slices of the `goals`' work: 10,000 points take 0.2 s.

    While the goal callback starts, `overtaken` tells whether a stop has come meanwhile. A goal's
    execute callback runs when the goal has ended, instead of polling it until then.
    """

    def __init__(self, goals: Goals, *arguments: Any, **options: Any) -> None:
        self._goals, self._undecided, self.overtaken = goals, 0, False
        super().__init__(*arguments, **options)
        self._pacer = Pacer(self._node)

    def take_data(self) -> Any:
        if self._is_goal_request_ready:
            self._is_goal_request_ready = False
            self._pacer.note_request()
            job = self._read(self._goals.stops)
            next(job)  # It takes the request, which would otherwise keep waking the executor.
            self._goals.arriving.jobs.append(job)
        return super().take_data()

    async def turn_to_answer(self) -> None:
        await self._pacer.turn(self._undecided)

    def notify_execute(self, goal_handle: ServerGoalHandle, execute_callback: Any) -> None:
        pass

    def conclude(self, handle: ServerGoalHandle, callback: Callable[[Any], Any]) -> None:
        super().notify_execute(handle, callback)

    def _read(self, stops: int) -> Work[None]:
        self._undecided += 1
        gc.disable()  # Until the points are freed again. A collection would walk them all.
        request = self._action_type.Impl.SendGoalService.Request
        taken = yield from in_slices(partial(self._handle.take_goal_request, request))
        yield  # Until its turn.
        assert self._node.executor
        self._node.executor.create_task(self._serve, taken, stops)

    async def _serve(self, taken: Any, stops: int) -> None:
        self.overtaken = stops != self._goals.stops
        try:
            await self.execute({"goal": taken} if all(taken) else {})
        finally:
            self._undecided -= 1
            if not self._undecided:
                gc.enable()
