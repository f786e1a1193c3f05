"""The demo on a qbmove: four laws side by side on the paper's motion."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from flexjoint_adaptive.demo.playback import Stage, play
from flexjoint_adaptive.demo.recorder import Trace
from flexjoint_adaptive.settings.player import PAPER_PRESETS

# Each law's title and parameter files. The law's name is also its namespace.
RUNS = {
    "composite": ("composite law, no tuning", ["paper"]),
    "paper": ("paper's law, tuned", ["paper", "paper_tuned"]),
    "fixed": ("the same, not adapting", ["paper", "paper_tuned"]),
    "direct": ("direct", ["paper"]),
}


def show(cycles: int, output: Path) -> None:
    stages = {
        law: Stage(files, {"adaptive_controller": {"law": law}}) for law, (_, files) in RUNS.items()
    }
    traces = play(stages, cycles, lockstep=True)

    from flexjoint_adaptive.demo.qbmove_figure import draw  # Not while the nodes need the CPU.

    titled = {RUNS[law][0]: trace for law, trace in traces.items()}
    presets = [PAPER_PRESETS[cycle % len(PAPER_PRESETS)] for cycle in range(cycles)]
    print(_table(titled, presets))
    draw(titled, presets, output)


def _table(traces: Mapping[str, Trace], presets: list[float]) -> str:
    rows = [["cycle", "preset [rad]", *traces]]
    errors = zip(*(trace.rms_per_cycle("tracking_error") for trace in traces.values()), strict=True)
    for cycle, (preset, rms) in enumerate(zip(presets, errors, strict=True), start=1):
        rows.append([str(cycle), f"{preset:g}", *(f"{1e3 * error:.1f}" for error in rms)])
    lines = [
        "   ".join(cell.rjust(len(head)) for cell, head in zip(row, rows[0], strict=True))
        for row in rows
    ]
    return "\n".join(["", "RMS link error [mrad]", *lines, ""])
