# SPDX-License-Identifier: GPL-2.0
"""The workloads, the settings that they run in, and the sets of both."""

import re
from dataclasses import dataclass

from . import BadInput, extra, jobs
from .steps import USUAL_MIB, Job

# A synthetic workload's memory limit, in blocks. The sizes below are
# multiples of it.
M = 1024


@dataclass(frozen=True)
class Replay:
    """A trace: generated from patterns, or else read from a file."""
    patterns: tuple[str, ...] = ()
    limit: int = M
    mapped: bool = False
    # Blocks of anon memory beside the file: "idle", "hot" or "noswap"
    anon: int = 0
    anon_use: str = ""


@dataclass(frozen=True)
class Program:
    """A script in qemu/guest/bench/programs and what it needs."""
    command: str
    binaries: tuple[str, ...]
    dataset: str = ""
    # 0 stands for the size of the source tree, divided by 1.4
    limit_mib: int = 0


@dataclass(frozen=True)
class Cost:
    """Instructions per page for a hit, or for an eviction and a refault."""
    refaults: bool
    depth: int
    # In place of a loop, so that both kernels miss as often
    random: bool = False


def loop(size: float, passes: int) -> str:
    return f"loop:{round(size * M)}:{passes}"


def zipf(size: float, accesses: int, alpha: float) -> str:
    return f"zipf:{round(size * M)}:{accesses * M}:{alpha}"


def hot(size: float) -> str:
    return f"hot:{round(size * M)}"


def shift(size: float) -> tuple[str, ...]:
    return loop(size, 4), loop(size, 10)


def beside_anon(pattern: str, size: float, use: str) -> Replay:
    return Replay((pattern,), anon=round(size * M), anon_use=use)


SYNTHETIC = {
    "loop1.2": Replay((loop(1.2, 12),)),
    "loop1.6": Replay((loop(1.6, 10),)),
    "loop3": Replay((loop(3, 6),)),
    "zipf0.6": Replay((zipf(4, 24, 0.6),)),
    "zipf0.99": Replay((zipf(16, 48, 0.99),)),
    "uniform2": Replay((zipf(2, 16, 0),)),
    "shift0.6": Replay(shift(0.6)),
    "shift0.85": Replay(shift(0.85)),
    "zipfshift": Replay((zipf(2, 10, 0.8),) * 4),
    "hot+scan": Replay((hot(0.7), loop(10, 1))),
    "hot+loop": Replay((hot(0.5), loop(1.5, 8))),
    "mmap-loop1.2": Replay((loop(1.2, 12),), mapped=True),
    "mmap-zipf0.99": Replay((zipf(16, 48, 0.99),), mapped=True),
    "mmap-shift0.85": Replay(shift(0.85), mapped=True),
    "idleanon+loop": beside_anon(loop(0.8, 16), 0.6, "idle"),
    "idleanon+zipf": beside_anon(zipf(2, 24, 0.6), 0.6, "idle"),
    "hotanon+loop": beside_anon(loop(0.8, 16), 0.5, "hot"),
    "noswap+loop": beside_anon(loop(0.6, 16), 0.5, "noswap"),
}

PUBLIC = {
    "glimpse": Replay(limit=1000),
    "postgres": Replay(limit=1000),
    "multi2": Replay(limit=1500),
    "sprite": Replay(limit=500),
    "arc_oltp": Replay(limit=2000),
    "web12": Replay(limit=1000),
}

# A block of these is one page.
LONG = {
    "arc_p3": Replay(limit=8000),
    "arc_p6": Replay(limit=8000),
    "orm_busy": Replay(limit=4000),
    "web07": Replay(limit=4000),
}

CREDIT = (
    "Traces: glimpse, postgres, multi2 and sprite come with S. Jiang and "
    'X. Zhang, "LIRS", SIGMETRICS 2002; arc_oltp, arc_p3 and arc_p6 are '
    'from N. Megiddo and D. Modha, "ARC", FAST 2003; web07, web12 and '
    "orm_busy are by headissue GmbH, Jens Wilke, CC BY 4.0.")

EVERYDAY = jobs.EVERYDAY
EXTRA = extra.EXTRA
UNSEEN = extra.UNSEEN

# These settle in one of two ways, so one run says little.
UNSTEADY = {"sendfile", "mapped-model", "take-turns",
            "swap:siblings:scan+heap", "idleanon+loop"}

PROGRAMS = {
    "fio-zipf0.5": Program("fio 0.5", ("fio",), "file", 64),
    "fio-zipf1.2": Program("fio 1.2", ("fio",), "file", 32),
    "ripgrep": Program("search", ("rg",), "tree"),
    "ripgrep+sqlite": Program("search sqlite", ("rg", "sqlite3"), "tree"),
    "mariadb-stock": Program("stock-level", ("mariadbd",), "stock", 96),
    "sqlite-on-swap": Program("memory-db", ("sqlite3",), "", 64),
}

COSTS = {
    "hit-flat": Cost(False, 1),
    "hit-deep": Cost(False, 4),
    "refault-flat": Cost(True, 1),
    "refault-deep": Cost(True, 4),
    "refault-random": Cost(True, 1, random=True),
}

SETTINGS = {
    "cgroup": "a cgroup, a raw disk, no readahead, memory.stat polled",
    "nopoll": "nothing reads memory.stat",
    "global": "global reclaim, no cgroup",
    "readahead": "ext4 with default readahead and large folios",
    "write": "ext4, every fourth access is a buffered write",
    "tasks": "four tasks on two CPUs",
    "everyday": "ext4, large folios, 128 KiB of readahead",
    "everyday-global": "everyday, under global reclaim",
    "everyday-ra8m": "everyday, with 8 MiB of readahead",
    "everyday-ttl": "everyday, with min_ttl_ms=1000",
    "everyday-nowalk": "everyday, without lru_gen's page table walks",
    "everyday-slow": "everyday, on throttled disks",
    "everyday-numa": "everyday, interleaved over two nodes",
    "everyday-low": "everyday, with half of the limit as memory.low",
    "everyday-polled": "everyday, memory.stat polled",
    "files": "a user's requests, through files on ext4",
    "program": "real programs on ext4, with swap",
    "cost": "instructions per page",
}
JOB_SETTINGS = tuple(name for name in SETTINGS if name.startswith("everyday"))
REPLAY_SETTINGS = tuple(name for name in SETTINGS if name not in
                        (*JOB_SETTINGS, "files", "program", "cost"))

SWEEP = re.compile(r"sweep-(loop|zipf)(\d{1,2}(\.\d+)?)")
LOOP = re.compile(r"(used:)?(read|sendfile|mapped)-loop(\d(\.\d+)?)")

Workload = Replay | Job | Program | Cost


def find(name: str) -> Workload:
    """Look up a workload. The sweeps and loops exist for every size."""
    known: dict[str, Workload] = {
        **EVERYDAY, **EXTRA, **UNSEEN, **SYNTHETIC, **PUBLIC, **LONG,
        **PROGRAMS, **COSTS}
    if name in known:
        return known[name]
    match = LOOP.fullmatch(name)
    if match and float(match[3]) >= 0.01:
        return jobs.loop(match[2], float(match[3]), used=bool(match[1]))
    match = SWEEP.fullmatch(name)
    if not match or float(match[2]) < 0.01:
        raise BadInput(f"there is no workload '{name}'. There are: "
                       + " ".join(known) + " sweep-{loop,zipf}SIZE "
                       "[used:]{read,sendfile,mapped}-loopSIZE")
    size = float(match[2])
    return Replay((loop(size, 8) if match[1] == "loop"
                   else zipf(size, 12, 0.6),))


@dataclass(frozen=True)
class Case:
    """What is measured, once per kernel and LRU."""
    workload: str
    setting: str
    # Real programs bring their own limit, and have 0 here.
    memory_mib: int


def cases(names: list[str], setting: str = "",
          memory_mib: int = 0) -> list[Case]:
    """Each kind of workload has its own default setting and size."""
    def case(name: str) -> Case:
        workload = find(name)
        if isinstance(workload, Program):
            return Case(name, "program", 0)
        if isinstance(workload, Cost):
            return Case(name, "cost", 16)
        if isinstance(workload, Job):
            allowed, usual_mib = JOB_SETTINGS, USUAL_MIB
        else:
            allowed, usual_mib = REPLAY_SETTINGS, 16
        if setting and setting not in allowed:
            raise BadInput(f"{name} does not run with SETTING={setting}, "
                           "only with " + ", ".join(allowed))
        return Case(name, setting or allowed[0], memory_mib or usual_mib)

    return [case(name) for name in names]


def sweep(family: str) -> list[str]:
    return [f"sweep-{family}{size}" for size in (0.8, 1.1, 1.3, 1.6, 2, 3)]


STANDARD = [*SYNTHETIC, *PUBLIC]
MIXED = ["loop1.2", "zipf0.99", "shift0.85", "zipfshift", "hot+scan",
         "hot+loop", "idleanon+loop"]

SETS = {
    # Steady ones only: gains, a hot set, a second phase and a neighbour
    "smoke": [
        *cases(["cat", "db+report", "db+backup", "scan-then-new-set",
                "siblings:scan+quiet"]),
        *cases(["loop1.2", "zipf0.6", "shift0.85", "hot+loop",
                "mmap-shift0.85", "idleanon+loop"], "cgroup", 16),
        *cases(["shift0.85"], "nopoll", 16),
        *cases(["shift0.85"], "cgroup", 2048),
    ],
    # The replays add what the jobs lack: single pages, and idle anon memory.
    "quick": cases([*EVERYDAY, *PUBLIC, "shift0.85", "idleanon+loop"]),
    "replays": [
        *cases([*STANDARD, *sweep("loop"), *COSTS], "cgroup", 16),
        *cases(["shift0.85"], "nopoll", 16),
    ],
    "large": [
        *cases(STANDARD, "cgroup", 256),
        *cases(["loop1.2", "loop1.6", "shift0.6", "shift0.85"],
               "cgroup", 2048),
    ],
    "settings": [
        *cases(MIXED, "nopoll", 16),
        *cases(MIXED, "global", 32),
        *cases(MIXED, "readahead", 32),
        *cases(MIXED, "write", 16),
        *cases(MIXED, "tasks", 16),
    ],
    "programs": cases([*PROGRAMS]),
    "everyday": cases([*EVERYDAY]),
    "everyday-settings": [
        *cases([*EVERYDAY], "everyday-global"),
        *cases([*EVERYDAY], "everyday-ra8m"),
        *cases([*EVERYDAY], "everyday-ttl"),
    ],
    "extra": cases([*EXTRA]),
    "polled": cases([*EVERYDAY, *EXTRA], "everyday-polled"),
    "nowalk": cases([*EVERYDAY, *EXTRA], "everyday-nowalk"),
    "unseen": cases([*UNSEEN], memory_mib=96),
    "long": cases([*LONG]),
    "loops": cases([f"{cache}{through}-loop{size}"
                    for cache in ("", "used:")
                    for through in ("read", "sendfile", "mapped")
                    for size in (1.05, 1.2, 1.5, 2)]),
}
SETS["full"] = list(dict.fromkeys(case for members in SETS.values()
                                  for case in members))
