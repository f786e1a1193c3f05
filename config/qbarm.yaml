# A small arm of three qbmoves, for all nodes: a yaw, a shoulder and an elbow. The simulator runs it
# in MuJoCo, 10 % heavier than the URDF says, and with springs that are up to 40 % off the guess.
# The shared section stands last, so that `-p name:=value` overrides every section.
/**/adaptive_controller:
  ros__parameters:
    tool: {frame: tool}
    springs:  # Nm: a qbmove Advanced.
      yaw: {model: antagonistic, initial: [0.0019, 0.0019]}
      shoulder: {model: antagonistic, initial: [0.0019, 0.0019]}
      elbow: {model: antagonistic, initial: [0.0019, 0.0019]}

/**/qbmove_driver:
  ros__parameters:
    port: /dev/ttyUSB0
    ids: {yaw: 1, shoulder: 2, elbow: 3}

/**/simulator:
  ros__parameters:
    tool: {frame: tool}
    arm: {mass_scale: 1.1, table_friction: 0.3}
    servo: {delay: 0.006}
    plant: {viscous: 0.02, coulomb: 0.005}
    per_joint:
      yaw:
        plant: {springs: [0.0015, 0.0014], preset: 0.54}
      shoulder:
        plant: {springs: [0.0026, 0.0024], preset: 0.57, position: -0.6}
        servo: {lag: 0.03}
      elbow:
        plant: {springs: [0.0022, 0.0025], preset: 0.55, position: 1.4}

/**:
  ros__parameters:
    joints: [yaw, shoulder, elbow]
    motors:
      yaw: [yaw_motor_1, yaw_motor_2]
      shoulder: [shoulder_motor_1, shoulder_motor_2]
      elbow: [elbow_motor_1, elbow_motor_2]
    robot_description: |
      <robot name="qbarm">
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
