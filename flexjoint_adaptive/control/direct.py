"""The baseline without feedback: what joint_trajectory_controller sends to a position servo."""

from __future__ import annotations

import math

from flexjoint_adaptive.control.law import Law, Measurement, Reference
from flexjoint_adaptive.control.robot import Robot
from flexjoint_adaptive.control.tuning import Tuning


class DirectLaw(Law):
    """u = q_d. The link's velocity and s = ė + Kp·e serve only goal tolerances and plots."""

    keeps_time = True

    def __init__(self, robot: Robot, tuning: Tuning) -> None:
        super().__init__(robot, tuning)
        self._position = [0.0] * len(robot.joints)

    def start(self, measurement: Measurement, reference: Reference) -> None:
        self._position = list(measurement.position)
        self.velocity = list(reference.sample(measurement.time)[1])

    def command(self, measurement: Measurement, dt: float, reference: Reference) -> list[float]:
        q_d, dq_d, _ = reference.sample(measurement.time)
        share = -math.expm1(-self.tuning.velocity_filter * dt)
        for i, q in enumerate(measurement.position):
            given = math.nan if measurement.velocity is None else measurement.velocity[i]
            if math.isfinite(given):
                self.velocity[i] = given
            elif dt:
                self.velocity[i] += share * ((q - self._position[i]) / dt - self.velocity[i])
            kp = float(self.tuning.kp[i, i])
            self.sliding_error[i] = self.velocity[i] - dq_d[i] + kp * (q - q_d[i])
        self._position = list(measurement.position)
        return list(self.feedforward(measurement.time + self.age, reference))
