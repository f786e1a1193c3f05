# A small arm with a yaw, a shoulder and an elbow on springs, for all nodes. The simulator runs it
# in MuJoCo, 10 % heavier than the URDF says. Every spring is guessed as 5 Nm/rad.
# The shared section stands last, so that `-p name:=value` overrides every section.
/**/adaptive_controller:
  ros__parameters:
    springs:
      yaw: {model: linear, initial: [5.0]}
      shoulder: {model: linear, initial: [5.0]}
      elbow: {model: linear, initial: [5.0]}

/**/simulator:
  ros__parameters:
    arm:
      mass_scale: 1.1
      stiffness: {yaw: 4.0, shoulder: 9.0, elbow: 3.0}

/**:
  ros__parameters:
    joints: [yaw, shoulder, elbow]
    motors:
      yaw: [yaw_motor]
      shoulder: [shoulder_motor]
      elbow: [elbow_motor]
    robot_description: |
      <robot name="arm3">
        <link name="base"/>
        <joint name="yaw" type="revolute">
          <parent link="base"/><child link="turret"/><origin xyz="0 0 0.1"/><axis xyz="0 0 1"/>
          <limit lower="-2.3" upper="2.3" velocity="4" effort="6"/>
        </joint>
        <link name="turret"><inertial>
          <origin xyz="0 0 0.03"/><mass value="0.4"/>
          <inertia ixx="0.0004" iyy="0.0004" izz="0.0004" ixy="0" ixz="0" iyz="0"/>
        </inertial></link>
        <joint name="shoulder" type="revolute">
          <parent link="turret"/><child link="upper_arm"/><origin xyz="0 0 0.07"/><axis xyz="0 1 0"/>
          <limit lower="-2.3" upper="2.3" velocity="4" effort="6"/>
        </joint>
        <link name="upper_arm"><inertial>
          <origin xyz="0.08 0 0"/><mass value="0.5"/>
          <inertia ixx="0.0002" iyy="0.0012" izz="0.0012" ixy="0" ixz="0" iyz="0"/>
        </inertial></link>
        <joint name="elbow" type="revolute">
          <parent link="upper_arm"/><child link="forearm"/><origin xyz="0.16 0 0"/><axis xyz="0 1 0"/>
          <limit lower="-2.3" upper="2.3" velocity="4" effort="6"/>
        </joint>
        <link name="forearm"><inertial>
          <origin xyz="0.09 0 0"/><mass value="0.35"/>
          <inertia ixx="0.0001" iyy="0.001" izz="0.001" ixy="0" ixz="0" iyz="0"/>
        </inertial></link>
        <joint name="tool_mount" type="fixed">
          <parent link="forearm"/><child link="tool"/><origin xyz="0.18 0 0"/>
        </joint>
        <link name="tool"/>
      </robot>
