# A qbmove under the vendor's ros2_control stack, which runs in the device's namespace.
# docs/robot.md has the steps. That stack commands both motors to zero as it starts, so start it
# with the link near zero.
/**/adaptive_controller:
  ros__parameters:
    joints: [qbmove1_shaft_joint]
    output: motors  # The setpoint plus the preset, then minus it.
    start_preset:  # rad. At zero the springs are too slack to steer the link.
      qbmove1_shaft_joint: 0.45
    motors:
      qbmove1_shaft_joint: [qbmove1_motor_1_joint, qbmove1_motor_2_joint]
    inertia:
      qbmove1_shaft_joint: 0.0129  # kg m^2: put your own link's here.
    springs:
      qbmove1_shaft_joint: {model: antagonistic, initial: [0.0019, 0.0019]}
    limits:  # With the largest preset on top, each motor stays within 2.45 rad.
      qbmove1_shaft_joint: {lower: -1.85, upper: 1.85, velocity: 5.5, deflection: 0.4}

/**/motor_controller:
  ros__parameters:
    joints: [qbmove1_motor_1_joint, qbmove1_motor_2_joint]
    interface_name: position
