"""Check that setpoint, motor and link agree with what a spring between them can do."""
