# The paper's law with its best single set of gains, from `flexjoint benchmark tracking`.
# Load it after paper.yaml.
/**/adaptive_controller:
  ros__parameters:
    law: paper
    velocity_filter: 97.1
    gains:
      qbmove1_shaft_joint:
        kp: 10.5
        ks: 0.142
        adaptation: [6030.0, 0.00337]
