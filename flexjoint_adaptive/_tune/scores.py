"""How well gains do on the tuning motion: many at once, or one set in the real controller."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from flexjoint_adaptive._tune.copies import Gains, PaperCopies
from flexjoint_adaptive._tune.links import Linearised
from flexjoint_adaptive._tune.task import Task, fitting
from flexjoint_adaptive._tune.twins import Case
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.settings.robot import build_robot
from flexjoint_adaptive.sim.run import Schedule, Timing

SETTLING = 5.0  # [s] at the start that no figure counts
_LOST = 10.0  # [rad] stands for the error of a run that has diverged.


class Score(NamedTuple):
    """In rad, by joint and candidate: the RMS `errors` of each stretch of motion, the setpoint's
    `chatter`, and the `swing` of the link at rest, from its lowest to its highest angle.
    """

    errors: Matrix
    chatter: Matrix
    swing: Matrix

    def in_motion(self) -> Matrix:
        """Each joint's RMS error over all stretches, for the first candidate."""
        return np.sqrt(np.mean(self.errors[..., 0] ** 2, axis=0))


def real(task: Task, values: Mapping[str, Any], case: Case) -> Score:
    motion, ends = task.motion()
    record = task.run(values, motion, ends[-1], case).between(SETTLING)
    *stretches, _, rest = map(record.between, [0.0, *ends], ends)
    errors = [np.sqrt(np.mean(stretch.error**2, axis=0)) for stretch in stretches]
    chatter = np.sqrt(np.mean(np.diff(record.setpoint, 2, axis=0) ** 2, axis=0))
    return Score(np.array(errors)[..., None], chatter[:, None], np.ptp(rest.error, axis=0)[:, None])


def race(task: Task, stated: Linearised, true: Linearised, gains: Gains, case: Case) -> Score:
    """All candidates at once, within the robot's range and speed but without its modes."""
    robot = build_robot(fitting(task.twin.told, case))
    ends, shape = task.motion()[1], gains.kp.shape
    rig = task.sensed(task.twin.copies(case, task.extent.centre, true, shape[1]))
    law, schedule = PaperCopies(gains, robot), Schedule(robot.rate, task.preset, Timing())
    dt = stated.period
    fastest = dt * np.array([[joint.limits.setpoint_velocity] for joint in robot.joints])
    link, step = np.array(rig.read()[0]), np.zeros(shape)
    setpoint = link + [[motor] for motor in _sags(task, case)]
    stretches = np.searchsorted(ends, dt * np.arange(len(true.torque) - 1))
    squares, counts = np.zeros((len(ends), *shape)), np.zeros(len(ends))
    chatter, rest = np.zeros(shape), []
    with np.errstate(all="ignore"):
        for sample, stretch in enumerate(stretches):
            before, link = link, np.asarray(rig.read()[0])
            wanted = law.command(link, (link - before) / dt, stated, sample, dt, schedule.preset)
            last, step = step, np.minimum(np.maximum(wanted - setpoint, -fastest), fastest)
            setpoint = setpoint + step
            law.learn(setpoint)
            if schedule.time >= SETTLING:
                error = rig.position - stated.motion[sample, 0]
                squares[stretch] += error**2
                chatter += (step - last) ** 2
                counts[stretch] += 1
                rest += [error] * int(stretch == stretches[-1])
            rig.command(setpoint, [schedule.preset] * shape[0])
            rig.advance(schedule.advance())
        errors = np.sqrt(squares / counts[:, None, None])[:-2]
        figures = errors, np.sqrt(chatter / counts.sum()), np.ptp(rest, axis=0)
    return Score(*(np.fmin(figure, _LOST) for figure in figures))


def _sags(task: Task, case: Case) -> list[float]:
    """How far each motor starts from its link."""
    links, motors = task.twin.rig(case, task.extent.centre).read()
    return [sum(own) / len(own) - link for link, own in zip(links, motors, strict=True)]
