"""Thin adapters between ROS messages and the rest; the only place that imports ROS."""
