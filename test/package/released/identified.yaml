# joint, with one standard deviation:
# dead time            0.040007 ± 7e-05    s
# lag                  0.030018 ± 6.7e-05  s
# top speed              4.9261 ± 0.012    rad/s
# mode                       20 ± 0.012    rad/s
# stiffness              3.9998 ± 0.0046   Nm/rad
# k5                   0.045997 ± 0.098    Nm/rad⁵
# top torque             31.625 ± 16       Nm
# viscous friction     0.019941 ± 5.1e-05  Nm s/rad
# dry friction         0.010121 ± 0.00022  Nm
# gravity, cosine       0.19803 ± 0.0012   Nm
# gravity, sine       0.0067715 ± 0.0054   Nm
# reduction             -8.9868 ± 0.011
# offset                0.80065 ± 0.00087  rad
# Not shown by the logs, and left out: a second-order servo, a dead band, the servo's give, a hardening spring, friction that grows with the load, backlash.
# The logs cannot tell: k5; top torque; gravity, sine.
# On the fitted logs, the twin misses the link by 1.1 mrad RMS; the command misses it by 207.1.
# Add the joint's `limits` before you move a robot with this file.
/**/adaptive_controller:
  ros__parameters:
    rate: 100.0
    inertia: {joint: 0.01}
    encoder_step: {joint: 0.00307}
    springs:
      joint:
        model: linear
        initial: [3.999125]
    transmission:
      joint: {mechanical_reduction: -8.98678, offset: 0.8006508}
    identified:
      joint:
        dead_time: 0.04000658
        lag: 0.03001816
        curvature: 0.0
        dead_band: 0.0
        give: 0.0
        viscous_friction: 0.01994106
        coulomb_friction: 0.01012116
        load: [0.1980292, 0.006771499, 0.0]
    limits:
      joint: {velocity: 4.926142}
/**/simulator:
  ros__parameters:
    rate: 100.0
    encoder_step: 0.00307
    servo: {lag: 0.03001816, delay: 0.04000658, speed: 4.926142, stiction: 0.0, give: 0.0,
      reduction: -8.98678, zero: 7.195272}
    plant:
      inertia: 0.01
      curve: [3.999821, 0.0, 0.04599682]
      top_torque: 31.62544
      viscous: 0.01994106
      coulomb: 0.01012116
      cable: 0.0
      backlash: 0.0
      gravity: 0.1981449
      load_friction: 0.0
      level: 0.03418114
      position: 0.0
/**:
  ros__parameters:
    joints: [joint]
    motors:
      joint: [joint_motor]
