# The joint of one_servo.urdf under ros2_control, for Humble and later:
#   ros2 launch flexjoint_adaptive ros2_control.launch.py
/**/adaptive_controller:
  ros__parameters:
    joints: [elbow]
    rate: 100.0
    motors: {elbow: [elbow_servo]}
    springs:  # Nm/rad, within a factor of two or three.
      elbow: {model: linear, initial: [3.0]}

/**/controller_manager:
  ros__parameters:
    update_rate: 100
    joint_state_broadcaster: {type: joint_state_broadcaster/JointStateBroadcaster}
    motor_controller: {type: forward_command_controller/ForwardCommandController}

/**/joint_state_broadcaster:
  ros__parameters:  # Without both lists it leaves out the servo, which is no joint of the URDF.
    joints: [elbow, elbow_servo]
    interfaces: [position]

/**/motor_controller:
  ros__parameters:
    joints: [elbow_servo]
    interface_name: position
