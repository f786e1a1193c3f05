# The paper's law with its best single set of gains, from `flexjoint benchmark tracking`.
# Load it after paper.yaml.
/**/adaptive_controller:
  ros__parameters:
    law: paper
    velocity_filter: 47.0
    gains:
      qbmove1_shaft_joint:
        kp: 17.6
        ks: 0.234
        adaptation: [646.0, 0.007]
