# A two-joint arm with elastic joints under gravity, for all nodes. The simulator runs it in MuJoCo.
# The shared section stands last, so that `-p name:=value` overrides every section.
/**/adaptive_controller:
  ros__parameters:
    springs:
      joint1: {model: linear, initial: [60.0]}
      joint2: {model: linear, initial: [6.0]}

/**/simulator:
  ros__parameters:
    arm:
      mass_scale: 1.1
      stiffness:
        joint1: 30.0
        joint2: 12.0

/**:
  ros__parameters:
    joints: [joint1, joint2]
    motors:
      joint1: [motor1]
      joint2: [motor2]
    robot_description: |
      <robot name="arm2">
        <link name="base"/>
        <joint name="joint1" type="revolute">
          <parent link="base"/><child link="link1"/><origin xyz="0 0 0"/><axis xyz="0 1 0"/>
          <limit lower="-2.5" upper="2.5" velocity="3" effort="100"/>
        </joint>
        <link name="link1"><inertial>
          <origin xyz="0.15 0 0"/><mass value="1.0"/>
          <inertia ixx="0.00045" iyy="0.0077" izz="0.0077" ixy="0" ixz="0" iyz="0"/>
        </inertial></link>
        <joint name="joint2" type="revolute">
          <parent link="link1"/><child link="link2"/><origin xyz="0.3 0 0"/><axis xyz="0 1 0"/>
          <limit lower="-2.5" upper="2.5" velocity="3" effort="100"/>
        </joint>
        <link name="link2"><inertial>
          <origin xyz="0.15 0 0"/><mass value="0.8"/>
          <inertia ixx="0.00036" iyy="0.0062" izz="0.0062" ixy="0" ixz="0" iyz="0"/>
        </inertial></link>
      </robot>
