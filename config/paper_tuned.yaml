# The paper's law, tuned for the plant and motion of paper.yaml alone. Load it after that file.
# From `flexjoint benchmark tracking --parts demo --rounds 20`: a cross-entropy search over gains,
# filter and starting estimate, for the least RMS error under the chatter bound, with 6 ms of
# latency added for the nodes. It all but turns adaptation off. With more latency the link swings.
/**/adaptive_controller:
  ros__parameters:
    law: paper
    velocity_filter: 156.0
    springs:
      qbmove1_shaft_joint:
        model: cubic
        initial: [0.0669, 10.3]
    gains:
      qbmove1_shaft_joint:
        kp: 43.2
        ks: 0.639
        adaptation: [0.223, 6.34e-05]
