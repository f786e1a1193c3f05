"""The composite law for n coupled joints. docs/composite-law.md derives it."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import repeat

from flexjoint_adaptive.control.composite.chores import Chores
from flexjoint_adaptive.control.composite.coupling import Coupling, Uncoupled
from flexjoint_adaptive.control.composite.joint import JointLoop
from flexjoint_adaptive.control.composite.plan import PREVIEW
from flexjoint_adaptive.control.dynamics import LoneLinks, Vector
from flexjoint_adaptive.control.law import Law, Measurement, Reference
from flexjoint_adaptive.control.robot import Robot
from flexjoint_adaptive.control.tuning import Tuning

_POLE = 20.0  # [1/s] The default for both Kp and Ks/M.
_LONGEST = 0.1  # [s] The slow filters count a longer gap as this long.
_DESIGN_PERIOD = 0.009  # [s] Gains and M follow the motion well enough at this pace.


class CompositeLaw(Law):
    """Feeds the learned model forward, and damps what is left through the motors' feedback."""

    needs_motors = True
    default_floor = 0.01

    def __init__(self, robot: Robot, tuning: Tuning) -> None:
        super().__init__(robot, tuning)
        self._home = robot.home_inertia()
        self._loops = [JointLoop(joint, self._home[i], i) for i, joint in enumerate(robot.joints)]
        lone = isinstance(robot.dynamics, LoneLinks)
        self._coupling = Uncoupled(self._home) if lone else Coupling(robot.dynamics)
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
        self._rigid_now = self._rigid_then = self._planned = self._rigid
        for i, motors in enumerate(measurement.motors or ()):
            self._loops[i].start(self._position[i], velocity[i], motors, self._rigid[i])
        self._chores = Chores(self._prepare, self._learn_links, self._learn_servos, self._redesign)
        self._last_span = 0.0
        self._design()

    def command(self, measurement: Measurement, dt: float, reference: Reference) -> list[float]:
        loops, coupling, links = self._loops, self._coupling, measurement.position
        self._time, self._dt = measurement.time, dt
        q_d, dq_d, ddq_d = self._desired = reference.sample(measurement.time)
        if dt:
            motors = measurement.motors or ()
            torques = list(map(JointLoop.sense, loops, links, motors, self._rigid, repeat(dt)))
            for i, acceleration in enumerate(coupling.accelerations(torques)):
                loops[i].link.observe(links[i], acceleration, dt)
        self.sliding_error = list(map(JointLoop.compare, loops, q_d, dq_d))
        self.velocity = [loop.link.velocity for loop in loops]
        errors = coupling.weigh([loop.chased for loop in loops])
        speeds = coupling.weigh([loop.speed_error for loop in loops])
        outer = coupling.fade(list(map(JointLoop.feedback, loops, errors, speeds, dq_d)))
        return list(map(JointLoop.command, loops, q_d, dq_d, ddq_d, outer))

    def learn(self, setpoint: Vector, reference: Reference, adapt: bool) -> None:
        self._reference, self._adapt = reference, adapt
        for loop, sent in zip(self._loops, setpoint, strict=True):
            loop.servo.setpoint = sent
        if self._dt:
            self._period += (min(self._dt, 2 * self._period) - self._period) * 0.02
        self._chores.run(self._dt, self._period)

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
        complaints = ((loop.joint.name, loop.complaint()) for loop in self._loops)
        return [f"{name}: {complaint}" for name, complaint in complaints if complaint]

    def _prepare(self, dt: float) -> None:
        """Evaluate the model for the middle of the time until this runs again."""
        loops, dynamics = self._loops, self.robot.dynamics
        half = self._chores.interval(self._period) / 2
        ahead = self._reference.sample(self._time + PREVIEW + half)
        self._planned = dynamics.torque(*ahead)
        resting = not (any(ahead[1]) or any(ahead[2]))
        _, dq_d, ddq_d = self._desired
        surprises = self._coupling.weigh([loop.link.take_surprise() for loop in loops])
        for i, loop in enumerate(loops):
            loop.link.disturbance += surprises[i]
            velocity = dq_d[i] + half * ddq_d[i]
            loop.prepare(self._planned[i], ahead[1][i], velocity, resting, min(dt, _LONGEST))
        self._position = [loop.link.position + loop.link.velocity * half for loop in loops]
        before, self._rigid = (
            self._rigid,
            dynamics.torque(self._position, self.velocity, self._zeros),
        )
        self._rigid_now = [(a + b) / 2 for a, b in zip(before, self._rigid, strict=True)]

    def _learn_links(self, dt: float) -> None:
        """A second difference of the angles gives the torque at the sample before this one."""
        if not dt:
            return
        span, self._last_span = (dt + self._last_span) / 2, dt
        impulses = self._coupling.weigh([loop.link.take_bend(dt) for loop in self._loops])
        for i, loop in enumerate(self._loops):
            loop.learn(
                impulses[i] / span + self._rigid_then[i], self._planned[i], span, self._adapt
            )
            self.estimates[i] = loop.fit.k
        self._rigid_then = self._rigid_now

    def _learn_servos(self, dt: float) -> None:
        for loop in self._loops:
            loop.servo.learn(dt, self._adapt and not (loop.contact.held or loop.rest.resting))

    def _redesign(self, dt: float) -> None:
        self._since_design += dt
        if self._since_design > _DESIGN_PERIOD:
            self._design()

    def _design(self) -> None:
        dt, self._since_design = min(self._since_design, _LONGEST), 0.0
        for loop, inertia in zip(self._loops, self._coupling.move(self._position), strict=True):
            loop.design(inertia, self._period, dt)
        # A ringing link is damped by a motor that trails it, so a low bandwidth earns less lead.
        self.lag = [loop.lag * min(2 * loop.bandwidth.share, 1.0) for loop in self._loops]
        self._coupling.tune([loop.stiffness for loop in self._loops])
