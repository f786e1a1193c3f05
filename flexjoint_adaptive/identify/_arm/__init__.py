"""Calibrate coupled joints as one machine."""
