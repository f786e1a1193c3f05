# One qbmove that turns a link in a horizontal plane, for all nodes.
# The shared section stands last, so that `-p name:=value` overrides every section.
/**/adaptive_controller:
  ros__parameters:
    law: composite
    inertia:
      qbmove1_shaft_joint: 0.0129  # kg m^2: put your own link's here.
    springs:
      qbmove1_shaft_joint:
        model: antagonistic
        initial: [0.0019, 0.0019]  # Nm: a qbmove Advanced.
    limits:
      qbmove1_shaft_joint:
        lower: -2.3
        upper: 2.3
        velocity: 5.5
        acceleration: 40.0
        deflection: 0.4

/**/qbmove_driver:
  ros__parameters:
    port: /dev/ttyUSB0
    ids:
      qbmove1_shaft_joint: 1
    # The measured stiffness preset is kept. To ramp to another one at start-up:
    # presets:
    #   qbmove1_shaft_joint: 0.5

/**:
  ros__parameters:
    joints: [qbmove1_shaft_joint]
    motors:
      qbmove1_shaft_joint: [qbmove1_motor_1_joint, qbmove1_motor_2_joint]
