"""Check, splice, brake and sample trajectories."""
