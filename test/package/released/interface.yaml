executables: [flexjoint, adaptive_controller, qbmove_driver, simulator, trajectory_player, visualizer]
flags:
  demo: [--cycles, --output]
  experiment: [--output]
  report: [--controller, --output, -o]
  scan: [--baud-rate, --ids]
  emulate: [--fault, --firmware, --ids, --inertia, --link, --position, --preset, --reply-time]
  reference: [--node, --output]
  benchmark tracking: [--output, --parts, --plants, --rounds, --seed]
  benchmark speed: [--minutes, --only, --seconds]
  benchmark bus: [--devices, --rate, --reply-times, --seconds, --tracking]
parameters:
  adaptive_controller: [joints, motors.<joint>, robot_description, inertia.<joint>, encoder_step.<joint>,
    law, rate, springs.<joint>.model, springs.<joint>.initial, springs.<joint>.exponent, springs.<joint>.floor,
    adapt, velocity_filter, gains.<joint>.kp, gains.<joint>.ks, gains.<joint>.adaptation, gains.<joint>.kp_coupling,
    gains.<joint>.ks_coupling, limits.<joint>.lower, limits.<joint>.upper, limits.<joint>.velocity, limits.<joint>.acceleration,
    limits.<joint>.deflection, limits.<joint>.setpoint_velocity, autostart, state_timeout, estimates_file,
    action_monitor_rate, constraints.<joint>.trajectory, constraints.<joint>.goal, constraints.stopped_velocity_tolerance,
    constraints.goal_time]
  qbmove_driver: [port, joints, motors.<joint>, ids.<joint>, robot_description, rate, presets.<joint>,
    max_presets.<joint>, motor_limits.<joint>.lower, motor_limits.<joint>.upper, speed_limit, preset_speed,
    enable_on_start, on_exit, baud_rate, reply_timeout]
  simulator: [joints, motors.<joint>, rate, lockstep, robot_description, encoder_step, servo.lag, servo.delay,
    servo.kind, servo.speed, servo.stiction, servo.damping_ratio, plant.position, plant.preset, plant.preset_speed,
    plant.inertia, plant.springs, plant.exponents, plant.viscous, plant.coulomb, plant.stiction, plant.backlash,
    plant.hysteresis, plant.payload, plant.push, plant.blocked, arm.stiffness.<joint>, arm.mass_scale]
  trajectory_player: [joints, motors.<joint>, robot_description, controller, file, loop, cycles, scale,
    presets, send_presets]
  visualizer: [joints, motors.<joint>, joint, frame, robot_description]
controller:
  publishers: [adaptive_controller/controller_state, adaptive_controller/friction, adaptive_controller/parameter_estimates,
    adaptive_controller/servo_lag, adaptive_controller/sliding_error, adaptive_controller/stiffness, adaptive_controller/tracking_error,
    adaptive_controller/transition_event, motor_commands]
  services: [adaptive_controller/change_state, adaptive_controller/get_available_states, adaptive_controller/get_available_transitions,
    adaptive_controller/get_state, adaptive_controller/get_transition_graph, adaptive_controller/reset_estimates,
    adaptive_controller/save_estimates]
  subscriptions: [adaptive_controller/joint_trajectory, joint_states]
