"""Fit the model to the motion."""
