"""Draw the picture of motions.md: python docs/motion_picture.py"""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.reference import Reference
from flexjoint_adaptive.motion.request import Request

Messages = dict[int, Request]  # By their time [cs].


def plan(cancel: bool) -> Messages:
    """Full acceleration, then full braking, as a time-optimal planner sends it."""
    times = np.linspace(0.0, 1.0, 11)
    angles = np.where(times < 0.5, 2 * times**2, 1 - 2 * (1 - times) ** 2)
    rows = angles, 4 * np.minimum(times, 1 - times), np.where(times < 0.5, 4.0, -4.0)
    request = Request(["a"], times.tolist(), *(row[:, None].tolist() for row in rows))
    return {10: request} | ({45: Request([], [], [])} if cancel else {})


def stream() -> Messages:
    return {10 + k: Request(["a"], [0.0], [[0.008 * k]]) for k in range(0, 90, 3)}


def main() -> None:
    cases = {"A plan at the limit": plan(False), "Cancelled": plan(True), "A stream": stream()}
    figure = Figure(figsize=(9, 3.6), constrained_layout=True)
    panels = figure.subplots(2, 3, sharex=True, sharey="row")
    for (title, messages), (above, below) in zip(cases.items(), panels.T, strict=True):
        reference, states = Reference(["a"], MotionLimits([-2], [2], [5], [4]), [0.0]), []
        if title == "A stream":
            reference.limits = MotionLimits([-2], [2], [5], [40])
        for tick in range(150):
            if request := messages.get(tick):
                reference.follow(request, tick / 100)
                above.plot(np.add(request.times, tick / 100), request.positions, "C1.")
            states.append(np.ravel(reference.sample(tick / 100)))
        for axes, order in ((above, 0), (below, 2)):
            axes.plot(np.arange(150) / 100, np.transpose(states)[order], "C0")
        above.set_title(title)
        below.set_xlabel("time [s]")
    panels[0, 0].set_ylabel("angle [rad]")
    panels[1, 0].set_ylabel("acceleration [rad/s²]")
    figure.savefig(Path(__file__).parent / "images" / "motions.png", dpi=90)


if __name__ == "__main__":
    main()
