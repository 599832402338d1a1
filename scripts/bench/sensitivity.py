# SPDX-License-Identifier: GPL-2.0
"""make sensitivity: halve and double each constant of the balance."""

import os

from . import BadInput, guests, layout, options, results
from .host import SCRATCH, TOP, call, new_out_dir, script
from .pairs import geomean_ratio, is_job, last_parts, pair_up
from .plan import plan
from .results import Run

MAX_CHANGE = 0.03
CONSTANTS = {
    "HOLD_START": "mm/lru_balance.c",
    "HOLD_STEP": "mm/lru_balance.c",
    "HOLD_UNUSED": "mm/lru_balance.c",
    "RESERVE_GROWTH": "mm/lru_balance.c",
    "RESERVE_DECAY": "mm/lru_balance.c",
    "MIN_QUEUE_SHARE": "mm/lru_balance.h",
    "MIN_QUEUE": "mm/lru_balance.h",
    "FILL_PACE": "mm/vmscan.c",
}
SCALES = {"half": "/ 2", "double": "* 2"}


def edit(constant: str, scale: str) -> str:
    """As a sed command"""
    return rf"s|^\(#define {constant}\s\+\)\(.*\)|\1(\2 {SCALES[scale]})|"


def changes(series: Run, varied: Run) -> dict[str, float]:
    """Of the geomeans, by column. Jobs count as in the published one."""
    pairs = last_parts(pair_up(series.results, varied.results))
    groups = {f"{lru}: {kind}": [pair for pair in pairs if pair.base.lru == lru
                                 and is_job(pair.base) == (kind == "jobs")]
              for lru in options.LRUS for kind in ("jobs", "others")}
    return {column: geomean_ratio(group) - 1
            for column, group in groups.items() if group}


def judge(series: Run, varied: list[Run]) -> tuple[list[str], int]:
    """The table and the verdicts, and the exit status"""
    rows = {run.name: changes(series, run) for run in varied}
    failed = [name for name, row in rows.items()
              if any(round(abs(change), 9) >= MAX_CHANGE
                     for change in row.values())]
    return [
        *layout.text([["", *rows[varied[0].name]],
                      *([name, *(f"{change:+.1%}" for change in row.values())]
                        for name, row in rows.items())]),
        *(f"FAIL {name} moves a geomean by {MAX_CHANGE:.0%} or more"
          for name in failed),
        f"{len(rows) - len(failed)} passed, {len(failed)} failed",
    ], int(bool(failed))


def check() -> int:
    request = options.from_environment()
    chosen = options.choices("CONSTANTS", tuple(CONSTANTS)) or [*CONSTANTS]
    if request.series != "on" or request.trace or request.baseline:
        raise BadInput("make sensitivity compares the whole series with "
                       "itself, and takes no SERIES=, TRACE= or BASELINE=")
    planned = {case: plan(case, request) for case in request.cases}
    plans = [item for item in planned.values()
             if item and set(item.lrus) & set(request.lrus)]
    absent = [case.workload for case, item in planned.items() if not item]
    if not plans:
        raise BadInput("nothing to run: the workloads need TRACES=, or "
                       "another LRU=")

    tip = script("kernel/apply.sh", script("kernel/source.sh"))
    commits = {"series": tip} | {
        f"{name}-{scale}": script("kernel/mutate.sh", tip, CONSTANTS[name],
                                  edit(name, scale))
        for name in chosen for scale in SCALES}
    for name, commit in commits.items():
        script("kernel/build.sh", f"commit:{commit}", SCRATCH / name, "kernel")

    folder = new_out_dir("sensitivity")
    kernels = [SCRATCH / name for name in commits]
    os.environ["ACCEL"] = call(TOP / "qemu/accel.sh", kernels[0] / "bzImage")
    samples = guests.run(kernels, plans, request, folder / "logs")
    runs = [guests.collect(kernel, plans, request, samples, absent)
            for kernel in kernels]
    for run in runs:
        results.save(run, folder / f"{run.name}.json")

    lines, status = judge(runs[0], runs[1:])
    if absent:
        lines.insert(0, "Not in TRACES=: " + ", ".join(absent))
    (folder / "table.txt").write_text("\n".join([*lines, ""]))
    print(f"Saved in {folder}", *lines, sep="\n")
    return status
