"""The base of the hot path's classes, so that they can be copied and pickled when compiled too."""

from flexjoint_adaptive.native import mypyc_attr


@mypyc_attr(allow_interpreted_subclasses=True, serializable=True)
class Copyable:
    pass
