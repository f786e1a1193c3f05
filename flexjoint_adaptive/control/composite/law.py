"""The composite law for n coupled joints. docs/composite-law.md derives it."""

from __future__ import annotations

from collections.abc import Mapping

from flexjoint_adaptive.control.composite.coupling import Coupling
from flexjoint_adaptive.control.composite.joint import JointLoop
from flexjoint_adaptive.control.composite.plan import PREVIEW
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import Law, Measurement, Reference
from flexjoint_adaptive.control.robot import Robot
from flexjoint_adaptive.control.tuning import Tuning

_POLE = 20.0  # [1/s] The default for both Kp and Ks/M.
_DESIGN_PERIOD = 0.009  # [s] Gains and M follow the motion well enough at this pace.


class CompositeLaw(Law):
    """Feeds the learned model forward, and damps what is left through the motors' feedback."""

    needs_motors = True
    default_floor = 0.01

    def __init__(self, robot: Robot, tuning: Tuning) -> None:
        super().__init__(robot, tuning)
        self._home = robot.home_inertia()
        self._loops = [JointLoop(*pair) for pair in zip(robot.joints, self._home, strict=True)]
        self._coupling = Coupling(robot.dynamics)
        self._zeros = [0.0] * len(self._loops)
        self._position: Vector = self._zeros
        self._period = 1 / robot.rate
        self._since_design = 0.0
        self.retune(tuning)

    @staticmethod
    def default_gains(inertia: float, rate: float) -> tuple[float, float]:
        pole = min(_POLE, rate / 7)
        return pole, pole * inertia

    def start(self, measurement: Measurement, reference: Reference) -> None:
        self._position, velocity = measurement.position, reference.sample(measurement.time)[1]
        self._rigid = self.robot.dynamics.torque(self._position, velocity, self._zeros)
        self._rigid_before = self._rigid
        for i, motors in enumerate(measurement.motors or ()):
            self._loops[i].start(self._position[i], velocity[i], motors, self._rigid[i])
        self._dt = 0.0
        self._design()

    def command(self, measurement: Measurement, dt: float, reference: Reference) -> list[float]:
        loops, coupling = self._loops, self._coupling
        self._time, self._dt_before, self._dt = measurement.time, self._dt, dt
        q_d, dq_d, ddq_d = self._desired = reference.sample(measurement.time)
        if dt:
            self._observe(measurement, dt)
        for i, loop in enumerate(loops):
            self.sliding_error[i] = loop.compare(q_d[i], dq_d[i])
            self.velocity[i] = loop.link.velocity
        errors, speeds = coupling.weigh(
            [loop.chased for loop in loops], [loop.speed_error for loop in loops]
        )
        outer = coupling.fade(list(map(JointLoop.feedback, loops, errors, speeds, dq_d)))
        return list(map(JointLoop.command, loops, q_d, dq_d, ddq_d, outer))

    def learn(self, setpoint: Vector, reference: Reference, adapt: bool) -> None:
        dt, dynamics = self._dt, self.robot.dynamics
        if dt:
            self._period += (min(dt, 2 * self._period) - self._period) * 0.02
        half = self._period / 2
        ahead = reference.sample(self._time + PREVIEW + half)
        planned = dynamics.torque(*ahead)
        if dt:
            self._learn_links(planned, adapt)
        resting = not (any(ahead[1]) or any(ahead[2]))
        _, dq_d, ddq_d = self._desired
        for i, loop in enumerate(self._loops):
            loop.servo.learn(setpoint[i], dt, adapt and not loop.contact.held)
            loop.prepare(planned[i], ahead[1][i], dq_d[i] + half * ddq_d[i], resting, dt)
        # C·q̇ + g in the middle of the coming step.
        self._position = [loop.link.position + loop.link.velocity * half for loop in self._loops]
        self._rigid_before = self._rigid
        self._rigid = dynamics.torque(self._position, self.velocity, self._zeros)
        self._since_design += dt
        if self._since_design > _DESIGN_PERIOD:
            self._design()

    def retune(self, tuning: Tuning) -> None:
        self.tuning = tuning
        for i, loop in enumerate(self._loops):
            loop.kp, loop.ks = float(tuning.kp[i, i]), float(tuning.ks[i, i]) / self._home[i]
            loop.fit.retune(tuning.adaptation[i])
        self._design()

    def set_estimates(self, estimates: list[list[float]]) -> None:
        self.estimates = estimates
        for loop, k in zip(self._loops, estimates, strict=True):
            loop.fit.reset(k)
            loop.rebase()

    def reset(self) -> None:
        super().reset()
        for loop in self._loops:
            loop.servo.reset()

    def learned(self) -> dict[str, list[float]]:
        loops = self._loops
        return {
            "lag": [loop.servo.lag + self._period / 2 for loop in loops],
            "servo_curvature": [loop.servo.curvature for loop in loops],
            "servo_stiction": [loop.servo.stiction for loop in loops],
            "viscous_friction": [loop.fit.viscous for loop in loops],
            "coulomb_friction": [loop.fit.coulomb for loop in loops],
            "stiffness": [loop.stiffness for loop in loops],
        }

    def restore(self, learned: Mapping[str, Vector]) -> None:
        known = {**self.learned(), **learned}
        for i, loop in enumerate(self._loops):
            lag = known["lag"][i] - self._period / 2
            loop.servo.reset((lag, known["servo_curvature"][i], known["servo_stiction"][i]))
            loop.fit.reset(loop.fit.k, known["viscous_friction"][i], known["coulomb_friction"][i])

    def warnings(self) -> list[str]:
        complaints = (
            (
                loop.joint.name,
                "held or pushed" if loop.contact.held else loop.bandwidth.complaint(),
            )
            for loop in self._loops
        )
        return [f"{name}: {complaint}" for name, complaint in complaints if complaint]

    def _observe(self, measurement: Measurement, dt: float) -> None:
        loops, links = self._loops, measurement.position
        torques = [
            loops[i].sense(links[i], motors, dt) - self._rigid[i]
            for i, motors in enumerate(measurement.motors or ())
        ]
        for i, acceleration in enumerate(self._coupling.accelerations(torques)):
            loops[i].link.observe(links[i], acceleration, dt)

    def _learn_links(self, planned: Vector, adapt: bool) -> None:
        loops, span = self._loops, (self._dt + self._dt_before) / 2
        surprises, impulses = self._coupling.weigh(
            [loop.link.surprise for loop in loops], [loop.link.bend for loop in loops]
        )
        for i, loop in enumerate(loops):
            loop.link.disturbance += surprises[i]
            torque = impulses[i] / span + (self._rigid[i] + self._rigid_before[i]) / 2
            loop.learn(torque, planned[i], span, adapt)
            self.estimates[i] = loop.fit.k

    def _design(self) -> None:
        dt, self._since_design = self._since_design, 0.0
        for loop, inertia in zip(self._loops, self._coupling.move(self._position), strict=True):
            loop.design(inertia, self._period, dt)
        # A ringing link is damped by a motor that trails it, so a low bandwidth earns less lead.
        self.lag = [loop.lag * min(2 * loop.bandwidth.share, 1.0) for loop in self._loops]
        self._coupling.tune([loop.stiffness for loop in self._loops])
