"""A serial port, held exclusively and set for low latency."""

from __future__ import annotations

import errno
import fcntl
import os
import select
import termios
from contextlib import suppress

import serial
from serial.tools.list_ports import comports

from flexjoint_adaptive.qbmove.errors import PortError

BAUD_RATES = (2_000_000, 460_800)
_TIOCGEXCL = 0x80045440  # Linux; termios has no name for it.


class Port:
    """Opens on construction. Every failure is a PortError."""

    def __init__(self, path: str, baud_rate: int = BAUD_RATES[0]) -> None:
        self.path = path
        try:
            _refuse_if_claimed(path)
            self._serial = serial.Serial(path, baud_rate, timeout=0, exclusive=True)
        except (OSError, ValueError, termios.error) as error:
            raise PortError(_explain(path, error)) from None
        # The vendor's tools ignore pyserial's lock but not this claim. On a pseudo-terminal the
        # claim would outlive a killed process.
        if not os.path.realpath(path).startswith("/dev/pts/"):
            with suppress(OSError):
                fcntl.ioctl(self._serial.fileno(), termios.TIOCEXCL)
        try:
            self._serial.set_low_latency_mode(True)
            self.low_latency = True
        except (ValueError, NotImplementedError):
            self.low_latency = False

    def write(self, data: bytes) -> None:
        """Never waits: a port whose buffer is full has not been sending for seconds."""
        try:
            # pyserial's own write either spins on a full buffer, or times out if we are held up.
            written = os.write(self._serial.fileno(), data)
        except OSError:
            raise self._gone() from None
        if written != len(data):
            raise self._gone()

    def read(self, wait: float = 0.0) -> bytes:
        """Whatever has come, after waiting up to `wait` seconds for the first byte."""
        try:
            ready, _, _ = select.select([self._serial.fileno()], [], [], max(wait, 0.0))
            return self._serial.read(4096) if ready else b""
        except OSError:
            raise self._gone() from None

    def close(self) -> None:
        with suppress(OSError):
            fcntl.ioctl(self._serial.fileno(), termios.TIOCNXCL)
        with suppress(OSError):
            self._serial.close()

    def _gone(self) -> PortError:
        return PortError(f"lost the port {self.path}; check the USB cable")


def _refuse_if_claimed(path: str) -> None:
    """The kernel lets root past another program's claim, so look before changing any setting."""
    descriptor = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    claimed = bytearray(4)
    with suppress(OSError):
        fcntl.ioctl(descriptor, _TIOCGEXCL, claimed)
    os.close(descriptor)
    if any(claimed):
        raise OSError(errno.EBUSY, "claimed")


def _explain(path: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return f"no such port '{path}'; plug in the USB cable and check the name ({_usb_ports()})"
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"no permission to open {path}; join its group with "
            "`sudo usermod -aG dialout $USER` and log in again"
        )
    if code in (errno.EBUSY, errno.EAGAIN):
        return f"the port {path} is in use; stop the program that holds it (`fuser -v {path}`)"
    return f"cannot use {path} as a serial port ({error}); check the name ({_usb_ports()})"


def _usb_ports() -> str:
    found = sorted(port.device for port in comports() if port.vid is not None)
    return "USB serial ports: " + (", ".join(found) or "none")
