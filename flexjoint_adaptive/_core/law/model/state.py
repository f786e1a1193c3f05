"""The order of a joint's quantities in a row.

An error is [e, φ, ė, φ̇, d, w]: the link's and the motor's error, their rates, a torque on the link,
and an offset at the servo's input. A plan gives [q, θ, q̇, θ̇, ψ], and the setpoint's time integral.
"""

from typing import Final

Row = list[float]

LINK: Final = 0
MOTOR: Final = 1
LINK_RATE: Final = 2
MOTOR_RATE: Final = 3
TORQUE: Final = 4
OFFSET: Final = 5
INPUT: Final = 5
PARTS: Final = 6
BLOCKS: Final = 4  # The setpoints on their way count as this many steps across the dead time.
