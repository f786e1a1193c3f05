"""One joint's share of the composite law."""

from __future__ import annotations

import math

from flexjoint_adaptive.control.composite.servo import ServoModel
from flexjoint_adaptive.control.composite.spring_fit import SpringFit
from flexjoint_adaptive.control.robot import Joint

PREVIEW = 0.025  # [s]
OBS = 3.0
LAM = 1.5
FAST = 50.0
FASTD = 0.0
SOFT = 3.5
EMAX = 0.15
SMOOTH = 0.05


class JointLoop:
    def __init__(self, joint: Joint, inertia: float) -> None:
        self.joint = joint
        self.fit = SpringFit(joint, inertia)
        self.servo = ServoModel(joint.limits.velocity)
        self.kp = self.ks = 1.0
        self.trust = 0.6
        self.stiffness = 1.0

    def start(self, q: float, v: float, theta: float, preset: float, bias: float) -> None:
        self.q, self.v, self.measured = q, v, q
        self.preset, self.deflection = preset, theta - q
        self.torque = self.joint.spring.torque(self.fit.k, self.deflection, preset)
        self.friction = 0.0
        self.disturbance = self.slow = self.slow1 = self.slow0 = bias - self.torque
        self.target = self.plan = self.deflection
        self.plan_rate = self.plan_acc = 0.0
        self.servo.start(theta)
        self.fit.start()
        self.stiffness = max(self.joint.spring.stiffness(self.fit.k, self.deflection, preset), 1e-6)
        self.last = None
        self.speed = v
        self.innov = 0.0
        self.error = 0.0
        self.contact = 0.0
        self.effort = self.fb = self.fb_slow = 0.0
        self.scale = self.trust
        self.still = 0.0
        self.offset = 0.0

    def sense(self, q: float, theta: float, preset: float, bias: float, dt: float) -> float:
        before = self.torque
        self.deflection, self.preset = theta - q, preset
        self.torque = self.joint.spring.torque(self.fit.k, theta - q, preset)
        self.servo.observe(theta, dt)
        self.last_speed, self.speed = self.speed, (q - self.measured) / dt
        self.measured = q
        w = 2 / PREVIEW
        decay = math.exp(-w * dt)
        gap = self.plan - self.target
        slope = self.plan_rate + w * gap
        self.plan = self.target + (gap + slope * dt) * decay
        rate = (self.plan_rate - w * slope * dt) * decay
        self.plan_acc, self.plan_rate = (rate - self.plan_rate) / dt, rate
        self.slow1 += (1 - decay) * (self.slow0 - self.slow1)
        self.slow += (1 - decay) * (self.slow1 - self.slow)
        return (before + self.torque) / 2 + self.disturbance - self.friction - bias

    def observe(self, acceleration: float, dt: float) -> None:
        keep = math.exp(-OBS * self.scale * (self.kp + self.ks) / 2 * dt)
        self.q += (self.v + acceleration * dt / 2) * dt
        error = self.measured - self.q
        self.q += (1 - keep**3) * error
        self.v += acceleration * dt + 1.5 * (1 - keep) ** 2 * (1 + keep) * error / dt
        self.innov = (1 - keep) ** 3 * error / dt**2

    def feedback(self, me: float, mv: float, e: float, de: float, dq_d: float, hold: float) -> float:
        s, scale, k = self.servo, self.scale, self.stiffness
        t1 = s.lag + hold
        t2 = s.curvature + s.lag * hold + hold * hold / 3
        p1, p0 = scale * (self.kp + self.ks), scale * scale * self.kp * self.ks
        lam = LAM * p1 / 2
        r = max(t1 / t2 - lam - p1, FAST)
        n2, n1, n0 = t2, t2 * (r + lam), t2 * r * lam
        twist = s.position - self.q - self.plan
        phi = twist + e
        dphi = s.velocity - dq_d - self.plan_rate
        self.inner = (1 - n0) * phi + (t1 - n1) * dphi
        self.t1, self.t2 = t1, t2
        extra = FASTD * (self.disturbance - self.slow) / k
        return -(
            (n0 * p0 * me + (n1 * p0 + n0 * p1) * mv) / k
            + (n2 * p0 + n1 * p1) * (twist + extra)
            + n2 * p1 * (dphi - de)
            + n0 * extra
        )

    def command(self, q_d: float, dq_d: float, ddq_d: float, outer: float) -> float:
        s = self.servo
        speed, acc = dq_d + self.plan_rate, ddq_d + self.plan_acc
        s.direction = math.tanh((speed + s.curvature / s.lag * acc) / 0.1)
        self.fb = self.inner + outer
        ahead = q_d + self.plan + self.t1 * speed + self.t2 * acc
        return ahead + self.fb + s.stiction * s.direction - self.offset

    def prepare(self, torque: float, dq_ahead: float, dq_d: float, inertia: float, resting: bool, dt: float) -> None:
        fit, joint = self.fit, self.joint
        self.friction = fit.viscous * self.v + fit.coulomb * math.tanh(dq_d / SMOOTH)
        torque += fit.viscous * dq_ahead + fit.coulomb * math.tanh(dq_ahead / SMOOTH)
        self.still = self.still + dt if resting else 0.0
        if not (self.still > 0.3 and abs(self.error) < 1.0 * joint.encoder_step):
            self.slow0 = self.disturbance
            self.offset = self.servo.offset
        most = joint.limits.deflection
        target = joint.spring.deflection(fit.k, torque - self.slow0, self.preset)
        self.target = min(max(target, -most), most)
        local = joint.spring.stiffness(fit.k, (self.deflection + self.plan) / 2, self.preset)
        self.stiffness = max(local, inertia * 4.0)
        want = 1.0 / (1.0 + 1.0 * min(fit.doubt, 1.0)) / max(1.0, fit.misfit / 0.25)
        self.trust += (max(want, 0.4) - self.trust) * min(dt / 0.2, 1.0)
        p = (self.kp + self.ks) / 2
        self.scale = self.trust * min(1.0, (SOFT * math.sqrt(self.stiffness / inertia) / p) ** 0.67)
        self.contact = 0.3 if abs(self.error) > EMAX and abs(self.v) < 0.2 else max(self.contact - dt, 0.0)

    def learn(self, torque: float, planned: float, dt: float, adapt: bool) -> None:
        fit = self.fit
        if self.contact:
            fit.undo()
        elif self.last is not None:
            k, c = fit.k, fit.coulomb
            fit.learn([*self.last, torque, planned], self.preset, self.stiffness, dt, adapt)
            if fit.k is not k:
                now = self.joint.spring.torque(fit.k, self.deflection, self.preset)
                shift = (self.torque - now) * SHIFT
                self.disturbance += shift
                self.torque = now
        basis = self.joint.spring.basis(self.deflection, self.preset)
        self.last = [*basis, -self.v, -math.tanh(self.v / SMOOTH)]

SHIFT = 1.0
