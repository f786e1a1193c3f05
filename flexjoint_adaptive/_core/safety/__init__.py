"""Decide what of the law reaches the motor."""
