# SPDX-License-Identifier: GPL-2.0
"""What the tables in the manual and the cover letter hold.

A row that lacks any of its cases is left out, and so a table can be empty.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from . import BadInput, catalog, felt
from .catalog import Case
from .layout import Grid
from .options import LRUS
from .pairs import (Pair, all_parts, geomean_multiple, geomean_ratio, in_pages,
                    last_parts, spread)
from .results import Result

# Just page cache, through read(): what a simulated policy is a fair peer for
WITH_PEERS = [name for name, workload
              in (catalog.SYNTHETIC | catalog.PUBLIC).items()
              if not workload.mapped and not workload.anon]


@dataclass(frozen=True)
class Row:
    label: str
    # Of both LRUs
    pairs: list[Pair]
    is_geomean: bool = False

    def under(self, lru: str) -> list[Pair]:
        return [pair for pair in self.pairs if pair.base.lru == lru]


def usual(names: Iterable[str]) -> list[Case]:
    return catalog.cases([*names])


def pick(pairs: list[Pair], cases: list[Case]) -> list[Pair]:
    return [pair for case in cases for pair in pairs if pair.base.case == case]


def case_label(result: Result) -> str:
    """Without what is usual for the workload"""
    try:
        default, = usual([result.workload])
    except BadInput:
        default = Case(result.workload, "", 0)
    return (result.workload
            + f", {result.setting}" * (result.setting != default.setting)
            + f", {result.memory_mib} MiB" * (
                result.memory_mib != default.memory_mib))


def label(pair: Pair) -> str:
    return case_label(pair.base) + ", second phase" * pair.is_phase


def each(pairs: list[Pair]) -> list[Row]:
    rows: dict[str, list[Pair]] = {}
    for part in all_parts(pairs):
        rows.setdefault(label(part), []).append(part)
    return [Row(*item) for item in rows.items()]


def geomean(name: str, pairs: list[Pair], cases: list[Case]) -> list[Row]:
    """Under each LRU that has all of the cases"""
    row = Row(name, pick(pairs, cases))
    complete = [pair for lru in LRUS if len(row.under(lru)) == len(cases)
                for pair in row.under(lru)]
    return [Row(name, complete, is_geomean=True)] if complete else []


def everyday(pairs: list[Pair]) -> list[Row]:
    cases = usual(catalog.EVERYDAY)
    return [*geomean(f"The {len(cases)} everyday jobs", last_parts(pairs),
                     cases),
            *geomean("The same, counted whole", pairs, cases)]


def public(pairs: list[Pair]) -> list[Row]:
    return geomean("The six public traces", pairs, usual(catalog.PUBLIC))


def long(pairs: list[Pair]) -> list[Row]:
    return geomean("The four long traces", pairs, usual(catalog.LONG))


def standard(pairs: list[Pair]) -> list[Row]:
    return geomean("The 24 replays", pairs, usual(catalog.STANDARD))


def headline(pairs: list[Pair]) -> list[Row]:
    return [*everyday(pairs), *public(pairs), *long(pairs)]


def elsewhere(pairs: list[Pair], sizes: bool) -> list[Row]:
    """A geomean for each of the other settings, or for each other size"""
    groups: dict[tuple[str, int], list[Case]] = {}
    for case in dict.fromkeys(pair.base.case for pair in pairs):
        if case.workload in (*catalog.STANDARD, *catalog.EVERYDAY):
            default, = usual([case.workload])
            if case != default and (case.setting == default.setting) == sizes:
                groups.setdefault((case.setting, case.memory_mib),
                                  []).append(case)
    return [row for (setting, mib), cases in groups.items() for row in geomean(
        f"{setting}, {mib} MiB: "
        + (f"{len(cases)} workloads" if cases[1:] else cases[0].workload),
        last_parts(pairs), cases)]


def percent(ratio: float) -> str:
    return f"{ratio - 1:+.0%}" if abs(ratio - 1) > 0.005 else "0%"


def figure(members: list[Result], is_geomean: bool) -> str:
    if is_geomean or not in_pages(members[0]):
        text = f"{geomean_multiple(members):.2f}"
    else:
        text = f"{members[0].mean:,.0f}"
    if not is_geomean and spread(members[0]) >= 0.025:
        text += f" ±{spread(members[0]):.0%}"
    return text


def figures(pairs: list[Pair], is_geomean: bool) -> list[str]:
    """Mainline's, the other kernel's, and the change"""
    if not pairs:
        return ["-"] * 3
    return [figure([pair.base for pair in pairs], is_geomean),
            figure([pair.new for pair in pairs], is_geomean),
            percent(geomean_ratio(pairs))]


def reads(rows: list[Row], kernel: str = "series") -> Grid:
    def optimum(row: Row) -> str:
        first = row.pairs[0].base
        return f"{first.optimum:,}" * (
            not row.is_geomean and first.workload in catalog.EVERYDAY)

    return [["", "optimum", *(cell for lru in LRUS for cell
                              in (f"{lru}: mainline", kernel, "change"))],
            *([row.label, optimum(row),
               *(cell for lru in LRUS
                 for cell in figures(row.under(lru), row.is_geomean))]
              for row in rows)]


def peers(pairs: list[Pair]) -> Grid:
    rows = [*geomean(f"The {len(WITH_PEERS)} replays through read() alone",
                     pairs, usual(WITH_PEERS)),
            *public(pairs), *long(pairs), *standard(pairs),
            *geomean("The everyday jobs, counted whole", pairs,
                     usual(catalog.EVERYDAY))]
    head, *lines = reads(rows)
    return [[*head, "LIRS", "S3-FIFO"], *(
        [*line, *(f"{geomean_multiple([p.new for p in row.pairs], name):.2f}"
                  for name in ("lirs", "s3fifo"))]
        for line, row in zip(lines, rows))]


def others(pairs: list[Pair]) -> Grid:
    """Stalls say most on the throttled disks."""
    cases = [*usual(catalog.EVERYDAY),
             *catalog.cases([*catalog.EVERYDAY], "everyday-slow")]
    return [["", "LRU", *felt.HEADINGS],
            *([label(pair), pair.base.lru, *felt.cells(pair)]
              for pair in pick(pairs, cases))]


def false_pressure(pairs: list[Pair], kernel: str = "series") -> Grid:
    """The jobs, in any setting, that restore more than their limit"""
    return [["", "LRU", "restores: mainline", kernel, "limit"],
            *([label(pair), pair.base.lru,
               *(f"{pages:,.0f}" for pages in (
                   pair.base.mean_of("restores"), pair.new.mean_of("restores"),
                   felt.restore_limit(pair)))]
              for pair in pairs if felt.restores_too_much(pair))]


def losses(pairs: list[Pair], kernel: str = "series") -> Grid:
    lost = sorted((part for part in all_parts(pairs) if part.loses),
                  key=lambda part: -part.ratio)
    return [["", "LRU", "mainline", kernel, "change", "with swap-outs"],
            *([label(part), part.base.lru, *figures([part], False),
               percent(part.ratio_with_swap_outs)] for part in lost)]


def of_setting(pairs: list[Pair], setting: str) -> list[Pair]:
    return [pair for pair in pairs if pair.base.setting == setting]


def cover(pairs: list[Pair]) -> Grid:
    return reads([*headline(pairs), *standard(pairs),
                  *each(of_setting(pairs, "program"))])


def of_the_series(pairs: list[Pair]) -> dict[str, tuple[str, Grid]]:
    """By name: the variables with which to measure it, and the table"""
    def listed(names: Iterable[str]) -> list[Row]:
        return each(pick(pairs, usual(names)))

    loops = [pair for pair in pairs
             if catalog.LOOP.fullmatch(pair.base.workload)]
    return {
        "headline": ('SET="everyday long" TRACES=...', reads(headline(pairs))),
        "everyday": ("SET=everyday",
                     reads(listed(catalog.EVERYDAY) + everyday(pairs))),
        "extra": ("SET=extra", reads(listed(catalog.EXTRA))),
        "polled": ("SET=polled", reads(each(pick(pairs, catalog.cases(
            [*catalog.EXTRA], "everyday-polled"))))),
        "unseen": ("SET=unseen", reads(
            each(pick(pairs, catalog.SETS["unseen"]))
            + geomean("All of them", pairs, catalog.SETS["unseen"]))),
        "others": ("SET=everyday", others(pairs)),
        "loops": ("SET=loops", reads(each(loops))),
        "standard": ("SETTING=cgroup TRACES=...", reads(
            listed(catalog.STANDARD) + standard(pairs) + public(pairs))),
        "long": ("SET=long TRACES=...",
                 reads(listed(catalog.LONG) + long(pairs))),
        "peers": ("SETTING=cgroup TRACES=...", peers(pairs)),
        "programs": ("SET=programs", reads(listed(catalog.PROGRAMS))),
        "settings": ('SET="everyday-settings settings"',
                     reads(elsewhere(pairs, sizes=False))),
        "large": ("SET=large TRACES=...", reads(elsewhere(pairs, sizes=True))),
        "cost": (f'WORKLOADS="{" ".join(catalog.COSTS)}"',
                 reads(listed(catalog.COSTS))),
    }


def of_the_model(pairs: list[Pair]) -> Grid:
    return reads([*headline(pairs), *standard(pairs)], "model")
