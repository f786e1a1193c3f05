"""Leave the law alone while nothing changes: it would only give the same setpoint again."""

from __future__ import annotations

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.safety.guard import LOOK_AHEAD
from flexjoint_adaptive._core.safety.safety import Safety
from flexjoint_adaptive.control.law import Law, Measurement, Reference
from flexjoint_adaptive.copyable import Copyable

_SETTLING = tuning.TAKEN_BACK + 2 * tuning.CHECKPOINT  # [s] By then nothing is left to take back.
_SAME = 1e-9  # [rad] of rounding in a setpoint.
_MARGIN = 0.5  # Of a joint's resolution. A reading that is a whole step further off is news.
_LEADS = (0.25 * LOOK_AHEAD, 1.25 * LOOK_AHEAD)  # [s] No motion fits in between these.


class Dormancy(Copyable):
    """Once the setpoint has stood for a while, it notes the range of each reading in that time.

    The law is `dormant` for as long as the readings keep to that range, and the reference stands.
    """

    def __init__(self, law: Law) -> None:
        self._law, self.dormant = law, False
        self._others = getattr(law.robot.dynamics, "surroundings", None)
        self._time = self._stood = self._age = self._margin = 0.0
        self._setpoint: list[float] = []
        self._lows: list[float] = []
        self._highs: list[float] = []
        self._rest: object = None

    def wake(self) -> None:
        if self.dormant:
            self._law.skip(self._time)
        self.dormant, self._stood = False, 0.0

    def note(self, sample: Measurement, setpoint: list[float], safety: Safety, dt: float) -> None:
        """The law has answered a `sample`."""
        before, self._setpoint = self._setpoint, setpoint
        stands = len(before) == len(setpoint) and safety.is_calm()
        for k in range(len(setpoint) if stands else 0):
            stands = stands and abs(setpoint[k] - before[k]) < _SAME
        if not stands:
            self._stood = 0.0
            return
        readings = self._readings(sample)
        if not self._stood or len(readings) != len(self._lows):
            self._lows, self._highs, self._stood, self._rest = readings, readings.copy(), 0.0, None
            self._margin = _MARGIN * min([joint.now.resolution for joint in safety.joints])
        for k, reading in enumerate(readings):
            self._lows[k] = min(self._lows[k], reading)
            self._highs[k] = max(self._highs[k], reading)
        self._stood, self._age = self._stood + dt, self._law.age

    def skips(self, sample: Measurement, reference: Reference, age: float, dt: float) -> bool:
        """Whether a `sample`, which comes `dt` [s] after the last and is `age` old, is no news."""
        if self._stood < _SETTLING:
            return False
        prompt = 0.0 < dt < tuning.SPARSE and age < self._age + tuning.LATE
        same = prompt and self._is_known(sample) and self._law.rests()
        for lead in _LEADS if same else ():
            position, speed, _ = reference.sample(sample.time + age + lead)
            self._rest = self._rest or list(position)
            same = same and list(position) == self._rest and not any(speed)
        if same:
            self.dormant, self._time = True, sample.time
        else:
            self.wake()
        return same

    def _is_known(self, sample: Measurement) -> bool:
        readings = self._readings(sample)
        known = len(readings) == len(self._lows)
        for k in range(len(readings) if known else 0):
            low, high = self._lows[k] - self._margin, self._highs[k] + self._margin
            known = known and low <= readings[k] <= high
        return known

    def _readings(self, sample: Measurement) -> list[float]:
        readings = list(sample.position)
        for motors in sample.motors or ():
            readings.extend(motors)
        if self._others is not None and self._others.size:
            readings.extend(self._others[0].tolist())
        return readings
