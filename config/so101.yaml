# The SO-101 arm with a spring added to each joint, behind bus servos, for all nodes. It holds no
# URDF: `flexjoint demo --robot so101` gives `robot_description` from example-robot-data.
# The shared section stands last, so that `-p name:=value` overrides every section.
/**/adaptive_controller:
  ros__parameters:
    rate: 100.0
    springs:  # Nm/rad: guesses, from half to twice the true ones.
      shoulder_pan: {model: linear, initial: [16.0]}
      shoulder_lift: {model: linear, initial: [6.0]}
      elbow_flex: {model: linear, initial: [12.0]}
      wrist_flex: {model: linear, initial: [1.4]}
      wrist_roll: {model: linear, initial: [0.2]}

/**/simulator:
  ros__parameters:
    rate: 100.0
    servo:
      delay: 0.03
      lag: 0.03
      speed: 4.7
    arm:
      payload: 0.1  # kg in the gripper, which the URDF lacks.
      stiffness:  # Nm/rad: stretched out, the joints sag by up to about 0.1 rad.
        shoulder_pan: 8.0
        shoulder_lift: 12.0
        elbow_flex: 8.0
        wrist_flex: 2.0
        wrist_roll: 0.1

/**:
  ros__parameters:
    joints: [shoulder_pan, shoulder_lift, elbow_flex, wrist_flex, wrist_roll]
    motors:
      shoulder_pan: [shoulder_pan_motor]
      shoulder_lift: [shoulder_lift_motor]
      elbow_flex: [elbow_flex_motor]
      wrist_flex: [wrist_flex_motor]
      wrist_roll: [wrist_roll_motor]
