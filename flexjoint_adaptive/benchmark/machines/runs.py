"""Run a machine behind the supervisor, as the node would, and again with no controller."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from flexjoint_adaptive._core.reference.goal import Goal, Reading
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.execution.supervisor import Supervisor
from flexjoint_adaptive.motion.request import Request
from flexjoint_adaptive.settings import controller, execution
from flexjoint_adaptive.sim.machine import Machine, State

DURATION = 20.0  # [s]
SETTLING = 8.0  # [s] at the start that the RMS error leaves out.
_WAIT = 0.5  # [s] for which the controller holds before it is given the motion.
_EPOCH = 100.0  # [s] The clock's reading when the motion begins; a stamp of zero means none.
_SPACING = 0.05  # [s] between the trajectory's points.
_TAIL = 2.0  # [s] of trajectory beyond the run, so that its final stop stays out of the figures.


class Errors(NamedTuple):
    """The worst joint's RMS error once settled, and the peak of the whole run [rad]."""

    rms: float
    peak: float


class Result(NamedTuple):
    """`fault` is the last fault or refusal, if there was one."""

    ours: Errors
    direct: Errors
    fault: str


def named_angles(told: Mapping[str, Any], state: State) -> dict[str, float]:
    """The links, and those motors that the owner has named."""
    angles: dict[str, float] = {}
    for joint, link, motors in zip(told["joints"], *state[1:], strict=True):
        names = told.get(f"motors.{joint}") or ()
        angles |= {joint: link, **dict(zip(names, motors, strict=False))}
    return angles


class Autopilot:
    """Feeds a supervisor with states, and with the motion as one goal, stamped 0 for now.

    With a `duration` of None there is no goal. An `awaited` one is held to its tolerances.
    """

    def __init__(self, machine: Machine, duration: float | None, awaited: bool = False) -> None:
        values = controller.complete(machine.told, execution.TABLE)
        self.controller = controller.build_controller(values)
        self.supervisor = Supervisor(self.controller, values["state_timeout"], lambda *_: None)
        self.supervisor.activate()
        self._machine, self._duration, self._awaited = machine, duration, awaited
        self._tolerances = execution.tolerances(values)

    @property
    def next_due(self) -> float:
        return self.supervisor.next_due - _EPOCH + 1e-9

    def wake(self, time: float) -> Vector | None:
        """As the node does when no state has come."""
        return self.supervisor.cycle(_EPOCH + time).setpoints

    def __call__(self, time: float, state: State) -> Vector | None:
        supervisor, arrival = self.supervisor, _EPOCH + time
        angles = named_angles(self._machine.told, state)
        reading = list(angles), list(angles.values()), (), _EPOCH + state.stamp
        setpoints = supervisor.cycle(arrival, [reading]).setpoints
        if time >= 0.0 and self._duration is not None:
            request, self._duration = self._request(time, self._duration), None
            supervisor.submit(Goal(request, self._tolerances, 0.0, arrival, self._awaited))
        while supervisor.goals.work():
            pass
        return setpoints

    def _request(self, now: float, duration: float) -> Reading:
        yield
        times = np.arange(_SPACING, duration + _TAIL, _SPACING).tolist()
        q, v, a = zip(*(self._machine.motion.sample(now + time) for time in times), strict=True)
        return Request([joint.name for joint in self.controller.joints], times, q, v, a)


def compare(machine: Machine, duration: float = DURATION, settling: float = SETTLING) -> Result:
    pilot = Autopilot(machine, duration)
    ours = _errors(*machine.run(pilot, -_WAIT, duration), settling)
    direct = _errors(*machine.run(machine.direct, -_WAIT, duration), settling)
    return Result(ours, direct, pilot.supervisor.last_fault or pilot.supervisor.goals.last_refusal)


def _errors(times: Matrix, errors: Matrix, settling: float) -> Errors:
    rms = np.sqrt(np.mean(errors[times >= settling] ** 2, axis=0)).max()
    return Errors(float(rms), float(abs(errors).max()))
