<?xml version="1.0"?>
<package format="3">
  <name>flexjoint_adaptive</name>
  <version>0.1.0</version>
  <description>Adaptive link tracking for flexible joints with position-controlled motors</description>
  <maintainer email="maintainers@example.org">The flexjoint_adaptive maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>rclpy</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
