# Two elastic joints behind bus servos, under ros2_control. Give this file to ros2_control_node as
# well, spawn both of its controllers, and then:
#   ros2 launch flexjoint_adaptive robot.launch.py config:=bus_servos \
#       motor_commands:=/motor_controller/commands
# Declare each servo as in one_servo.urdf.
# The URDF, and with it the links' masses and limits, comes from the robot_description topic.
/**/adaptive_controller:
  ros__parameters:
    joints: [shoulder, elbow]
    rate: 100.0
    motors: {shoulder: [shoulder_servo], elbow: [elbow_servo]}
    springs:  # Nm/rad, within a factor of two or three.
      shoulder: {model: linear, initial: [12.0]}
      elbow: {model: linear, initial: [8.0]}
    transmission:  # This servo reads π at the link's zero, and counts the other way.
      elbow: {mechanical_reduction: -1.0, offset: 3.1416}

/**/controller_manager:
  ros__parameters:
    update_rate: 100
    joint_state_broadcaster: {type: joint_state_broadcaster/JointStateBroadcaster}
    motor_controller: {type: forward_command_controller/ForwardCommandController}

/**/joint_state_broadcaster:
  ros__parameters:  # Without both lists it leaves out the servos, which are no joints of the URDF.
    joints: [shoulder, elbow, shoulder_servo, elbow_servo]
    interfaces: [position]

/**/motor_controller:
  ros__parameters:
    joints: [shoulder_servo, elbow_servo]  # In the order of `joints` above.
    interface_name: position
