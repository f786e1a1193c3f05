"""The `trajectory_player` node."""
