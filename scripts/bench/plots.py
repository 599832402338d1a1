# SPDX-License-Identifier: GPL-2.0
"""Draw the plots that the two runs have the data for."""

import hashlib
import re
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import Any

from . import catalog
from .pairs import Pair, place

BASE_STYLE = {"color": "#c8551b", "linewidth": 3.5, "alpha": 0.6}
NEW_STYLE = {"color": "#14589c", "linewidth": 1.5}
SWEEP_TITLES = {"loop": "Loop, 8 passes", "zipf": "Zipf 0.6"}
CAPTIONS = {"size": "Reads against the size of a loop",
            "loops": "Reads against the size of a loop, with readahead",
            "shift": "Reads after a shift of the working set"}

# The pairs in each panel of a figure, by its title
Panels = dict[str, list[Pair]]


def draw_sweep(axes: Any, pairs: list[Pair], names: list[str]) -> None:
    def size(pair: Pair) -> float:
        return float(re.sub(r"^\D+", "", pair.base.workload))

    pairs = sorted(pairs, key=size)

    def line(pages: list[float], label: str, **style: Any) -> None:
        axes.plot([size(pair) for pair in pairs],
                  [100 * n / pair.base.accessed_pages
                   for n, pair in zip(pages, pairs)],
                  marker=".", label=label, **style)

    line([p.base.mean for p in pairs], names[0], **BASE_STYLE)
    line([p.new.mean for p in pairs], names[1], **NEW_STYLE)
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


def figures(pairs: list[Pair]) -> dict[str, Panels]:
    """Those that there is data for, by their names in CAPTIONS"""
    found: dict[str, Panels] = {}
    for pair in pairs:
        workload = pair.base.workload
        if match := catalog.SWEEP.fullmatch(workload):
            name, title = "size", SWEEP_TITLES[match[1]]
        elif match := catalog.LOOP.fullmatch(workload):
            name, title = "loops", f"{match[1] or ''}{match[2]}-loop"
        elif (workload == "shift0.85"
              and pair.base.setting in ("cgroup", "nopoll")
              and all(sample.timeline for sample
                      in pair.base.samples + pair.new.samples)):
            name, title = "shift", workload
        else:
            continue
        found.setdefault(name, {}).setdefault(
            f"{title}\n{place(pair.base)}", []).append(pair)
    return found


def stamp(panels: Panels) -> str:
    """Stands for a figure's data in its file, which varies with matplotlib."""
    return hashlib.sha256(repr(
        [(pair.base.key, pair.base.samples, pair.new.samples)
         for pairs in panels.values() for pair in pairs]).encode()).hexdigest()


def is_drawn(panels: Panels, file: Path) -> bool:
    return file.exists() and stamp(panels).encode() in file.read_bytes()


def in_order(panels: Panels) -> list[str]:
    """The titles, with sizes rising and the two LRUs side by side"""
    def key(title: str) -> tuple[str, str, int]:
        base = panels[title][0].base
        return title.split("\n")[0], base.setting, base.memory_mib

    return sorted(panels, key=key)


def draw_figure(panels: Panels, names: list[str], file: Path) -> None:
    # This takes a second, and most comparisons have nothing to plot.
    from matplotlib.figure import Figure

    draw_panel = draw_shift if file.stem == "shift" else draw_sweep
    rows = (len(panels) + 1) // 2
    figure = Figure(figsize=(9, 3 * rows), layout="constrained")
    for i, title in enumerate(in_order(panels)):
        axes = figure.add_subplot(rows, 2, i + 1)
        draw_panel(axes, panels[title], names)
        axes.set_title(title, fontsize="medium")
        axes.set_ylabel("% of accesses read from disk")
        axes.set_ylim(-4, max(108, axes.get_ylim()[1]))
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    figure.savefig(file, dpi=90, metadata={"Comment": stamp(panels)})


def draw(pairs: list[Pair], names: list[str], folder: Path) -> list[Path]:
    files = []
    for name, panels in figures(pairs).items():
        files.append(folder / f"{name}.png")
        draw_figure(panels, names, files[-1])
    return files
