# A seven-joint arm with elastic joints under gravity, for all nodes. The simulator runs it in MuJoCo.
# The shared section stands last, so that `-p name:=value` overrides every section.
/**/adaptive_controller:
  ros__parameters:
    springs:
      joint1: {model: linear, initial: [80.0]}
      joint2: {model: linear, initial: [300.0]}
      joint3: {model: linear, initial: [160.0]}
      joint4: {model: linear, initial: [40.0]}
      joint5: {model: linear, initial: [30.0]}
      joint6: {model: linear, initial: [10.0]}
      joint7: {model: linear, initial: [9.0]}

/**/simulator:
  ros__parameters:
    arm:
      mass_scale: 1.1
      stiffness:
        joint1: 120.0
        joint2: 200.0
        joint3: 80.0
        joint4: 80.0
        joint5: 20.0
        joint6: 20.0
        joint7: 6.0

/**:
  ros__parameters:
    joints: [joint1, joint2, joint3, joint4, joint5, joint6, joint7]
    motors:
      joint1: [motor1]
      joint2: [motor2]
      joint3: [motor3]
      joint4: [motor4]
      joint5: [motor5]
      joint6: [motor6]
      joint7: [motor7]
    robot_description: |
      <robot name="arm7">
        <link name="base"/>
        <joint name="joint1" type="revolute">
          <parent link="base"/><child link="link1"/><origin xyz="0 0 0"/><axis xyz="0 0 1"/>
          <limit lower="-2.5" upper="2.5" velocity="3" effort="100"/>
        </joint>
        <link name="link1"><inertial>
          <origin xyz="0 0 0.075"/><mass value="2.0"/>
          <inertia ixx="0.0055" iyy="0.0055" izz="0.0036" ixy="0" ixz="0" iyz="0"/>
        </inertial></link>
        <joint name="joint2" type="revolute">
          <parent link="link1"/><child link="link2"/><origin xyz="0 0 0.15"/><axis xyz="0 1 0"/>
          <limit lower="-2.5" upper="2.5" velocity="3" effort="100"/>
        </joint>
        <link name="link2"><inertial>
          <origin xyz="0.075 0 0"/><mass value="2.0"/>
          <inertia ixx="0.0025" iyy="0.005" izz="0.005" ixy="0" ixz="0" iyz="0"/>
        </inertial></link>
        <joint name="joint3" type="revolute">
          <parent link="link2"/><child link="link3"/><origin xyz="0.15 0 0"/><axis xyz="1 0 0"/>
          <limit lower="-2.5" upper="2.5" velocity="3" effort="100"/>
        </joint>
        <link name="link3"><inertial>
          <origin xyz="0.075 0 0"/><mass value="1.5"/>
          <inertia ixx="0.0019" iyy="0.0037" izz="0.0037" ixy="0" ixz="0" iyz="0"/>
        </inertial></link>
        <joint name="joint4" type="revolute">
          <parent link="link3"/><child link="link4"/><origin xyz="0.15 0 0"/><axis xyz="0 1 0"/>
          <limit lower="-2.5" upper="2.5" velocity="3" effort="100"/>
        </joint>
        <link name="link4"><inertial>
          <origin xyz="0.075 0 0"/><mass value="1.2"/>
          <inertia ixx="0.0015" iyy="0.003" izz="0.003" ixy="0" ixz="0" iyz="0"/>
        </inertial></link>
        <joint name="joint5" type="revolute">
          <parent link="link4"/><child link="link5"/><origin xyz="0.15 0 0"/><axis xyz="1 0 0"/>
          <limit lower="-2.5" upper="2.5" velocity="3" effort="100"/>
        </joint>
        <link name="link5"><inertial>
          <origin xyz="0.05 0 0"/><mass value="0.8"/>
          <inertia ixx="0.00081" iyy="0.0011" izz="0.0011" ixy="0" ixz="0" iyz="0"/>
        </inertial></link>
        <joint name="joint6" type="revolute">
          <parent link="link5"/><child link="link6"/><origin xyz="0.1 0 0"/><axis xyz="0 1 0"/>
          <limit lower="-2.5" upper="2.5" velocity="3" effort="100"/>
        </joint>
        <link name="link6"><inertial>
          <origin xyz="0.04 0 0"/><mass value="0.6"/>
          <inertia ixx="0.00061" iyy="0.00062" izz="0.00062" ixy="0" ixz="0" iyz="0"/>
        </inertial></link>
        <joint name="joint7" type="revolute">
          <parent link="link6"/><child link="link7"/><origin xyz="0.08 0 0"/><axis xyz="1 0 0"/>
          <limit lower="-2.5" upper="2.5" velocity="3" effort="100"/>
        </joint>
        <link name="link7"><inertial>
          <origin xyz="0.05 0 0"/><mass value="0.8"/>
          <inertia ixx="0.0014" iyy="0.0014" izz="0.0014" ixy="0" ixz="0" iyz="0"/>
        </inertial></link>
      </robot>
