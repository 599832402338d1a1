# SPDX-License-Identifier: GPL-2.0
"""The table that make bench and make compare print."""

import textwrap
from itertools import groupby

from . import catalog, felt, gains, layout
from .pairs import (MAX_LOSS, Pair, all_parts, geomean_multiple, geomean_ratio,
                    in_pages, is_job, last_parts, multiple, place, spread,
                    title)
from .results import Result, Run

# The series' own test, and what kconfig finds out about the host's rustc
IDLE_OPTIONS = ("CONFIG_WORKINGSET_KUNIT_TEST", "CONFIG_RUSTC_")
# By their fields in a Result
POLICIES = {"plain_lru": "LRU", "lirs": "LIRS", "s3fifo": "S3-FIFO"}


def change(ratio: float) -> str:
    return f"{ratio - 1:+.1%}"


def figure(result: Result, pages: float) -> str:
    return (f"{pages:.0f}" if in_pages(result)
            else f"{multiple(result, pages):.2f}")


def simulated(pair: Pair) -> Result:
    """Both had the same input, but format 1 has fewer policies."""
    return max(pair.base, pair.new, key=lambda result: result.format)


def swap(pair: Pair) -> str:
    ins, outs = ([round(result.mean_of(key))
                  for result in (pair.base, pair.new)]
                 for key in ("swap_ins", "swap_outs"))
    if not any(ins + outs):
        return ""
    return f"swap in {ins[0]} > {ins[1]}, out {outs[0]} > {outs[1]}"


def row(pair: Pair) -> list[str]:
    known = simulated(pair)
    cells = ["  second phase" if pair.is_phase else known.workload,
             str(known.optimum) if known.optimum or is_job(known) else ""]
    for policy in POLICIES:
        pages = getattr(known, policy)
        cells.append(figure(known, pages) if pages else "")
    for result in (pair.base, pair.new):
        cells += [figure(result, result.mean),
                  f"±{spread(result):.1%}" if result.samples[1:] else ""]

    mark = "*" if pair.significant else ""
    if pair.loses:
        mark = "loss" if pair.is_phase else "LOSS"
    return [*cells, change(pair.ratio), f"{mark} {swap(pair)}".strip()]


def geomean_row(label: str, pairs: list[Pair]) -> list[str]:
    known = [simulated(pair) for pair in pairs]

    def mean(members: list[Result], policy: str = "") -> str:
        if not all(getattr(result, policy) if policy
                   else result.optimum or is_job(result) for result in known):
            return ""
        return (f"{geomean_multiple(members, policy):.2f}"
                + "x" * in_pages(known[0]))

    return [label, "", *(mean(known, policy) for policy in POLICIES),
            mean([pair.base for pair in pairs]), "",
            mean([pair.new for pair in pairs]), "",
            change(geomean_ratio(pairs)), ""]


def reads(pairs: list[Pair], base: Run, new: Run) -> list[str]:
    head = ["", "optimum", *POLICIES.values(), base.name, "", new.name, "",
            "change", ""]
    grid = [head, *(row(part) for part in all_parts(pairs)),
            geomean_row(f"geomean of {len(pairs)}", last_parts(pairs))]
    if last_parts(pairs) != pairs:
        grid.append(geomean_row("  of whole jobs", pairs))
    worst = max(pairs, key=lambda pair: pair.ratio)
    grid.append(["worst", *[""] * (len(head) - 3), change(worst.ratio),
                 worst.base.workload])
    return layout.text(grid, left=(0, len(head) - 1), gap=1)


def others(pairs: list[Pair]) -> list[str]:
    rows = [[pair.base.workload, *felt.cells(pair)] for pair in pairs
            if felt.recorded(simulated(pair)) and pair.base.setting != "cost"]
    if not rows:
        return []
    return ["", *layout.text([["what others feel", *felt.HEADINGS], *rows])]


def family(result: Result) -> str:
    """These would each swamp a geomean that had others in it."""
    if result.workload in catalog.LONG:
        return "long"
    if result.workload in catalog.EXTRA:
        return "extra"
    if result.workload in catalog.UNSEEN:
        return "unseen"
    if catalog.SWEEP.fullmatch(result.workload):
        return "sweep"
    return "loop" if catalog.LOOP.fullmatch(result.workload) else ""


def differences(base: Run, new: Run, pairs: list[Pair]) -> list[str]:
    found = []
    if base.qemu != new.qemu:
        found.append("The runs used different versions of QEMU.")
    if base.accel and new.accel and base.accel != new.accel:
        found.append("The runs used different accelerators.")
    if base.append != new.append:
        found.append("The runs used different kernel arguments.")
    if any(pair.base.readahead_kb != pair.new.readahead_kb
           and pair.base.format == pair.new.format for pair in pairs):
        found.append("The runs used different sizes of readahead.")
    differing = sorted(option for option in set(base.config) ^ set(new.config)
                       if not option.startswith(IDLE_OPTIONS))
    if differing:
        found.append("The configs differ: " + " ".join(differing))
    return found


def notes(base: Run, new: Run, pairs: list[Pair]) -> list[str]:
    found = differences(base, new, pairs)
    for which, run in (("first", base), ("second", new)):
        if run.edited:
            found.append(f"The {which} run was edited after it was saved.")
        if not felt.recorded(run.results[0]):
            found.append(f"The {which} run has format 1, from which LIRS, "
                         "S3-FIFO and what others feel are absent.")
    if new.absent:
        found.append("Absent, since TRACES= has no such file: "
                     + " ".join(new.absent))
    if any(pair.base.workload in catalog.PUBLIC | catalog.LONG
           for pair in pairs):
        found.append(catalog.CREDIT)
    return [textwrap.fill(note, 79) for note in found]


def legend(pairs: list[Pair]) -> list[str]:
    found = ["Pages read from disk, swap-ins included; less is better. The "
             "optimum is in pages, and figures with decimals are multiples of "
             "it. ± is half the range of the repeats, and * marks a change "
             "beyond that."]
    if any(is_job(pair.base) for pair in pairs):
        found.append("In the everyday settings, a change is taken after "
                     "adding 1% of memory to both sides. The geomean counts "
                     "just the second phase of a job that has two.")
    if others(pairs):
        found.append(felt.LEGEND)
    return [textwrap.fill(paragraph, 79) for paragraph in found]


def table(base: Run, new: Run, pairs: list[Pair]) -> list[str]:
    lines = [f"{run.name}: Linux {run.kernel}"
             + (f" with patches {run.patches}" if run.patches else "")
             + f", QEMU {run.qemu}" + (f" ({run.accel})" if run.accel else "")
             + f", {run.date}" for run in (base, new)]
    lines += legend(pairs)

    sections: dict[tuple[str, str], list[Pair]] = {}
    for pair in pairs:
        key = place(pair.base), family(pair.base)
        sections.setdefault(key, []).append(pair)
    for (where, _), members in sections.items():
        setting = catalog.SETTINGS.get(members[0].base.setting, "")
        lines += ["", f"{where}: {setting}", *reads(members, base, new),
                  *others(members)]
    return [*lines, "", *notes(base, new, pairs)]


def changes(pair: Pair) -> str:
    return (f"{title(pair.base)} reads {change(pair.ratio)}, with swap-outs "
            f"{change(pair.ratio_with_swap_outs)}")


def warnings(pairs: list[Pair]) -> list[str]:
    """What is worse, but does not fail the gate"""
    return [
        *(f"Restores: {title(pair.base)} has "
          f"{pair.new.mean_of('restores'):.0f}, over the limit of "
          f"{felt.restore_limit(pair):.0f}"
          for pair in pairs if felt.restores_too_much(pair)),
        *(f"Second phase: {changes(part)}" for part in all_parts(pairs)
          if part.is_phase and part.loses)]


def losses(pairs: list[Pair]) -> list[str]:
    return [f"LOSS: {changes(pair)}" for pair in pairs if pair.loses]


def shortfalls(pairs: list[Pair]) -> list[str]:
    return [f"NO GAIN: {changes(pair)}, and has to reach "
            f"{-gains.required(pair):.0%}"
            for pair in pairs if gains.falls_short(pair)]


def missing(results: list[Result], source: object) -> list[str]:
    return [textwrap.fill(f"MISSING from {source}: {where}: "
                          + " ".join(result.workload for result in members),
                          79, subsequent_indent="  ", break_on_hyphens=False,
                          break_long_words=False)
            for where, members in groupby(results, place)]


def passed(with_gains: bool) -> str:
    return (f"No workload reads over {MAX_LOSS:.0%} more as a whole, with or "
            "without swap-outs."
            + "\nThe required gains are there." * with_gains)
