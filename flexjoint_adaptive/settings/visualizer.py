"""The parameters of `visualizer`."""

from flexjoint_adaptive.settings.parameter import Parameter

TABLE = (
    Parameter("joints", "texts", None, "The link joints, as the controller has them."),
    Parameter(
        "motors.<joint>",
        "texts",
        None,
        "The joint's motors in `joint_states`. Their mean is the equilibrium.",
        derived="none, and no equilibrium is drawn",
    ),
    Parameter("joint", "text", None, "The joint to draw.", derived="the first of `joints`"),
    Parameter("frame", "text", "rig_link", "The link's frame: z is the joint's axis, x the link."),
    Parameter("robot_description", "text", "", "Unused. One file may then serve all nodes."),
)
