"""The nodes that users run: thin adapters between ROS messages and the rest."""
