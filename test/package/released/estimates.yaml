# What adaptive_controller has learned, in SI units. `estimates_file` loads it.
format_version: 1
joints:
  qbmove1_shaft_joint:
    model: antagonistic
    exponent: 8.999
    spring:
      k1: 0.001836614771195138
      k2: 0.0018506987656465733
    learned:
      lag: 0.033231893812824494
      servo_curvature: 0.00016967854556703158
      servo_stiction: 9.390970454724816e-06
      viscous_friction: 0.004791028913831927
      coulomb_friction: 0.004948409305756074
      stiffness: 1.4979280767754564
...
