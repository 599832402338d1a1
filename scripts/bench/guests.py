# SPDX-License-Identifier: GPL-2.0
"""Spread the plans over guests, run those, and collect what they print."""

import os
import re
import subprocess
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, fields as fields_of
from pathlib import Path

from .catalog import Case
from .host import SCRATCH, TOP, call
from .options import Options, text
from .plan import Guest, Plan
from .results import Result, Run, Sample

# About a minute under emulation
PAGES_PER_BOOT = 3_000_000

KEYS = [field.name for field in fields_of(Sample)]
# What qemu/guest/bench/measure prints for every case
ALWAYS = ("reads", "swap_ins", "swap_outs", "phase_reads", "phase_swap_ins",
          "phase_swap_outs", "restores", "stall_us", "unreclaimable_pages")

# By kernel, LRU and case
Samples = dict[tuple[Path, str, Case], list[Sample]]


@dataclass(frozen=True)
class Boot:
    kernel: Path
    lru: str
    plans: list[Plan]

    @property
    def pages(self) -> int:
        return sum(plan.pages for plan in self.plans)


def batches(plans: list[Plan]) -> list[list[Plan]]:
    by_guest: dict[Guest, list[list[Plan]]] = defaultdict(lambda: [[]])
    for plan in plans:
        lists = by_guest[plan.guest]
        pages = sum(other.pages for other in lists[-1])
        if pages and pages + plan.pages > PAGES_PER_BOOT:
            lists.append([])
        lists[-1].append(plan)
    return [batch for lists in by_guest.values() for batch in lists]


def parse(output: str, plans: list[Plan]) -> list[Sample]:
    """Lines of the form "@key number..." are results, and @case starts one."""
    found: list[dict[str, list[int]]] = []
    for line in output.splitlines():
        if line == "@case":
            found.append({})
        elif line.startswith("@"):
            match = re.fullmatch(r"@(\w+)((?: \d+)+)", line)
            if not match or not found or match[1] not in KEYS:
                raise ValueError(f"the guest printed '{line}'")
            found[-1][match[1]] = [int(word) for word in match[2].split()]
    if len(found) > len(plans):
        raise ValueError("the guest printed more cases than it was given")
    for plan, fields in zip(plans, found + [{}] * len(plans)):
        if missing := [key for key in ALWAYS if key not in fields]:
            raise ValueError(f"the guest printed no {missing[0]} for "
                             + plan.case.workload)
    return [Sample(timeline=fields.pop("timeline", []),
                   **{key: values[0] for key, values in fields.items()})
            for fields in found]


def ran_stale_code(boot: Boot, logs: Path) -> bool:
    """Emulated CPUs that run in parallel can miss each other's patching."""
    console = logs / "console"
    return (os.environ["ACCEL"] == "tcg" and boot.plans[0].guest.cpus > 1
            and console.exists() and b"Oops: int3" in console.read_bytes())


def run_boot(boot: Boot, logs: Path, timeout: int,
             retries: int = 2) -> list[Sample]:
    switch = "y" if boot.lru == "lru_gen" else "n"
    logs.mkdir(parents=True)
    (logs / "job").write_text(
        f"set -eo pipefail\necho {switch} >/sys/kernel/mm/lru_gen/enabled\n"
        + "".join(f"echo @case\n{plan.commands}\n" for plan in boot.plans))
    guest = boot.plans[0].guest
    try:
        call(TOP / "qemu/boot.sh",
             "--root", SCRATCH / "root", "--memory", guest.memory_mib,
             "--cpus", guest.cpus, "--parallel", *guest.options,
             "--timeout", timeout or 600 + boot.pages // 2000,
             boot.kernel / "bzImage", logs / "job", logs)
    except subprocess.CalledProcessError as error:
        if retries and ran_stale_code(boot, logs):
            print("That is a fault of QEMU's. Booting again", file=sys.stderr)
            return run_boot(boot, logs / "again", timeout, retries - 1)
        if error.returncode < 128 and (logs / "output").exists():
            lines = (logs / "output").read_text(errors="replace").splitlines()
            print(*lines[-10:], f"error: a workload failed, see {logs}",
                  sep="\n", file=sys.stderr)
        raise
    try:
        return parse((logs / "output").read_text(errors="replace"), boot.plans)
    except ValueError as error:
        print(f"error: {error}, see {logs}", file=sys.stderr)
        raise subprocess.CalledProcessError(70, "qemu/boot.sh") from None


def run(kernels: list[Path], plans: list[Plan], options: Options,
        logs: Path) -> Samples:
    """Each repeat boots afresh."""
    boots = sorted((Boot(kernel, lru, batch)
                    for lru in options.lrus
                    for batch in batches([plan for plan in plans
                                          if lru in plan.lrus])
                    for kernel in kernels for _ in range(options.repeats)),
                   key=lambda boot: -boot.pages)
    samples: Samples = defaultdict(list)

    print(f"Running {len(boots)} guests, {options.jobs} at a time",
          file=sys.stderr)
    pool = ThreadPoolExecutor(options.jobs)
    try:
        futures = {pool.submit(run_boot, boot, logs / str(i),
                               options.timeout): boot
                   for i, boot in enumerate(boots)}
        for done, future in enumerate(as_completed(futures), 1):
            boot = futures[future]
            for plan, sample in zip(boot.plans, future.result(), strict=True):
                samples[boot.kernel, boot.lru, plan.case].append(sample)
            print(f"  {done}/{len(boots)}: {boot.kernel.name}, {boot.lru}, "
                  f"{boot.plans[0].case.workload}"
                  + (" and more" if boot.plans[1:] else ""), file=sys.stderr)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return samples


def collect(kernel: Path, plans: list[Plan], request: Options,
            samples: Samples, absent: list[str]) -> Run:
    order = list(dict.fromkeys((p.case.setting, p.case.memory_mib)
                               for p in plans))
    rows = [Result(p.case.workload, p.case.setting, p.case.memory_mib, lru,
                   p.fingerprint, p.accessed_pages, p.optimum, p.plain_lru,
                   samples[kernel, lru, p.case], p.phase_optimum, p.lirs,
                   p.s3fifo, p.readahead_kb)
            for lru in request.lrus for p in plans if lru in p.lrus]
    rows.sort(key=lambda row: order.index((row.setting, row.memory_mib)))
    return Run(
        name=kernel.name,
        date=time.strftime("%Y-%m-%d"),
        kernel=(kernel / "version").read_text().strip(),
        patches=(kernel / "patches").read_text().strip(),
        qemu=call("qemu-system-x86_64", "--version").split()[3],
        append=text("APPEND"),
        config=[line for line in (kernel / "config").read_text().splitlines()
                if line.startswith("CONFIG_")],
        absent=absent, results=rows, accel=os.environ["ACCEL"])
