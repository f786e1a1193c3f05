"""The `adaptive_controller` node."""
