# SPDX-License-Identifier: GPL-2.0
"""make bench, make compare, make tables and make sensitivity."""

import os
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from . import (BadInput, answer, gains, guests, manual, options, plots, reach,
               repeats, report, results, sensitivity)
from .host import SCRATCH, TOP, call, new_out_dir, script
from .options import USER, Options
from .pairs import lacking, pair_up
from .plan import Plan, plan
from .question import Question, ask
from .results import Run


def wants_gains() -> bool:
    return options.choices("GAINS", ("0", "1")) == ["1"]


def load(path: Path) -> Run:
    run = results.load(path)
    reach.check(run, path)
    return run


def compare(base: Run, new: Run, with_gains: bool, missing: list[str],
            folder: Path | None = None,
            question: Question | None = None) -> int:
    pairs = pair_up(base.results, new.results)
    if not pairs:
        raise BadInput("the two runs have no case in common")
    failures = [*missing, *report.losses(pairs)]
    if with_gains:
        gains.check_covered([pair.new.case for pair in pairs])
        failures += report.shortfalls(pairs)

    table = "\n".join([*report.table(base, new, pairs),
                       *report.warnings(pairs),
                       *(failures or [report.passed(with_gains)])])
    folder = folder or new_out_dir("compare")
    (folder / "table.txt").write_text(table + "\n")
    files = plots.draw(pairs, [base.name, new.name], folder)
    # The answer about a user's trace says all, unless more was run.
    if not question or not all(pair.new.workload.startswith(USER)
                               for pair in pairs):
        print(table)
    if question:
        print(answer.give(question, pairs, [base.name, new.name], folder))
    print(f"Saved in {folder}: table.txt", *(file.name for file in files))
    return int(bool(failures))


def check_baseline(base: Run, plans: list[Plan], request: Options) -> None:
    """Better to find out now than after the guests have run."""
    have = {(*result.key, result.fingerprint) for result in base.results}
    for item in plans:
        case = item.case
        for lru in request.lrus:
            if lru in item.lrus and (case.setting, case.memory_mib, lru,
                                     case.workload,
                                     item.fingerprint) not in have:
                raise BadInput(f"BASELINE={request.baseline} has no run of "
                               f"{case.workload} ({lru}, {case.setting}) "
                               "with this size and input")


def doubtful(runs: list[Run], measured: list[Run], plans: list[Plan],
             with_gains: bool) -> dict[str, list[Plan]]:
    """The plans that need more repeats, by LRU."""
    pairs = pair_up(runs[0].results, runs[1].results) if runs[1:] else []
    failed = [pair for pair in pairs
              if pair.loses or with_gains and gains.falls_short(pair)]
    found = repeats.in_doubt(
        [result for run in measured for result in run.results], failed)
    return {lru: [item for item in plans if item.case in cases]
            for lru, cases in found.items()}


def bench() -> int:
    request = options.from_environment()
    runs = [load(request.baseline)] if request.baseline else []
    with_gains = wants_gains()
    if with_gains:
        gains.check_covered(request.cases)
        if request.series == "off" and not runs:
            raise BadInput("GAINS=1 has nothing to compare SERIES=off with")

    question = ask(request, runs)
    planned = {case: plan(case, request) for case in request.cases
               if not case.workload.startswith(USER)}
    plans = [point.plan for point in question.points] if question else []
    plans += [item for item in planned.values() if item]
    absent = list(dict.fromkeys(case.workload for case, item
                                in planned.items() if not item))
    if not plans:
        raise BadInput("nothing to run: TRACES= has no " + ", ".join(absent))
    if runs:
        check_baseline(runs[0], plans, request)

    # The series first, as that build is the one that can refuse its input.
    kernels = []
    if request.series != "off":
        name = "model" if request.series == "model" else "series"
        kernels.append(SCRATCH / name)
        script("kernel/build.sh", request.series, kernels[0], "kernel")
    if not runs or not kernels:
        kernels.insert(0, SCRATCH / "mainline")
        script("kernel/build.sh", "off", kernels[0], "kernel")

    folder = new_out_dir("bench")
    os.environ["ACCEL"] = call(TOP / "qemu/accel.sh", kernels[0] / "bzImage")
    samples = guests.run(kernels, plans, request, folder / "logs")
    measured = [guests.collect(kernel, plans, request, samples, absent)
                for kernel in kernels]
    runs += measured

    # The runs hold the lists in samples, and so gain these as well.
    for lru, some in doubtful(runs, measured, plans, with_gains).items():
        print(f"Repeating what fails or varies under {lru}", file=sys.stderr)
        again = replace(request, lrus=[lru],
                        repeats=repeats.RUNS - request.repeats)
        for key, more in guests.run(kernels, some, again,
                                    folder / f"logs/again-{lru}").items():
            samples[key] += more

    for run in measured:
        results.save(run, folder / f"{run.name}.json")
        print(f"Saved {folder}/{run.name}.json", file=sys.stderr)
    for run in measured:
        reach.check(run, f"{run.name}.json")
    # With SERIES=off there may be nothing but a new baseline.
    if not runs[1:]:
        return 0
    # A baseline may well have more cases than were asked for.
    return compare(runs[0], runs[1], with_gains, [], folder, question)


def compare_saved() -> int:
    try:
        first, second = shlex.split(options.text("RUNS"))
    except ValueError:
        raise BadInput('expected RUNS="baseline.json other.json"') from None
    base, new = (load(Path(name).expanduser()) for name in (first, second))
    return compare(base, new, wants_gains(), [
        *report.missing(lacking(base.results, new.results), first),
        *report.missing(lacking(new.results, base.results), second)])


def main() -> int:
    try:
        if sys.argv[1] == "tables":
            return manual.update(check="--check" in sys.argv)
        if sys.argv[1] == "sensitivity":
            return sensitivity.check()
        return bench() if sys.argv[1] == "run" else compare_saved()
    except (BadInput, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except subprocess.CalledProcessError as error:
        # 1 is taken: it means that the series loses.
        return error.returncode if error.returncode > 1 else 70


if __name__ == "__main__":
    status = main()
    sys.stdout.flush()
    # Do not wait for guests that still run: leaving ends them.
    os._exit(status)
