"""What the owner has said of a joint, as figures; and a first look at its logs to start from."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from flexjoint_adaptive.control.robot import TYPICAL_PRESET, Joint
from flexjoint_adaptive.control.springs import Antagonistic, Cubic, Linear, Polynomial, Sinh
from flexjoint_adaptive.control.transmissions import Gear
from flexjoint_adaptive.identify._arm import drive
from flexjoint_adaptive.identify._arm.drive import INDEX, STRAIGHT
from flexjoint_adaptive.identify._arm.samples import LEAD_IN, STEP, Run, Signals
from flexjoint_adaptive.identify._top_speed import is_outrun
from flexjoint_adaptive.identify.gearing import Gearing, first_gearing
from flexjoint_adaptive.identify.twin import REACH
from flexjoint_adaptive.logs.log import Log
from flexjoint_adaptive.logs.recording import Values
from flexjoint_adaptive.settings._rigid import RIGID

# From the link alone, these look like its own mode and dry friction. A rigid joint has only those.
LIKE_A_LINK = ("curvature", "dead_band")
_USUAL_SERVO = {"delay": 0.015, "lag": 0.028}  # [s] As the uncalibrated law takes it.
_TRAILS = np.arange(2, 80, 2)  # Steps by which a motor may trail its command.
_SPEED_SPAN = 0.04  # [s] over which an encoder's steps hardly blur a speed.
_BRISKEST = 99.5  # [%] of a motor's speeds. The rest may be false readings.


def first_look(joint: Joint, logs: Run) -> tuple[Run, Gearing]:
    """A joint's gearing against the stated one, and its logs without a motor that is of no use."""
    try:
        gearing = first_gearing(list(map(_while_driven, logs)))
    except ValueError as error:
        raise ValueError(f"{joint.name}: {error}") from None
    if gearing.motor not in (None, gearing.command):
        note = "the motor is not in the command's units, and is left out; state its transmission"
        gearing = Gearing(gearing.command, None, note)
    blind = gearing.motor is None
    return [replace(log, motors=log.motors[:, :0]) if blind else log for log in logs], gearing


def _while_driven(log: Log) -> Log:
    """A joint of an arm may hold for most of its log, which says nothing of its gear."""
    driven = log.command_at(log.times) != log.command_at(log.times - LEAD_IN)
    return replace(log, times=log.times[driven], link=log.link[driven], motors=log.motors[driven])


def preset_of(joint: Joint, signals: Signals) -> Values | float:
    """As the law has it, so also where it is not measured."""
    if signals.preset is not None:
        return signals.preset
    return TYPICAL_PRESET * isinstance(joint.spring, Antagonistic)


def stated(joint: Joint, preset: float) -> tuple[Values, float]:
    """The figures but for the compliance, and the spring's stiffness at no bend [Nm/rad]."""
    spring, k = joint.spring, joint.floored(joint.initial)
    stiffness, x = spring.stiffness(k, 0.0, preset), dict.fromkeys(INDEX, 0.0)
    x |= _USUAL_SERVO | {"exponent": STRAIGHT, "gain": 1.0}
    if isinstance(spring, Antagonistic | Sinh):
        x |= {"exponent": spring.exponent, "imbalance": (k[0] - k[-1]) / (k[0] + k[-1])}
    elif isinstance(spring, Linear | Cubic | Polynomial):
        _, k3, k5, *_ = *k[::-1], 0.0, 0.0
        x |= {"cubic": k3 * REACH**2 / stiffness, "quintic": k5 * REACH**4 / stiffness}
    if old := joint.identified:
        x |= {"delay": old.dead_time, "lag": old.lag, "curvature": old.curvature / old.lag**2}
        x |= {"dead_band": old.dead_band}
    return np.array(list(x.values())), stiffness


def with_torques(joint: Joint, x: Values, compliance: float) -> Values:
    """The `stated` figures with those that go with the spring's `compliance` [rad/Nm]."""
    figures = {"compliance": compliance}
    if old := joint.identified:
        torques = {"viscous": old.viscous_friction, "coulomb": old.coulomb_friction}
        figures |= {name: compliance * torque for name, torque in torques.items()}
        figures |= {"cable": compliance * old.load[2], "give": old.give / compliance}
    return np.array([figures.get(name, value) for name, value in zip(INDEX, x, strict=True)])


def choices(joint: Joint, signals: Signals, gear: Gear) -> list[int]:
    """The figures that these logs could show. A `gear` is what they seem to add to the stated one.

    Over a small range a cable looks like a gear, so only a joint without a gear may have one.
    """
    names = {"delay", "lag", "compliance", "viscous", "coulomb"}
    names |= {"slowness"} if _may_saturate(signals) else set()
    names |= set() if joint.model == RIGID else {*LIKE_A_LINK}
    names |= set() if signals.motor is None else {"give"}
    if signals.preset is not None or isinstance(joint.spring, Antagonistic):
        names |= {"exponent", "imbalance"}
    elif joint.model != RIGID:
        names |= {"exponent"} if isinstance(joint.spring, Sinh) else {"cubic", "quintic"}
    adjustable = isinstance(joint.transmission, Gear) and joint.geared_commands
    geared = adjustable and {abs(gear.reduction), abs(joint.transmission.reduction)} != {1.0}
    names |= {"gain" if geared else "cable"} | ({"zero"} if adjustable else set())
    return sorted(INDEX[name] for name in names)


def first_servo(signals: Signals, gain: float) -> dict[str, float]:
    """A rough servo. Its top speed binds a little, or else the fit could not feel for one."""
    command, answer = signals.command, signals.link
    if signals.motor is not None:
        answer = gain * signals.motor
    gaps = [np.std(gain * command[:-trail] - answer[trail:]) for trail in _TRAILS]
    trail = STEP * float(_TRAILS[np.argmin(gaps)])
    lag, span = min(_USUAL_SERVO["lag"], trail / 2), round(_SPEED_SPAN / STEP)
    speed = np.percentile(abs(answer[span:] - answer[:-span]), _BRISKEST) / (span * STEP)
    slowness = min(1.0 / (speed + 1e-9), drive.TERMS[INDEX["slowness"]].high)
    binds = signals.motor is not None and _may_saturate(signals)
    return {"delay": trail - lag, "lag": lag, "slowness": slowness * binds}


def _may_saturate(signals: Signals) -> bool:
    times = STEP * np.arange(len(signals.command), dtype=float)
    return signals.motor is None or is_outrun(times, signals.command, signals.motor)
