executables: [flexjoint, adaptive_controller, qbmove_driver, simulator, trajectory_player, visualizer]
flags:
  demo: [--cycles, --output, --robot]
  experiment: [--output]
  calibrate: [--force, --joints, --output, --range, --ros-args, --urdf, --yes, -o, -y]
  identify: [--angles, --check, --command, --force, --inertia, --joint, --link, --motor, --output, --time,
    -o]
  replay: [--angles, --command, --force, --joint, --link, --motor, --output, --time, -o]
  report: [--controller, --output, -o]
  scan: [--baud-rate, --ids, --port]
  emulate: [--fault, --firmware, --ids, --inertia, --link, --position, --preset, --reply-time]
  reference: [--node, --output]
  benchmark tracking: [--output, --parts, --plants, --rounds, --seed, --seeds]
  benchmark speed: [--minutes, --only, --seconds]
  benchmark bus: [--devices, --rate, --reply-times, --seconds, --tracking]
parameters:
  adaptive_controller: [joints, motors.<joint>, deflection_sensor.<joint>, output, robot_description,
    inertia.<joint>, encoder_step.<joint>, transmission.<joint>.mechanical_reduction, transmission.<joint>.offset,
    transmission.<joint>.model, transmission.<joint>.geometry, transmission.<joint>.geared_commands, law,
    rate, springs.<joint>.model, springs.<joint>.initial, springs.<joint>.exponent, springs.<joint>.floor,
    identified.<joint>.lag, identified.<joint>.dead_time, identified.<joint>.curvature, identified.<joint>.dead_band,
    identified.<joint>.give, identified.<joint>.viscous_friction, identified.<joint>.coulomb_friction,
    identified.<joint>.load, adapt, velocity_filter, gains.<joint>.kp, gains.<joint>.ks, gains.<joint>.adaptation,
    gains.<joint>.kp_coupling, gains.<joint>.ks_coupling, impedance.<joint>.stiffness, impedance.<joint>.damping,
    impedance.<joint>.follow_spring, constraints.<joint>.external_torque, limits.<joint>.lower, limits.<joint>.upper,
    limits.<joint>.velocity, limits.<joint>.acceleration, limits.<joint>.deflection, limits.<joint>.setpoint_velocity,
    limits.<joint>.preset, autostart, state_timeout, estimates_file, action_monitor_rate, constraints.<joint>.trajectory,
    constraints.<joint>.goal, constraints.stopped_velocity_tolerance, constraints.goal_time]
  qbmove_driver: [port, joints, motors.<joint>, ids.<joint>, robot_description, rate, presets.<joint>,
    max_presets.<joint>, motor_limits.<joint>.lower, motor_limits.<joint>.upper, speed_limit, preset_speed,
    stall_timeout, enable_on_start, on_exit, baud_rate, reply_timeout]
  simulator: [joints, motors.<joint>, deflection_sensor.<joint>, output, rate, lockstep, robot_description,
    encoder_step, sensor.noise, sensor.spikes, sensor.spike_height, sensor.delay, sensor.link_zero, sensor.link_scale,
    sensor.links, servo.reduction, servo.zero, servo.geared_commands, servo.lag, servo.delay, servo.kind,
    servo.speed, servo.stiction, servo.give, servo.damping_ratio, plant.position, plant.preset, plant.preset_speed,
    plant.inertia, plant.springs, plant.exponents, plant.curve, plant.top_torque, plant.string, plant.gravity,
    plant.level, plant.cable, plant.viscous, plant.coulomb, plant.load_friction, plant.stiction, plant.backlash,
    plant.hysteresis, plant.payload, plant.weight, plant.push, push.torque, push.duration, plant.blocked,
    arm.stiffness.<joint>, arm.mass_scale, arm.tilt, arm.payload]
  trajectory_player: [joints, motors.<joint>, robot_description, controller, file, loop, cycles, scale,
    presets, send_presets]
  visualizer: [joints, motors.<joint>, joint, frame, robot_description]
controller:
  publishers: [adaptive_controller/controller_state, adaptive_controller/dead_time, adaptive_controller/external_torque,
    adaptive_controller/follow_joint_trajectory/_action/feedback, adaptive_controller/follow_joint_trajectory/_action/status,
    adaptive_controller/friction, adaptive_controller/load, adaptive_controller/parameter_estimates, adaptive_controller/servo_lag,
    adaptive_controller/sliding_error, adaptive_controller/stiffness, adaptive_controller/tracking_error,
    adaptive_controller/transition_event, motor_commands, stiffness_presets]
  services: [adaptive_controller/change_state, adaptive_controller/follow_joint_trajectory/_action/cancel_goal,
    adaptive_controller/follow_joint_trajectory/_action/get_result, adaptive_controller/follow_joint_trajectory/_action/send_goal,
    adaptive_controller/get_available_states, adaptive_controller/get_available_transitions, adaptive_controller/get_state,
    adaptive_controller/get_transition_graph, adaptive_controller/reset_estimates, adaptive_controller/save_estimates,
    adaptive_controller/take_load]
  subscriptions: [adaptive_controller/joint_trajectory, joint_states, stiffness_presets]
controller_awaiting_description:
  subscriptions: [robot_description]
