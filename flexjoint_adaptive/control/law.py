"""What a control law is given, and what it must provide."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from flexjoint_adaptive.control._motors import split_motors as split_motors
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.robot import Joint, Robot
from flexjoint_adaptive.control.tuning import Tuning


class Measurement(NamedTuple):
    """One sample of all joints: its `time` [s], and the links' `position` and `velocity`.

    A NaN velocity counts as absent. `motors` holds each joint's zero to two motor angles.
    """

    time: float
    position: Vector
    velocity: Vector | None = None
    motors: Sequence[Vector] | None = None


class Reference(Protocol):
    """The desired link motion."""

    def sample(self, time: float) -> tuple[Vector, Vector, Vector]:
        """Position, velocity and acceleration at a time, which may lie a little ahead."""


class Traits(NamedTuple):
    """What a law expects of a joint. The defaults are for a law that knows nothing of it.

    The link rings at `frequency` [rad/s]. Friction and a dead band can take up `play` [rad] of the
    setpoint's travel, and the servo gives way by up to `give` times its spring's deflection. An
    error within `resolution` [rad] is noise. A `trained` model has seen enough motion.
    `learned` [rad] adds up the steps that changes of the model have made in the feedforward.
    What a soft tool presses can take up `drag` [rad] more by its friction.
    """

    frequency: float = 10.0
    play: float = 0.0
    give: float = 1.0
    resolution: float = 0.002
    trained: bool = False
    learned: float = 0.0
    drag: float = 0.0


class Law:
    """Turns measurements into wanted motor positions. The controller applies modes and limits.

    A law gives `command`, and keeps `estimates`, `sliding_error` and `velocity` up to date.
    A setpoint may exceed the deflection limit by `lag` [s] times the link's speed.
    """

    needs_motors = False
    """Whether every sample must hold sound motor angles."""
    uses_motors = False
    """Whether it takes motor angles where it can, but does without bad ones."""
    senses_torque = False
    """Whether it keeps `external_torque` up to date, and can make a link soft."""
    keeps_time = False
    """Whether its command is for the present, which is `age` after the measurement."""
    has_model = False
    """Whether it has a `feedforward` of its own. The rest of its command is then on a budget."""
    needs_tuning = False
    """Whether `flexjoint tune` finds its gains. Its user is then warned of bad ones."""
    default_floor = 0.1
    """The lowest estimate, as a share of the starting one."""

    def __init__(self, robot: Robot, tuning: Tuning) -> None:
        self.robot = robot
        self.tuning = tuning
        self.estimates = [joint.floored(joint.initial) for joint in robot.joints]
        """Each joint's spring parameters."""
        self.sliding_error = [0.0] * len(robot.joints)
        """Each joint's s = ė + Kp·e [rad/s]."""
        self.velocity = [0.0] * len(robot.joints)
        """Each link's estimated speed [rad/s]."""
        self.lag = [0.0] * len(robot.joints)
        """By how much each motor trails its setpoint [s]."""
        self.look_ahead = 0.0
        """How far ahead [s] it has acted on the reference. Changes are made beyond that."""
        self.held = [False] * len(robot.joints)
        """Whether something holds each link or its motor back. The controller sets it."""
        self.in_doubt = False
        """Whether a link may yet turn out to be held. The controller sets it."""
        self.age = 0.0
        """How late the measurement is [s]. The controller sets it."""
        self.bandwidths = [1.0] * len(robot.joints)
        """The share of its bandwidth that each joint's feedback may have, from the controller."""
        self.period = 1.0 / robot.rate
        """The usual time between two measurements [s]."""
        self.traits = [Traits()] * len(robot.joints)
        self.chains: list[range] = []
        """The joints of each arm."""
        self.strained = [False] * len(robot.joints)
        """Whether the law asks for less than it wants, to keep the deflection limit."""
        self.external_torque = [0.0] * len(robot.joints)
        """The torque on each link that the model does not explain [Nm]."""
        self.yielded: Vector = ()
        """How far a soft tool has rightly let each link go from its reference [rad], if at all."""
        self.trained = False
        """Whether the model is good enough for `external_torque` to be a touch."""

    @staticmethod
    def default_gains(inertia: float, rate: float) -> tuple[float, float]:
        """Kp and Ks for a joint, gentle enough for a servo that lags by tens of milliseconds."""
        return 5.0, 7.75 * inertia

    def start(self, measurement: Measurement, reference: Reference) -> None:
        """Set the filters from a first measurement, also after a gap. The estimates stay."""

    def take_over(self, setpoint: Vector, measurement: Measurement, reference: Reference) -> None:
        """`start`, for a law that also wants the `setpoint` that the motors hold."""
        self.start(measurement, reference)

    def command(self, measurement: Measurement, dt: float, reference: Reference) -> list[float]:
        """The wanted motor positions. `dt` [s] is the time since the last call, 0 after `start`."""
        raise NotImplementedError

    def feedforward(self, time: float, reference: Reference) -> Vector:
        """The setpoint to send at `time` if nothing were measured."""
        return reference.sample(time)[0]

    def motor_surplus(self) -> list[float]:
        """By how much each motor was beyond its planned angle [rad]; NaN if that is not known."""
        return [math.nan] * len(self.robot.joints)

    def record(self, time: float, setpoint: Vector) -> None:
        """This `setpoint` goes out at `time`."""

    def learn(self, setpoint: Vector, reference: Reference, adapt: bool) -> None:
        """The work that can wait until `setpoint`, the limited command, has been sent."""

    def rests(self) -> bool:
        """Whether samples like its last would leave it as it is. They may then be kept from it."""
        return False

    def skip(self, time: float) -> None:
        """The samples up to `time` were kept from it."""

    def give_way(self) -> None:
        """Something may hold the links back: let go of what has been built up against it."""

    def take_back(self, joint: int) -> None:
        """What this joint has lately taught was not its own motion."""

    def resume(self, joint: int, trim: float) -> None:
        """This joint's command counts again. Its integral action is to go on from `trim` [rad]."""

    def doubt_timing(self, joint: int) -> None:
        """This joint's delay may have changed."""

    def learn_afresh(self, joint: int) -> None:
        """This joint's model is worse than none."""

    def take_load(self) -> None:
        """The external torque is a new payload: carry it from now on."""

    def carry(self, mass: float, centre: Vector, start: float, duration: float) -> None:
        """The tool takes up a payload, from the time `start` and over `duration` [s]."""
        raise ValueError("only `law: composite` takes a payload")

    def resting_setpoints(self, measurement: Measurement) -> list[float]:
        """The setpoints that most likely hold the robot as it is measured. Control starts there."""
        return motors_or_links(measurement)

    def holding_torque(self, pose: Vector) -> Vector:
        """What it takes to hold the links still at `pose` [Nm]."""
        return self.robot.dynamics.torque(pose, [0.0] * len(pose), [0.0] * len(pose))

    def retune(self, tuning: Tuning) -> None:
        """Use other gains from now on."""
        self.tuning = tuning

    def set_estimates(self, estimates: list[list[float]]) -> None:
        """Go on from these spring parameters."""
        self.estimates = estimates

    def reset(self) -> None:
        """Forget all that was learned."""
        self.set_estimates([joint.floored(joint.initial) for joint in self.robot.joints])

    def learned(self) -> dict[str, list[float]]:
        """What the law knows beside the spring parameters, a value per joint."""
        return {}

    def restore(self, learned: Mapping[str, Vector]) -> None:
        """Take back what `learned` gave. Names that the law does not learn are passed over."""

    def wear(self) -> dict[str, dict[str, float]]:
        """For each calibrated joint, some figures over their calibrated values."""
        return {}

    def warnings(self) -> list[str]:
        """What needs the user's attention, a sentence each."""
        return []


def needs_motors(law: type[Law], joints: Sequence[Joint]) -> bool:
    """Whether every sample must hold sound motor angles, if only for the presets."""
    presets = any(joint.spring.uses_preset for joint in joints)
    return law.needs_motors or (presets and not law.uses_motors)


def motors_or_links(measurement: Measurement) -> list[float]:
    """Where each motor is, as far as one sample shows."""
    motors = measurement.motors or [()] * len(measurement.position)
    return [
        split_motors(angles)[0] if angles and math.isfinite(sum(angles)) else link
        for link, angles in zip(measurement.position, motors, strict=True)
    ]
