# The paper's law with gains for the rig of paper.yaml. Load it after that file.
# They are from `flexjoint tune paper --adapt-all`, and the starting estimate is that file's.
/**/adaptive_controller:
  ros__parameters:
    law: paper
    velocity_filter: 102.0
    gains:
      qbmove1_shaft_joint:
        kp: 15.1
        ks: 0.0537
        adaptation: [258.0, 0.132]
