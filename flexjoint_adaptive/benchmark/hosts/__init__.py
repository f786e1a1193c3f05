"""Tracking across a bad network, between two clocks."""
