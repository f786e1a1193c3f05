"""What a user asks of one device, and whether the device allows it."""

from __future__ import annotations

import math
from dataclasses import dataclass

from flexjoint_adaptive.qbmove.description import ANGLE_MODES, Description
from flexjoint_adaptive.qbmove.errors import DeviceError
from flexjoint_adaptive.qbmove.guard import Guard


@dataclass(frozen=True)
class DeviceSettings:
    """Angles in rad, speeds in rad/s and times in s. None leaves a figure to the device."""

    id: int
    name: str = ""
    lower: float | None = None
    upper: float | None = None
    preset: float | None = None
    max_preset: float | None = None
    speed: float = 9.0
    preset_speed: float = 0.5
    stall_timeout: float = 2.0

    @property
    def label(self) -> str:
        return f"device {self.id} ({self.name})" if self.name else f"device {self.id}"


def make_guard(settings: DeviceSettings, found: Description) -> Guard:
    """The guard for the narrower of each pair of limits, or a DeviceError with the remedy."""
    if found.control_mode not in ANGLE_MODES:
        raise DeviceError(
            f"{settings.label} is in {found.mode_name} control mode, which does not take motor "
            "angles; set its control mode to position with the vendor's tool"
        )
    if not found.follows_host:
        raise DeviceError(
            f"{settings.label} follows its shaft encoder and ignores setpoints; set its input "
            "mode to USB with the vendor's tool"
        )
    maxima = [value for value in (settings.max_preset, found.max_preset) if value is not None]
    if not maxima:
        raise DeviceError(
            f"{settings.label} does not state its largest preset; set 'max_presets."
            f"{settings.name}' (0.575 rad from the factory)"
        )
    limits = [
        _narrower(settings, low, high, tick)
        for (low, high), tick in zip(found.limits, found.ticks, strict=False)
    ]
    try:
        return Guard(limits, min(maxima), settings.speed, settings.preset_speed)
    except ValueError:
        own = " and ".join(f"{low:.3f} to {high:.3f}" for low, high in found.limits)
        raise DeviceError(
            f"{settings.label} has no room to move: its motors' limits are {own} rad; widen "
            f"them with the vendor's tool, or 'motor_limits.{settings.name}'"
        ) from None


def _narrower(
    settings: DeviceSettings, low: float, high: float, tick: float
) -> tuple[float, float]:
    """A configured limit is moved in to a whole tick, so that rounding cannot pass it."""
    if settings.lower is not None:
        low = max(low, math.ceil(settings.lower / tick) * tick)
    if settings.upper is not None:
        high = min(high, math.floor(settings.upper / tick) * tick)
    return low, high
