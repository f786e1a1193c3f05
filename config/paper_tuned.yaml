# The paper's law with gains for the rig of paper.yaml. Load it after that file.
# They are from `flexjoint tune paper --adapt-all`, and the starting estimate is that file's.
/**/adaptive_controller:
  ros__parameters:
    law: paper
    velocity_filter: 60.0
    gains:
      qbmove1_shaft_joint:
        kp: 17.0
        ks: 0.0463
        adaptation: [191.0, 0.114]
