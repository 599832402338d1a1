# SPDX-License-Identifier: GPL-2.0
"""Work out each case's input, its yardsticks and its guest's commands."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from . import BadInput, catalog, published, steps
from .catalog import Case, Cost, Program, Replay
from .host import SCRATCH, TOP, call, script
from .options import LRUS, MAX_MEMORY_MIB, Options
from .steps import PAGE, Job, PageTrace, Scene, Steps, Verb

PAGES_PER_MIB = 256
# For the kernel and the root filesystem
SPARE_MIB = 192
# What qemu/boot.sh's disks can hold
EXT4_PAGES = 200 << 18
RAW_PAGES = 1 << 28
# scripts/trace/trace.h's limit
MAX_ACCESSES = 20_000_000
MAX_JOB_MIB = 2048
# What Linux 7.3 gives QEMU's disks
DEFAULT_READAHEAD_KB = 8192


@dataclass(frozen=True)
class Guest:
    """Cases that need the same guest can share a boot."""
    memory_mib: int
    cpus: int = 1
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Plan:
    case: Case
    guest: Guest
    commands: str
    # Equal for two plans if their measurements can be compared
    fingerprint: str
    # A rough size of the job, to balance the guests and to time them out
    pages: int
    accessed_pages: int = 0
    optimum: int = 0
    plain_lru: int = 0
    lirs: int = 0
    s3fifo: int = 0
    # Of the second phase, if there is one
    phase_optimum: int = 0
    readahead_kb: int = 0
    lrus: tuple[str, ...] = LRUS


@dataclass(frozen=True)
class Trace:
    file: Path
    accesses: int
    blocks: int

    @property
    def in_guest(self) -> str:
        return f"/bench/{self.file.name}"


def digest(*parts: bytes | str) -> str:
    sha = hashlib.sha256()
    for part in parts:
        sha.update(part.encode() if isinstance(part, str) else part)
    return sha.hexdigest()[:16]


@cache
def make_trace(command: str, *args: str) -> Trace:
    """The file is named after its contents."""
    new = SCRATCH / "new.trace"
    accesses, blocks = call(SCRATCH / "trace", command, new, *args).split()
    file = new.rename(SCRATCH / "root/bench" / digest(new.read_bytes()))
    return Trace(file, int(accesses), int(blocks))


def measure(limit_pages: int, swap: bool, depth: int, disk: str,
            command: str) -> str:
    return (f"/bench/measure {limit_pages * PAGE} {'on' if swap else 'off'} "
            f"{depth} {disk} {command}")


def with_knobs(command: str, knobs: dict[str, int]) -> str:
    """Write to files in /proc or /sys, and undo that after the command."""
    for i, (file, value) in enumerate(knobs.items()):
        command = (f"old{i}=$(cat {file}); echo {value} >{file}\n{command}\n"
                   f"echo $old{i} >{file}")
    return command


def with_readahead(command: str, kb: int) -> str:
    return with_knobs(command, {"/sys/block/vda/queue/read_ahead_kb": kb})


def simulate(file: Path, capacity: int) -> list[int]:
    """The misses of the optimum, plain LRU, LIRS and S3-FIFO"""
    return [int(misses) for command in ("misses", "peers") for misses
            in call(SCRATCH / "trace", command, file, capacity).split()]


def guest_mib(needed_mib: int) -> int:
    return -(-(needed_mib + SPARE_MIB) // 128) * 128


def plan_replay(case: Case, workload: Replay, trace: Trace) -> Plan:
    block = max(1, round(case.memory_mib * PAGES_PER_MIB / workload.limit))
    limit = workload.limit * block
    on_ext4 = case.setting in ("readahead", "write")
    disk = "vda" if on_ext4 else "vdc"
    if trace.blocks * block > (EXT4_PAGES if on_ext4 else RAW_PAGES):
        raise BadInput(f"{case.workload} at MEMORY={case.memory_mib}M is "
                       "larger than the guest's disk")
    if limit > 2 * MAX_MEMORY_MIB * PAGES_PER_MIB:
        raise BadInput(f"BLOCKS={workload.limit} takes too much memory")

    flags = [f"-b {block} -s /sys/block/{disk}/stat", {
        "cgroup": "-p STAT",
        "nopoll": "",
        "global": f"-p STAT -g {limit}",
        "readahead": "-p STAT -r",
        "write": "-p STAT -w 4",
        "tasks": "-p STAT -j 4",
    }[case.setting]]
    if workload.mapped:
        flags.append("-m")
    if workload.anon:
        flags.append(f"-a {workload.anon}")
    if workload.anon_use == "hot":
        flags.append("-A")

    # 3 is the kernel's default, and 0 turns swap readahead off.
    cluster = 3 if case.setting == "readahead" else 0
    commands = [f"echo {cluster} >/proc/sys/vm/page-cluster"]
    if on_ext4:
        commands.append("dd if=/dev/zero of=/data/file bs=1M oflag=direct "
                        f"count={trace.blocks * block // PAGES_PER_MIB + 1}")
    # A sysctl for the run, and the one that undoes it
    before, after = {
        # What cgroup writeback would allow, which the kernel is built without
        "write": ((limit * PAGE // 5, "dirty_bytes"), (20, "dirty_ratio")),
        # Pages on per-CPU lists would come on top of the limit.
        "global": ((1 << 20, "percpu_pagelist_high_fraction"),
                   (0, "percpu_pagelist_high_fraction")),
    }.get(case.setting, (None, None))
    if before:
        commands.append("echo {} >/proc/sys/vm/{}".format(*before))
    commands.append(measure(
        limit, workload.anon_use in ("idle", "hot"),
        int(case.setting != "global"), disk,
        f"/bench/replay {' '.join(flags)} {trace.in_guest} "
        + ("/data/file" if on_ext4 else "/dev/vdc")))
    if after:
        commands.append("echo {} >/proc/sys/vm/{}".format(*after))
    job = "\n".join(commands)

    # The optimum gets the memory of idle anon pages, but of no others.
    capacity = workload.limit
    if workload.anon_use != "idle":
        capacity -= workload.anon
    optimum, plain_lru, lirs, s3fifo = (
        misses * block for misses in simulate(trace.file, capacity))

    memory = limit // PAGES_PER_MIB * 9 // 8 + trace.accesses // 100_000
    guest = Guest(guest_mib(memory),
                  2 if case.setting == "tasks" else 1,
                  () if case.setting == "readahead"
                  else ("--append", "transparent_hugepage=never"))
    slowdown = 4 if workload.mapped or workload.anon or on_ext4 else 1
    readahead = DEFAULT_READAHEAD_KB if case.setting == "readahead" else 0
    return Plan(case, guest,
                with_readahead(job, readahead) if readahead else job,
                digest(job),
                plain_lru * slowdown + trace.accesses * (block + 8) // 8,
                trace.accesses * block, optimum, plain_lru, lirs, s3fifo,
                readahead_kb=readahead)


def simulate_job(job: Job, scene: Scene, taken: Steps) -> list[int]:
    """The pages accessed, and those read by each policy of simulate()"""
    trace = PageTrace(scene.areas, job.swap)
    trace.add(taken)
    if len(trace.accesses) > MAX_ACCESSES:
        raise BadInput(f"a job makes over {MAX_ACCESSES:,} accesses, too "
                       "many to simulate: lower MEMORY=")
    file = SCRATCH / "job.trace"
    file.write_bytes(trace.accesses)
    capacity = scene.memory // PAGE - trace.pinned
    return [len(trace.accesses),
            *(misses - trace.unread for misses in simulate(file, capacity))]


@dataclass(frozen=True)
class Script:
    """A job at one size and seed, whatever the setting"""
    in_guest: str
    areas: str
    has_sibling: bool
    # Plan's fields from accessed_pages to phase_optimum
    figures: tuple[int, ...]


@cache
def make_script(job: Job, memory_mib: int, seed: int) -> Script:
    scene = Scene(memory_mib, seed)
    taken = job.steps(scene)
    encoded = steps.encode(taken)
    name = digest(encoded)
    (SCRATCH / "root/bench" / name).write_bytes(encoded)

    whole = simulate_job(job, scene, taken)
    verbs = [step.verb for step in taken]
    phase = 0
    if Verb.PHASE in verbs:
        # What the optimum has read by then does not depend on what follows.
        first = simulate_job(job, scene, taken[:verbs.index(Verb.PHASE)])
        # A 0 would say that there is no second phase.
        phase = max(1, whole[1] - first[1])
    return Script(f"/bench/{name}",
                  " ".join(area.argument for area in scene.areas),
                  Verb.SWITCH in verbs, (*whole, phase))


def plan_job(case: Case, job: Job, seed: int) -> Plan:
    if case.memory_mib > MAX_JOB_MIB:
        raise BadInput(f"{case.workload} runs with up to "
                       f"MEMORY={MAX_JOB_MIB}M")
    made = make_script(job, case.memory_mib, seed)
    variant = case.setting.removeprefix("everyday-")
    limit = case.memory_mib * PAGES_PER_MIB
    readahead = DEFAULT_READAHEAD_KB if variant == "ra8m" else 128

    flags = {"global": [f"-g {limit}"], "numa": ["-i"],
             "polled": ["-p STAT"]}.get(variant, [])
    if made.has_sibling:
        flags.append("-s SIBLING")
    command = measure(
        limit, job.swap, int(variant != "global"), "vda",
        " ".join(["/bench/perform", *flags, made.in_guest, made.areas]))
    if variant == "low":
        command = f"LOW={limit * PAGE // 2} {command}"
    # plan_replay() has the reasons for these.
    if variant == "global":
        command = with_knobs(
            command, {"/proc/sys/vm/percpu_pagelist_high_fraction": 1 << 20})
    else:
        command = (f"echo {limit * PAGE // 5} >/proc/sys/vm/dirty_bytes\n"
                   f"{command}\necho 20 >/proc/sys/vm/dirty_ratio")
    if variant == "ttl":
        command = with_knobs(command,
                             {"/sys/kernel/mm/lru_gen/min_ttl_ms": 1000})
    if variant == "nowalk":
        switch = "/sys/kernel/mm/lru_gen/enabled"
        command = f"echo 1 >{switch}\n{command}\necho y >{switch}"
    commands = (f"/bench/perform -c {made.areas}\n"
                + with_readahead(command, readahead))

    options = {"slow": ("--slow-disks",),
               "numa": ("--nodes", "2")}.get(variant, ())
    guest = Guest(guest_mib(case.memory_mib * 5 // 4), 1,
                  ("--inodes", str(max(limit, 1 << 16)), *options))
    accessed, optimum, plain_lru, lirs, s3fifo, phase_optimum = made.figures
    return Plan(case, guest, commands, digest(commands, *options),
                (accessed + plain_lru) * (4 if variant == "slow" else 1),
                accessed, optimum, plain_lru, lirs, s3fifo, phase_optimum,
                readahead,
                ("lru_gen",) if variant in ("ttl", "nowalk") else LRUS)


def plan_program(case: Case, program: Program) -> Plan:
    script("lib/packages.sh", "programs")
    options = [word for binary in program.binaries
               for word in ("--program", binary)]
    limit = program.limit_mib * PAGES_PER_MIB
    data = Path()
    if program.dataset:
        data = Path(script("bench/dataset.sh", program.dataset))
        options += ["--data", str(data)]
    if not limit:
        limit = round(sum(-(-file.stat().st_size // PAGE)
                          for file in (data / "tree").rglob("*")
                          if file.is_file()) / 1.4)

    job = measure(limit, True, 1, "vda", f"/bench/programs/{program.command}")
    source = TOP / "qemu/guest/bench/programs" / program.command.split()[0]
    return Plan(case, Guest(640, 1, tuple(options)),
                with_readahead(job, DEFAULT_READAHEAD_KB),
                digest(job, source.read_bytes(), data.name), 1_000_000,
                readahead_kb=DEFAULT_READAHEAD_KB)


def plan_cost(case: Case, cost: Cost) -> Plan:
    """Holes in a file are read without I/O, so the guest never idles."""
    block, limit, warm_up, measured = 16, 256, 1920, 2560

    def loop(blocks: int) -> str:
        return f"loop:{blocks}:{(warm_up + measured) // blocks}"

    def replay(pattern: str) -> str:
        trace = make_trace("generate", "1", pattern)
        return "rm -f /data/file; truncate -s 64M /data/file\n" + measure(
            limit * block, False, cost.depth, "vda",
            f"/bench/replay -b {block} -c {warm_up} -p STAT "
            f"{trace.in_guest} /data/file")

    job = replay(loop(limit // 2))
    if cost.refaults:
        # Some accesses may hit, and what those cost has to be taken out.
        job += " | sed -n 's/^@nano/@hit_nano/p'\n" + replay(
            f"zipf:{4 * limit}:{warm_up + measured}:0" if cost.random
            else loop(limit * 5 // 4))
    return Plan(case, Guest(256, 1, ("--icount",)), job, digest(job),
                (warm_up + measured) * block, measured * block)


def plan(case: Case, options: Options) -> Plan | None:
    """None means that its public trace is absent. TRACE= is question.py's."""
    workload = catalog.find(case.workload)
    if isinstance(workload, Job):
        return plan_job(case, workload, options.seed)
    if isinstance(workload, Program):
        return plan_program(case, workload)
    if isinstance(workload, Cost):
        return plan_cost(case, workload)
    if workload.patterns:
        return plan_replay(case, workload, make_trace(
            "generate", str(options.seed), *workload.patterns))
    source = options.traces and published.import_arguments(case.workload,
                                                           options.traces)
    if not source:
        return None
    return plan_replay(case, workload, make_trace("import", *source))
