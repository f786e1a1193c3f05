"""The `qbmove_driver` node."""
