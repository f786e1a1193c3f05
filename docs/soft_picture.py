"""Draw the picture of soft.md: python docs/soft_picture.py"""

from pathlib import Path
from random import Random

import numpy as np
from matplotlib.figure import Figure

from flexjoint_adaptive.benchmark.machines.joints import qbmove
from flexjoint_adaptive.benchmark.machines.softness import PUSH, Handled


def main() -> None:
    trained, figure = Handled(qbmove(Random(0))), Figure(figsize=(9, 2.6), constrained_layout=True)
    left, right = figure.subplots(1, 2)
    for label, stiffness in {"firm": 0.0, "0.4 Nm/rad": 0.4}.items():
        one = trained.feel(stiffness=stiffness)
        errors, torques, _ = np.hstack([one.run(0.5), one.run(2.0, PUSH), one.run(2.0)])
        times = np.arange(len(errors)) / one.machine.rate
        left.plot(times, 1e3 * errors, label=label)
        right.plot(times, torques)
    for axes, name in ((left, "the link gives way [mrad]"), (right, "external torque [Nm]")):
        axes.axvspan(0.5, 2.5, color="0.92")
        axes.set(xlabel="time [s]", ylabel=name)
    left.legend()
    figure.savefig(Path(__file__).parent / "images" / "soft.png", dpi=90)


if __name__ == "__main__":
    main()
