"""One joint's signals and figures."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from flexjoint_adaptive.logs.cells import is_number
from flexjoint_adaptive.logs.recording import EMPTY, Recording, Signal, Values, at, rms

_MOVING = 0.01  # [rad/s] of the reference
_STOPPED = 0.1  # [s] for which a reference must stand to be at rest, and not just turning round
_SETTLED = 1.0  # [s] after a motion, from when an error is a lasting one
_MODELS = {("k",): "sinh", ("k1", "k2"): "antagonistic"}


@dataclass(frozen=True)
class TorqueCurves:
    """Torque [Nm] over deflection [rad], as far as the run deflected the spring."""

    deflection: Values
    start: Values
    learned: Values
    preset: float | None

    @property
    def ratio(self) -> float:
        """Learned torque over starting torque."""
        return float(np.ptp(self.learned) / max(np.ptp(self.start), 1e-300))


class JointRun:
    """Whatever the bag lacks is an empty signal, or None."""

    def __init__(self, recording: Recording, index: int, name: str) -> None:
        self.name = name
        self.reference, self.link = recording["reference"][name], recording["feedback"][name]
        if not len(self.link[0]):
            self.link = recording["joint_states"][name]
        self.spring = _description(recording.latest().get(f"spring.{name}", ""))
        columns = self.spring.get("columns") or [index]
        sent = [self._on_link_side(recording["motor_commands"][f"[{k}]"]) for k in columns]
        times, first = sent[0]
        self.commands = times, (first + at(sent[-1], times)) / 2 if len(sent[-1][0]) else first
        # Signals from one message where possible: a busy recorder stamps topics out of step.
        output, self._measured = recording["output"][name], recording["joint_states"][name]
        self.setpoint = output if len(output[0]) else self.commands
        self.sliding = recording["sliding_error"][name]
        self.estimates = _parts(recording, "parameter_estimates", name)
        self.friction = _parts(recording, "friction", name)
        self.lag, self.stiffness = recording["servo_lag"][name], recording["stiffness"][name]
        self.load, self.dead_time = recording["load"][name], recording["dead_time"][name]
        self.external = recording["external_torque"][name]
        self.wear = _wear(recording, name)
        self.preset = recording["stiffness_presets"][f"[{index}]"]
        motors = (recording["joint_states"][motor] for motor in self.spring.get("motors", []))
        self._motors = list(map(self._on_link_side, motors))
        self.error = recording["error"][name]
        self._measure()

    def _on_link_side(self, signal: Signal) -> Signal:
        """Nothing, if the transmission is no plain gear."""
        gear = self.spring.get("gear", [1.0, 0.0])
        return (signal[0], signal[1] / gear[0] + gear[1]) if len(gear) == 2 and gear[0] else EMPTY

    def _measure(self) -> None:
        times, error = self.error
        moving = np.zeros(len(times), dtype=bool)
        if len(times):
            moving[1:] = abs(np.diff(at(self.reference, times))) > _MOVING * np.diff(times)
        last_moved = np.maximum.accumulate(np.where(moving, times, -np.inf))
        thirds = np.array_split(error[moving], 3)
        self.moving_rms, self.resting_rms = (
            rms(error[moving]),
            rms(error[times - last_moved > _SETTLED]),
        )
        at_rest = abs(error[times - last_moved > _STOPPED])
        self.resting_worst = float(at_rest.max()) if len(at_rest) else None
        self.began = float(times[moving.argmax()]) if moving.any() else 0.0
        """When the reference first moved [s]."""
        self.early_rms, self.late_rms = rms(thirds[0]), rms(thirds[2])
        self.worst = float(abs(error).max()) if len(error) else None
        self.worst_time = float(times[abs(error).argmax()]) if len(error) else 0.0
        self.sliding_rms = rms(self.sliding[1])
        self.chatter = rms(np.diff(self.commands[1], 2))

    def starting(self) -> list[float]:
        """The configured estimate; without diagnostics, the first that was recorded."""
        first = [float(values[0]) for _, values in self.estimates.values()]
        initial = self.spring.get("initial", [])
        return initial if len(initial) == len(first) else first

    def final(self) -> list[float]:
        """The last estimate."""
        return [float(values[-1]) for _, values in self.estimates.values()]

    def torque_curves(self) -> TorqueCurves | None:
        """None without estimates, or for a plugin's model that is not installed here."""
        from flexjoint_adaptive._core.plugins import find_spring

        labels = tuple(self.estimates)
        model = self.spring.get("model") or _MODELS.get(labels, "polynomial")
        shape = [self.spring["exponent"]] if "exponent" in self.spring else []
        try:
            spring = find_spring(model)(len(labels), *shape)
        except ValueError:
            return None
        if tuple(spring.labels) != labels:
            return None
        reach, preset = self._deflection_and_preset()
        deflection = np.linspace(-reach, reach, 81)
        start, learned = (
            np.array([spring.torque(k, x, preset) for x in deflection.tolist()])
            for k in (self.starting(), self.final())
        )
        return TorqueCurves(deflection, start, learned, preset if spring.uses_preset else None)

    def _deflection_and_preset(self) -> tuple[float, float]:
        preset = float(self.preset[1][-1]) if len(self.preset[1]) else 0.0
        motors = [motor for motor in self._motors if len(motor[0])]
        times, link = self._measured if motors else self.link
        if len(motors) == 2:
            preset = float(motors[0][1][-1] - motors[1][1][-1]) / 2.0
        if not (len(times) and (motors or len(self.setpoint[0]))):
            return 0.3, preset
        motor = np.mean([at(signal, times) for signal in motors or [self.setpoint]], axis=0)
        return float(np.clip(np.percentile(abs(motor - link), 99.5), 0.05, 1.5)), preset


def _parts(recording: Recording, key: str, joint: str) -> dict[str, Signal]:
    """The signals that are labelled `<joint>/<part>`, by part."""
    series = recording[key]
    labels = (name.rpartition("/") for name in series.names)
    parts = {part: series[f"{joint}/{part}"] for owner, _, part in labels if owner == joint}
    return {part: signal for part, signal in parts.items() if len(signal[0])}


def _wear(recording: Recording, joint: str) -> dict[str, Signal]:
    """Spring, friction and lag over their calibrated values."""
    found = {}
    for name in ("spring", "friction", "lag"):
        told = ((s.time, s.values.get(f"wear.{joint}.{name}", "")) for s in recording.own)
        if rows := [
            (time, float(text)) for time, text in told if is_number(text) and "," not in text
        ]:
            times, ratios = np.transpose(rows)
            found[name] = times, ratios
    return found


def _description(text: str) -> dict[str, Any]:
    """The spring as the controller's diagnostics describe it; empty if they do not."""
    try:
        spring = json.loads(text)
        return {
            "model": str(spring["model"]),
            "exponent": float(spring["exponent"]),
            "initial": [float(k) for k in spring["initial"]],
            "motors": [str(motor) for motor in spring["motors"]],
            "columns": [int(column) for column in spring.get("columns", [])],
            "gear": [float(x) for x in spring.get("gear", [1.0, 0.0])],
        }
    except (ValueError, KeyError, TypeError):
        return {}
