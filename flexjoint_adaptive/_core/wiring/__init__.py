"""Check that setpoint, motor and link agree with what the robot was said to be."""
