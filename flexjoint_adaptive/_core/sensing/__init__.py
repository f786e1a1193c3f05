"""Readings in, one measurement out: order, merging, time, units and plausibility."""
