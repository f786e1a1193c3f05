"""The law of "Adaptive Control of Motor-Position-Controlled Flexible Joint Robots with Uncertain
Joint Stiffness"."""

from __future__ import annotations

import math

import numpy as np

from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import Law, Measurement, Reference, split_motors
from flexjoint_adaptive.control.robot import Robot
from flexjoint_adaptive.control.tuning import Tuning


class PaperLaw(Law):
    """Solve Y(u − q)·k̂ = τ_d for u, and adapt k̂ along the sliding variable s."""

    needs_tuning = True

    def __init__(self, robot: Robot, tuning: Tuning) -> None:
        super().__init__(robot, tuning)
        self._position = [0.0] * len(robot.joints)
        self._presets = [0.0] * len(robot.joints)
        self._wanted = [0.0] * len(robot.joints)
        self._dt = 0.0

    def start(self, measurement: Measurement, reference: Reference) -> None:
        self._position = list(measurement.position)
        self.velocity = list(reference.sample(measurement.time)[1])

    def command(self, measurement: Measurement, dt: float, reference: Reference) -> list[float]:
        self._measure(measurement, dt)
        torques = self._desired_torque(*reference.sample(measurement.time))
        for i, joint in enumerate(self.robot.joints):
            deflection = joint.spring.deflection(self.estimates[i], torques[i], self._presets[i])
            self._wanted[i] = self._position[i] + deflection
        return self._wanted

    def learn(self, setpoint: Vector, reference: Reference, adapt: bool) -> None:
        """dk̂/dt = A⁻¹·Y(u − q)ᵀ·s, but not on a joint that asks for more than its limits allow."""
        if not adapt:
            return
        for i, joint in enumerate(self.robot.joints):
            limits, wanted = joint.limits, self._wanted[i]
            too_far = abs(wanted - self._position[i]) > limits.deflection
            if too_far or not limits.lower <= wanted <= limits.upper:
                continue
            regressor = joint.spring.basis(setpoint[i] - self._position[i], self._presets[i])
            drive = self.sliding_error[i] * self._dt
            terms = zip(self.estimates[i], self.tuning.adaptation[i], regressor, strict=True)
            self.estimates[i] = joint.floored([k + gain * y * drive for k, gain, y in terms])

    def learned(self) -> dict[str, list[float]]:
        stiffness = []
        for i, joint in enumerate(self.robot.joints):
            most = joint.limits.deflection
            asked = min(max(self._wanted[i] - self._position[i], -most), most)
            stiffness.append(joint.spring.stiffness(self.estimates[i], asked, self._presets[i]))
        return {"stiffness": stiffness}

    def _measure(self, measurement: Measurement, dt: float) -> None:
        share = -math.expm1(-self.tuning.velocity_filter * dt)
        for i, position in enumerate(measurement.position):
            given = math.nan if measurement.velocity is None else measurement.velocity[i]
            if math.isfinite(given):
                self.velocity[i] = given
            elif dt:
                self.velocity[i] += share * ((position - self._position[i]) / dt - self.velocity[i])
            self._position[i] = position
            if measurement.motors and measurement.motors[i]:
                self._presets[i] = split_motors(measurement.motors[i])[1]
        self._dt = dt

    def _desired_torque(self, q_d: Vector, dq_d: Vector, ddq_d: Vector) -> list[float]:
        """τ_d = M·q̈_r + C·q̇_r + g − Ks·s."""
        dynamics, kp, ks = self.robot.dynamics, self.tuning.kp, self.tuning.ks
        q, dq = self._position, self.velocity
        de = np.subtract(dq, dq_d)
        s = de + kp @ np.subtract(q, q_d)
        self.sliding_error = s.tolist()
        # With q̇_r = q̇ − s, the inverse dynamics at q̈_r lack only −C·s.
        rigid = dynamics.torque(q, dq, (ddq_d - kp @ de).tolist())
        return (rigid - (dynamics.coriolis(q, dq) + ks) @ s).tolist()


class FixedLaw(PaperLaw):
    """The paper's baseline: its control law with a constant estimate."""

    def learn(self, setpoint: Vector, reference: Reference, adapt: bool) -> None:
        pass
