/arm/adaptive_controller:
  ros__parameters:
    action_monitor_rate: 20.0
    adapt: true
    autostart: true
    constraints.goal_time: 0.5
    constraints.qbmove1_shaft_joint.goal: 0.02
    constraints.qbmove1_shaft_joint.trajectory: 0.0
    constraints.stopped_velocity_tolerance: 0.1
    encoder_step.qbmove1_shaft_joint: 0.00153
    estimates_file: ''
    gains.qbmove1_shaft_joint.adaptation: [6.3e-07, 6.3e-07]
    gains.qbmove1_shaft_joint.kp: 20.0
    gains.qbmove1_shaft_joint.kp_coupling: [0.0]
    gains.qbmove1_shaft_joint.ks: 0.258
    gains.qbmove1_shaft_joint.ks_coupling: [0.0]
    inertia.qbmove1_shaft_joint: 0.0129
    joints: [qbmove1_shaft_joint]
    law: composite
    limits.qbmove1_shaft_joint.acceleration: 40.0
    limits.qbmove1_shaft_joint.deflection: 0.4
    limits.qbmove1_shaft_joint.lower: -2.3
    limits.qbmove1_shaft_joint.setpoint_velocity: 8.25
    limits.qbmove1_shaft_joint.upper: 2.3
    limits.qbmove1_shaft_joint.velocity: 5.5
    motors.qbmove1_shaft_joint: [qbmove1_motor_1_joint, qbmove1_motor_2_joint]
    rate: 200.0
    robot_description: ''
    springs.qbmove1_shaft_joint.exponent: 8.999
    springs.qbmove1_shaft_joint.floor: [1.9e-05, 1.9e-05]
    springs.qbmove1_shaft_joint.initial: [0.0019, 0.0019]
    springs.qbmove1_shaft_joint.model: antagonistic
    start_type_description_service: true
    state_timeout: 2.0
    use_sim_time: false
    velocity_filter: 100.0
