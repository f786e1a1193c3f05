"""What a link's reading has shown of itself. A proof is earned slowly, and can be lost."""

from __future__ import annotations

from enum import Enum, auto

from flexjoint_adaptive._core.consistency.response import CLEAR, Response
from flexjoint_adaptive._core.consistency.swings import Swings
from flexjoint_adaptive.copyable import Copyable

ON_TRACK = 0.02  # [rad]
MIRRORED = 0.035  # [rad] of travel that shows a gain of minus one,
TELLING = 0.15  # [rad] and any other: friction and backlash take less.

_SPRING_GAINS = (0.6, 1 / 0.6)  # Beyond these, a load would be two thirds as stiff as the spring.
_FOLLOWS = 0.4  # The most misfit of a link that goes with its setpoint: those gains leave more.
_LATEST = 0.25  # [s] Feedback on a link that trails its setpoint by more would pump it.
_PROBATION = 2.0  # [s] of motion before a proof, or half of that
_WIDE = 0.7  # [rad] for a motion this wide, in which a wrong reading shows sooner.
_CALMING = 1.0  # [s] for which an unproven link counts as ringing after a swing that grew.
_GROWING = 1.3  # Two swings in a row that grow by this factor suspend a proof.
_SURPRISE = 0.04  # [rad] So does this much error as a motion sets off,
_SETTING_OFF = 0.3  # [rad] that is, over this much of its way,
_UNUSUAL = 2.0  # beyond this many times the mean error
_USUAL = 2.0  # [s] over this time.
_OUTRUN = 0.004  # [s²] A hard start outruns the motor: this times its acceleration comes on top.
_AT_REST = 0.1  # [rad/s] Below this, only a link on track is proven: one that rings may be late.
_RECOVERY = 0.3  # [s] on track that restore a suspended proof.


class Trust(Enum):
    SUSPECT = auto()
    RINGING = auto()
    UNKNOWN = auto()
    LIKELY = auto()
    PROVEN = auto()


def verdict(seen: Response, ignored: float, tried: bool) -> Trust:
    """A reading that no gain explains was moved by something else, or has been stopped by it."""
    travel, (low, high) = abs(seen.travel), _SPRING_GAINS
    if tried and seen.delay_misfit < _FOLLOWS and seen.delay < _LATEST:
        return Trust.PROVEN
    if low < seen.gain < high:
        return Trust.LIKELY
    enough = travel > (MIRRORED if low < -seen.gain < high else TELLING)
    clear = seen.misfit < CLEAR and ignored < travel / 4
    return Trust.SUSPECT if enough and clear else Trust.UNKNOWN


class Standing(Copyable):
    """The latest `verdict`, and what the error has shown since.

    A reading that goes wrong in motion jumps. One that goes wrong at rest shows it only when the
    next motion sets off, or by swings that grow: a load's die.
    """

    def __init__(self, error: float, resolution: float) -> None:
        self.verdict = Trust.UNKNOWN
        self._swings = Swings(error, resolution)
        self._calming = self._usual = self._on_track = self._way = self._start = 0.0
        self._hardest = 0.0
        self.suspended = self._astir = False

    @property
    def trust(self) -> Trust:
        ringing = self._calming > 0.0 and self.verdict is not Trust.SUSPECT
        return Trust.RINGING if ringing else self.verdict

    def tried(self, moved: float, span: float) -> bool:
        """Whether a link may be proven that has `moved` for so long [s], over `span` [rad]."""
        needed = _PROBATION / 2 if span > _WIDE else _PROBATION
        return moved > needed and self.trust is not Trust.RINGING and not self._astir

    def update(self, link: float, error: float, speed: float, push: float, dt: float) -> bool:
        """`speed` and `push` [rad/s²] are the reference's. Whether that suspends a proof."""
        size, (growth, last_growth) = abs(error), self._swings.update(error, dt)
        self._usual += (size - self._usual) * dt / (dt + _USUAL)
        self._on_track = self._on_track + dt if size < ON_TRACK else 0.0
        settled = self._on_track > _RECOVERY
        self._astir = abs(speed) < _AT_REST and not settled
        self._way = self._way + abs(speed) * dt if speed else 0.0 if settled else _SETTING_OFF
        self._start = self._start if self._way else link
        self._hardest = max(self._hardest, push) if speed else 0.0
        self._calming -= dt
        if self.verdict is not Trust.PROVEN:
            self._calming = _CALMING if growth > 1.0 else self._calming
            self.verdict = Trust.PROVEN if self.suspended and settled else self.verdict
            return False
        # A link that stands is held, or its reading is frozen. The leash sees to that.
        sets_off = self._way < _SETTING_OFF and abs(link - self._start) > ON_TRACK
        surprised = sets_off and size > _SURPRISE + _UNUSUAL * self._usual + _OUTRUN * self._hardest
        self.suspended = surprised or min(growth, last_growth) > _GROWING
        self.verdict = Trust.UNKNOWN if self.suspended else self.verdict
        return self.suspended
