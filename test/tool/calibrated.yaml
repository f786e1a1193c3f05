# yaw, with one standard deviation:
# stiffness              1.6918 ± 0.0013   Nm/rad at work
# dead time           0.0060153 ± 4.8e-05  s
# lag                  0.024966 ± 5.2e-05  s
# viscous friction     0.018073 ± 0.00012  Nm s/rad
# dry friction        0.0043824 ± 7.2e-05  Nm
# Not shown by the logs, and left out or as guessed: a second-order servo, a top speed, a dead band, the servo's give, another exponent, a cable, another zero.
# On a motion that was not fitted, the model misses by 1.0 mrad RMS; the guesses by 23.3, and the bare command by 21.4.
# shoulder, with one standard deviation:
# stiffness              9.4532 ± 0.008    Nm/rad at work
# dead time           0.0060219 ± 4.9e-05  s
# lag                   0.02998 ± 5.3e-05  s
# viscous friction      0.01815 ± 0.00035  Nm s/rad
# dry friction        0.0044882 ± 0.0002   Nm
# Not shown by the logs, and left out or as guessed: a second-order servo, a top speed, a dead band, the servo's give, another exponent, a cable, another zero.
# On a motion that was not fitted, the model misses by 0.4 mrad RMS; the guesses by 17.0, and the bare command by 9.3.
# elbow, with one standard deviation:
# stiffness              3.3239 ± 0.0056   Nm/rad at work
# dead time           0.0060717 ± 3.8e-05  s
# lag                  0.024918 ± 4.1e-05  s
# viscous friction     0.018158 ± 0.00018  Nm s/rad
# dry friction        0.0045454 ± 8.2e-05  Nm
# Not shown by the logs, and left out or as guessed: a second-order servo, a top speed, a dead band, the servo's give, another exponent, a cable, another zero.
# On a motion that was not fitted, the model misses by 0.5 mrad RMS; the guesses by 16.2, and the bare command by 8.5.
/**/adaptive_controller:
  ros__parameters:
    tool: {frame: tool}
    robot_description: "<robot name=\"qbarm\">\n  <link name=\"base\"/>\n  <joint\
      \ name=\"yaw\" type=\"revolute\">\n    <parent link=\"base\"/><child link=\"\
      turret\"/><origin xyz=\"0 0 0.1\"/><axis xyz=\"0 0 1\"/>\n    <limit lower=\"\
      -2.3\" upper=\"2.3\" velocity=\"4\" effort=\"6\"/>\n  </joint>\n  <link name=\"\
      turret\"><inertial>\n    <origin xyz=\"0 0 0.03\"/><mass value=\"0.4\"/>\n \
      \   <inertia ixx=\"0.0004\" iyy=\"0.0004\" izz=\"0.0004\" ixy=\"0\" ixz=\"0\"\
      \ iyz=\"0\"/>\n  </inertial></link>\n  <joint name=\"shoulder\" type=\"revolute\"\
      >\n    <parent link=\"turret\"/><child link=\"upper_arm\"/><origin xyz=\"0 0\
      \ 0.07\"/><axis xyz=\"0 1 0\"/>\n    <limit lower=\"-2.3\" upper=\"2.3\" velocity=\"\
      4\" effort=\"6\"/>\n  </joint>\n  <link name=\"upper_arm\"><inertial>\n    <origin\
      \ xyz=\"0.08 0 0\"/><mass value=\"0.5\"/>\n    <inertia ixx=\"0.0002\" iyy=\"\
      0.0012\" izz=\"0.0012\" ixy=\"0\" ixz=\"0\" iyz=\"0\"/>\n  </inertial></link>\n\
      \  <joint name=\"elbow\" type=\"revolute\">\n    <parent link=\"upper_arm\"\
      /><child link=\"forearm\"/><origin xyz=\"0.16 0 0\"/><axis xyz=\"0 1 0\"/>\n\
      \    <limit lower=\"-2.3\" upper=\"2.3\" velocity=\"4\" effort=\"6\"/>\n  </joint>\n\
      \  <link name=\"forearm\"><inertial>\n    <origin xyz=\"0.09 0 0\"/><mass value=\"\
      0.35\"/>\n    <inertia ixx=\"0.0001\" iyy=\"0.001\" izz=\"0.001\" ixy=\"0\"\
      \ ixz=\"0\" iyz=\"0\"/>\n  </inertial></link>\n  <joint name=\"tool_mount\"\
      \ type=\"fixed\">\n    <parent link=\"forearm\"/><child link=\"tool\"/><origin\
      \ xyz=\"0.18 0 0\"/>\n  </joint>\n  <link name=\"tool\"/>\n</robot>\n"
    springs:
      yaw:
        model: antagonistic
        initial: [0.001347725, 0.001258649]
        exponent: 8.999
      shoulder:
        model: antagonistic
        initial: [0.00229791, 0.002161831]
        exponent: 8.999
      elbow:
        model: antagonistic
        initial: [0.001998173, 0.002255965]
        exponent: 8.999
    identified:
      yaw:
        dead_time: 0.006015341
        lag: 0.02496558
        curvature: 0.0
        dead_band: 0.0
        give: 0.0
        viscous_friction: 0.01807269
        coulomb_friction: 0.004382365
        load: [0.0, 0.0, 0.0]
        body: [-0.0001008784, -9.533343e-20, 7.800008e-20, -3.026351e-06, -1.916689e-07,
          -6.185334e-21, -1.916689e-07, 6.603651e-22, -8.176683e-21, -1.654405e-07]
      shoulder:
        dead_time: 0.00602189
        lag: 0.02998016
        curvature: 0.0
        dead_band: 0.0
        give: 0.0
        viscous_friction: 0.01815011
        coulomb_friction: 0.004488193
        load: [0.0, 0.0, 0.0]
        body: [0.003649065, 6.85863e-05, 0.001894239, 9.960888e-05, 1.643122e-06,
          -0.0001562977, -4.809744e-06, -6.622983e-06, -5.432311e-06, -1.081389e-05]
      elbow:
        dead_time: 0.006071707
        lag: 0.02491838
        curvature: 0.0
        dead_band: 0.0
        give: 0.0
        viscous_friction: 0.01815808
        coulomb_friction: 0.00454544
        load: [0.0, 0.0, 0.0]
        body: [-0.005520939, -0.0002534789, 0.0005480037, -6.366179e-05, -1.664687e-06,
          -4.669355e-05, -1.982332e-05, 3.731653e-06, -3.806613e-05, -8.34737e-06]
    rate: 200.0
    encoder_step: {yaw: 0.00153, shoulder: 0.00153, elbow: 0.00153}
/**/simulator:
  ros__parameters:
    rate: 200.0
    encoder_step: 0.00153
    robot_description: "<robot name=\"qbarm\">\n  <link name=\"base\" />\n  <joint\
      \ name=\"yaw\" type=\"revolute\">\n    <parent link=\"base\" /><child link=\"\
      turret\" /><origin xyz=\"0 0 0.1\" /><axis xyz=\"0 0 1\" />\n    <limit lower=\"\
      -2.3\" upper=\"2.3\" velocity=\"4\" effort=\"6\" />\n  </joint>\n  <link name=\"\
      turret\"><inertial><origin xyz=\"-2.383937e-19 1.950494e-19 0.03\" /><mass value=\"\
      0.3998991\" /><inertia ixx=\"0.0003998991\" ixy=\"0\" ixz=\"0\" iyy=\"0.0003998991\"\
      \ iyz=\"5.988727e-21\" izz=\"0.0003998346\" /></inertial></link>\n  <joint name=\"\
      shoulder\" type=\"revolute\">\n    <parent link=\"turret\" /><child link=\"\
      upper_arm\" /><origin xyz=\"0 0 0.07\" /><axis xyz=\"0 1 0\" />\n    <limit\
      \ lower=\"-2.3\" upper=\"2.3\" velocity=\"4\" effort=\"6\" />\n  </joint>\n\
      \  <link name=\"upper_arm\"><inertial><origin xyz=\"0.07955656 0.003761029 0.0001977744\"\
      \ /><mass value=\"0.5036491\" /><inertia ixx=\"0.0001944991\" ixy=\"-5.598586e-06\"\
      \ ixz=\"1.301556e-06\" iyy=\"0.001207452\" iyz=\"-5.05768e-06\" izz=\"0.001194343\"\
      \ /></inertial></link>\n  <joint name=\"elbow\" type=\"revolute\">\n    <parent\
      \ link=\"upper_arm\" /><child link=\"forearm\" /><origin xyz=\"0.16 0 0\" /><axis\
      \ xyz=\"0 1 0\" />\n    <limit lower=\"-2.3\" upper=\"2.3\" velocity=\"4\" effort=\"\
      6\" />\n  </joint>\n  <link name=\"forearm\"><inertial><origin xyz=\"0.09070659\
      \ 0.001590819 -0.000184806\" /><mass value=\"0.3444791\" /><inertia ixx=\"9.745177e-05\"\
      \ ixy=\"3.013991e-06\" ixz=\"-2.042891e-06\" iyy=\"0.0009808995\" iyz=\"-3.81674e-05\"\
      \ izz=\"0.0009915155\" /></inertial></link>\n  <joint name=\"tool_mount\" type=\"\
      fixed\">\n    <parent link=\"forearm\" /><child link=\"tool\" /><origin xyz=\"\
      0.18 0 0\" />\n  </joint>\n  <link name=\"tool\" />\n</robot>"
    per_joint:
      yaw:
        servo: {lag: 0.02496558, delay: 0.006015341, speed: 1000.0, stiction: 0.0,
          give: 0.0, reduction: 1.0, zero: 0.0}
        plant:
          viscous: 0.01807269
          coulomb: 0.004382365
          position: 0.0
          springs: [0.001347725, 0.001258649]
          exponents: [8.999, 8.999]
          preset: 0.5404385
      shoulder:
        servo: {lag: 0.02998016, delay: 0.00602189, speed: 1000.0, stiction: 0.0,
          give: 0.0, reduction: 1.0, zero: 0.0}
        plant:
          viscous: 0.01815011
          coulomb: 0.004488193
          position: -0.5997865
          springs: [0.00229791, 0.002161831]
          exponents: [8.999, 8.999]
          preset: 0.5698818
      elbow:
        servo: {lag: 0.02491838, delay: 0.006071707, speed: 1000.0, stiction: 0.0,
          give: 0.0, reduction: 1.0, zero: 0.0}
        plant:
          viscous: 0.01815808
          coulomb: 0.00454544
          position: 1.400524
          springs: [0.001998173, 0.002255965]
          exponents: [8.999, 8.999]
          preset: 0.5499355
    arm: {tilt: 0.0}
/**:
  ros__parameters:
    joints: [yaw, shoulder, elbow]
    motors:
      yaw: [yaw_motor_1, yaw_motor_2]
      shoulder: [shoulder_motor_1, shoulder_motor_2]
      elbow: [elbow_motor_1, elbow_motor_2]
