"""The composite law."""

from __future__ import annotations

from collections.abc import Mapping

from flexjoint_adaptive.control.composite import joint as J
from flexjoint_adaptive.control.composite.coupling import Coupling
from flexjoint_adaptive.control.composite.joint import JointLoop
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import Law, Measurement, Reference, split_motors
from flexjoint_adaptive.control.robot import Robot
from flexjoint_adaptive.control.tuning import Tuning

P = 18.0
FASTEST = 70.0


class CompositeLaw(Law):
    needs_motors = True
    default_floor = 0.01

    def __init__(self, robot: Robot, tuning: Tuning) -> None:
        super().__init__(robot, tuning)
        self._home = robot.home_inertia()
        self._loops = [JointLoop(*pair) for pair in zip(robot.joints, self._home, strict=True)]
        self._coupling = Coupling(robot.dynamics)
        self._period = 1 / robot.rate
        self.retune(tuning)

    @staticmethod
    def default_gains(inertia: float, rate: float) -> tuple[float, float]:
        p = min(P, rate / 8)
        return p, p * inertia

    def retune(self, tuning: Tuning) -> None:
        self.tuning = tuning
        for i, loop in enumerate(self._loops):
            loop.kp, loop.ks = float(tuning.kp[i, i]), float(tuning.ks[i, i]) / self._home[i]
            loop.fit.retune(tuning.adaptation[i])

    def start(self, measurement: Measurement, reference: Reference) -> None:
        q, v = measurement.position, reference.sample(measurement.time)[1]
        self._zeros = [0.0] * len(q)
        self._bias = self._last_bias = self.robot.dynamics.torque(q, v, self._zeros)
        for i, loop in enumerate(self._loops):
            loop.start(q[i], v[i], *split_motors(measurement.motors[i]), self._bias[i])
        self._coupling.update(q, [loop.stiffness for loop in self._loops], FASTEST)
        self._since = self._dt = 0.0

    def command(self, measurement: Measurement, dt: float, reference: Reference) -> list[float]:
        loops, coupling = self._loops, self._coupling
        self._time, self._last_dt, self._dt = measurement.time, self._dt, dt
        q_d, dq_d, ddq_d = self._desired = reference.sample(measurement.time)
        if dt:
            torques = [
                loop.sense(q, (m[0] + m[-1]) / 2, (m[0] - m[-1]) / 2, bias, dt)
                for loop, q, m, bias in zip(loops, measurement.position, measurement.motors, self._bias)
            ]
            for loop, a in zip(loops, coupling.accelerations(torques)):
                loop.observe(a, dt)
        e, de = [], []
        for i, loop in enumerate(loops):
            loop.error = loop.q - q_d[i]
            e.append(min(max(loop.error, -J.EMAX), J.EMAX))
            de.append(loop.v - dq_d[i])
            self.sliding_error[i] = de[i] + loop.kp * loop.error
            self.velocity[i] = loop.v
            self.lead[i] = (loop.servo.lag + self._period / 2) * loop.v
        me, mv = coupling.weigh(e, de)
        hold = self._period / 2
        outer = coupling.fade([loop.feedback(me[i], mv[i], e[i], de[i], dq_d[i], hold) for i, loop in enumerate(loops)])
        return [loop.command(loop.q - e[i], dq_d[i], ddq_d[i], outer[i]) for i, loop in enumerate(loops)]

    def learn(self, setpoint: Vector, reference: Reference, adapt: bool) -> None:
        loops, coupling, dt, dynamics = self._loops, self._coupling, self._dt, self.robot.dynamics
        if dt:
            self._period += (min(dt, 2 * self._period) - self._period) * 0.02
        half = self._period / 2
        q, v, a = reference.sample(self._time + J.PREVIEW + half)
        planned = dynamics.torque(q, v, a)
        if dt:
            span = (dt + self._last_dt) / 2
            kicks, impulses = coupling.weigh([l.innov for l in loops], [l.speed - l.last_speed for l in loops])
            for i, loop in enumerate(loops):
                loop.disturbance += kicks[i]
                loop.learn(impulses[i] / span + (self._bias[i] + self._last_bias[i]) / 2, planned[i], span, adapt)
                self.estimates[i] = loop.fit.k
        resting = not (any(v) or any(a))
        for i, loop in enumerate(loops):
            loop.servo.learn(setpoint[i], dt, adapt and not loop.contact)
            loop.prepare(planned[i], v[i], self._desired[1][i] + half * self._desired[2][i], coupling.apparent[i], resting, dt)
        middle = [l.q + l.v * half for l in loops]
        self._last_bias = self._bias
        self._bias = dynamics.torque(middle, self.velocity, self._zeros)
        self._since += dt
        if self._since > 0.019:
            self._since = 0.0
            coupling.update(middle, [loop.stiffness for loop in loops], FASTEST)

    def set_estimates(self, estimates: list[list[float]]) -> None:
        self.estimates = estimates
        for loop, k in zip(self._loops, estimates):
            loop.fit.reset(k)

    def learned(self) -> dict[str, list[float]]:
        return {
            "lag": [l.servo.lag + self._period / 2 for l in self._loops],
            "viscous_friction": [l.fit.viscous for l in self._loops],
            "coulomb_friction": [l.fit.coulomb for l in self._loops],
            "stiffness": [l.stiffness for l in self._loops],
        }
