<?xml version="1.0"?>
<!-- One link behind a spring and a bus servo. ros2_control.launch.py starts it. -->
<robot name="one_servo">
  <link name="base"/>
  <link name="forearm">
    <inertial>
      <origin xyz="0.1 0 0"/>
      <mass value="0.3"/>
      <inertia ixx="0.0001" iyy="0.001" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="elbow" type="revolute">
    <parent link="base"/>
    <child link="forearm"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="3" velocity="4"/>
  </joint>

  <ros2_control name="servo_bus" type="system">
    <hardware>
      <!-- Put your driver here. This stand-in moves the servo, but never the link. -->
      <plugin>mock_components/GenericSystem</plugin>
    </hardware>
    <joint name="elbow">
      <state_interface name="position">
        <param name="initial_value">0.0</param>
      </state_interface>
    </joint>
    <!-- No <joint>: from Jazzy on, each of those must be in the tree above. -->
    <gpio name="elbow_servo">
      <command_interface name="position"/>
      <state_interface name="position">
        <param name="initial_value">0.0</param>
      </state_interface>
    </gpio>
  </ros2_control>
</robot>
