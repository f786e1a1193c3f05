"""Find gains for the paper's law on a user's robot, in simulation."""
