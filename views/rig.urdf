<?xml version="1.0"?>
<!-- The paper's rig: a qbmove turns 0.5 kg in a horizontal plane. The paper gives no dimensions;
     the weight stands 0.16 m out, and the link has the paper's inertia of 0.0129 kg m². -->
<robot name="qbmove_rig">
  <material name="housing"><color rgba="0.35 0.35 0.38 1"/></material>
  <material name="link"><color rgba="0.12 0.47 0.71 1"/></material>

  <link name="rig_base">
    <visual>
      <origin xyz="0 0 -0.043"/>
      <geometry><box size="0.066 0.066 0.066"/></geometry>
      <material name="housing"/>
    </visual>
  </link>

  <joint name="qbmove1_shaft_joint" type="continuous">
    <parent link="rig_base"/>
    <child link="rig_link"/>
    <axis xyz="0 0 1"/>
  </joint>

  <link name="rig_link">
    <inertial>
      <origin xyz="0.16 0 0"/>
      <mass value="0.5"/>
      <inertia ixx="0.0001" iyy="0.0001" izz="0.0001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.08 0 0"/>
      <geometry><box size="0.16 0.02 0.006"/></geometry>
      <material name="link"/>
    </visual>
    <visual>
      <origin xyz="0.16 0 0.018"/>
      <geometry><cylinder radius="0.025" length="0.03"/></geometry>
      <material name="link"/>
    </visual>
  </link>
</robot>
