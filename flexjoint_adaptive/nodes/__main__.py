"""`python -m flexjoint_adaptive.nodes NAME [--ros-args ...]` starts a node in any install."""

import sys

from flexjoint_adaptive.nodes.startup import start

if len(sys.argv) < 2:
    sys.exit(__doc__)
start(sys.argv.pop(1))
