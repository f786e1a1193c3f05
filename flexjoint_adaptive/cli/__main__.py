"""`python -m flexjoint_adaptive.cli` is `flexjoint`, also where that is not on the PATH."""

import sys

from flexjoint_adaptive.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
