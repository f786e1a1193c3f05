"""Plants, the emulated device and closed-loop runs without ROS."""
