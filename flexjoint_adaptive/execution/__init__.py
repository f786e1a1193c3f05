"""Run goals on a controller: state intake, tolerances and faults, without ROS."""
