# The paper's experiment, for all nodes. It exceeds a real qbmove's travel and speed: simulate it.
# The gains are the law's defaults, so `-p law:=composite` brings its own.
# The shared section stands last, so that `-p name:=value` overrides every section.
/**/adaptive_controller:
  ros__parameters:
    law: paper
    inertia:
      qbmove1_shaft_joint: 0.0129
    springs:
      qbmove1_shaft_joint:
        model: cubic
        initial: [28.0, 1.5]
        floor: [0.001, 0.001]  # The paper's floor.
    limits:
      qbmove1_shaft_joint:
        lower: -3.5
        upper: 3.5
        velocity: 8.0
        acceleration: 40.0
        deflection: 0.8

/**/simulator:
  ros__parameters:
    servo:
      speed: 8.0

/**:
  ros__parameters:
    joints: [qbmove1_shaft_joint]
    motors:
      qbmove1_shaft_joint: [qbmove1_motor_1_joint, qbmove1_motor_2_joint]
