"""An arm of Feetech servos that follows a program's targets: the LeRobot plugin, less LeRobot."""
