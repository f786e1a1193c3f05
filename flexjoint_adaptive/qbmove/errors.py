"""The two ways in which a bus fails. Each message is one line: the cause, then the remedy."""


class PortError(OSError):
    """The serial port cannot be opened, or has gone."""


class DeviceError(ValueError):
    """A device does not answer, or cannot be driven as it is set up."""
