"""The driver's rate on emulated devices."""
