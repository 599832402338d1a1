# SPDX-License-Identifier: GPL-2.0
"""Draw the plots that the two runs have the data for."""

from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import Any

from matplotlib.figure import Figure

from . import catalog
from .report import Pair, place

BASE_STYLE = {"color": "#c8551b", "linewidth": 3.5, "alpha": 0.6}
NEW_STYLE = {"color": "#14589c", "linewidth": 1.5}
SWEEP_TITLES = {"loop": "Loop, 8 passes", "zipf": "Zipf 0.6"}


def draw_sweep(axes: Any, pairs: list[Pair], names: list[str]) -> None:
    def size(pair: Pair) -> float:
        match = catalog.SWEEP.fullmatch(pair.base.workload)
        assert match
        return float(match[2])

    pairs = sorted(pairs, key=size)

    def line(pages: list[float], label: str, **style: Any) -> None:
        axes.plot([size(pair) for pair in pairs],
                  [100 * n / pair.base.accessed_pages
                   for n, pair in zip(pages, pairs)],
                  marker=".", label=label, **style)

    line([fmean(p.base.values()) for p in pairs], names[0], **BASE_STYLE)
    line([fmean(p.new.values()) for p in pairs], names[1], **NEW_STYLE)
    line([p.base.optimum for p in pairs], "optimum", color="black",
         linestyle="--", linewidth=1)
    axes.set_xlabel("working set / memory")


def draw_shift(axes: Any, pairs: list[Pair], names: list[str]) -> None:
    """The trace is 4 passes over the old set, then 10 over the new one."""
    pair, = pairs
    for result, name, style in zip((pair.base, pair.new), names,
                                   (BASE_STYLE, NEW_STYLE)):
        totals = [fmean(point) for point in
                  zip(*(sample.timeline for sample in result.samples))]
        step = result.accessed_pages / len(totals)
        axes.stairs([100 * (b - a) / step for a, b in pairwise([0, *totals])],
                    [14 * i / len(totals) - 4 for i in range(len(totals) + 1)],
                    label=name, baseline=None, **style)
    axes.axvline(0, color="gray", linestyle=":")
    axes.set_xlim(-1, 10)
    axes.set_xlabel("passes since the shift")


def draw(pairs: list[Pair], names: list[str], folder: Path) -> list[Path]:
    sweeps: dict[str, list[Pair]] = {}
    shifts: dict[str, list[Pair]] = {}
    for pair in pairs:
        if match := catalog.SWEEP.fullmatch(pair.base.workload):
            title = f"{SWEEP_TITLES[match[1]]}\n{place(pair.base)}"
            sweeps.setdefault(title, []).append(pair)
        elif (pair.base.workload == "shift0.85"
              and pair.base.setting in ("cgroup", "nopoll")):
            shifts[f"shift0.85\n{place(pair.base)}"] = [pair]

    files = []
    for name, panels, draw_panel in (("size", sweeps, draw_sweep),
                                     ("shift", shifts, draw_shift)):
        if not panels:
            continue
        rows = (len(panels) + 1) // 2
        figure = Figure(figsize=(9, 3 * rows), layout="constrained")
        for i, (title, members) in enumerate(panels.items()):
            axes = figure.add_subplot(rows, 2, i + 1)
            draw_panel(axes, members, names)
            axes.set_title(title, fontsize="medium")
            axes.set_ylabel("% of accesses read from disk")
            axes.set_ylim(-4, 108)
            axes.grid(alpha=0.3)
            axes.legend(fontsize="small")
        files.append(folder / f"{name}.png")
        figure.savefig(files[-1], dpi=90)
    return files
