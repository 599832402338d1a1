# SPDX-License-Identifier: GPL-2.0
"""The everyday jobs: their plans, and their steps as taken on the host."""

import json
import sys

import pytest

from conftest import TOP, refused, run, succeed

# Pages in the default limit
M = 16384

DRIVER = """
import dataclasses, json, sys
from bench import BadInput, options
from bench.plan import plan
try:
    request = options.from_environment()
    plans = [plan(case, request) for case in request.cases]
except BadInput as error:
    print(error, file=sys.stderr)
    sys.exit(2)
print(json.dumps([item and dataclasses.asdict(item) for item in plans]))
"""


def ask(tools, **variables):
    return run(sys.executable, "-Bc", DRIVER, TOP=TOP, OUT=tools,
               SCRATCH=tools, PYTHONPATH=TOP / "scripts", **variables)


def plans(tools, **variables):
    result = ask(tools, **variables)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


@pytest.mark.parametrize("name, whole, phase", [
    # One cold pass, and then what does not fit in each
    ("read-loop1.5", 1.5 + 7 * 0.5, 0),
    ("used:mapped-loop2", 0.9 + 2 + 7 * 1, 2 + 7 * 1),
    # What is written is not read, but takes room.
    ("write-then-scan", 4 * 0.3, 0),
    ("tail+backfill", 2, 0),
    ("scan-then-new-set", 1.5 + 4 * 0.5 + 0.8, 0.8),
    ("db+backup", 0.7 + 6, 6)])
def test_optimum_is_as_worked_out_by_hand(tools, name, whole, phase):
    plan, = plans(tools, WORKLOADS=name)
    assert plan["optimum"] == pytest.approx(whole * M, rel=0.005)
    assert plan["phase_optimum"] == pytest.approx(phase * M, rel=0.005)


def test_a_second_phase_that_needs_no_reads_is_still_one(tools):
    plan, = plans(tools, WORKLOADS="db+wal")
    assert (plan["optimum"], plan["phase_optimum"]) == (0.375 * M, 1)


def test_jobs_scale_with_memory(tools):
    both = plans(tools, SET="everyday", MEMORY="16M 64M")
    assert len(both) == 2 * 22
    for small, large in zip(both[:22], both[22:]):
        assert large["accessed_pages"] == pytest.approx(
            4 * small["accessed_pages"], rel=0.03)
        assert 0 < small["optimum"] <= min(
            small[policy] for policy in ("plain_lru", "lirs", "s3fifo"))


def test_the_seed_changes_what_is_random_and_no_more(tools):
    one, again, two = ([plan["fingerprint"] for plan in plans(
        tools, WORKLOADS="cat web-zipf", SEED=seed)] for seed in (1, 1, 2))
    assert one == again
    assert one[0] == two[0] and one[1] != two[1]


def test_settings_cannot_be_mistaken_for_each_other(tools):
    names = ["", "-global", "-ra8m", "-ttl", "-slow", "-numa", "-low",
             "-polled"]
    found = plans(tools, WORKLOADS="cat",
                  SETTING=" ".join("everyday" + name for name in names))
    assert len({plan["fingerprint"] for plan in found}) == len(names)
    for name, plan in zip(names, found):
        assert plan["readahead_kb"] == (8192 if name == "-ra8m" else 128)
        assert ("classic" in plan["lrus"]) == (name != "-ttl")


def test_format_1_baselines_still_match(tools):
    saved = json.loads((TOP / "scripts/tests/format-1-quick.json").read_text())
    names = ["loop1.2", "mmap-zipf0.99", "hotanon+loop", "refault-deep"]
    assert {plan["fingerprint"] for plan
            in plans(tools, WORKLOADS=" ".join(names))} == {
        row["fingerprint"] for row in saved["results"]
        if row["workload"] in names}


def test_smoke_needs_no_public_trace(tools):
    found = plans(tools, SET="smoke", TRACES="")
    assert found and all(found)


@pytest.mark.parametrize("variables, complaint", [
    ({"WORKLOADS": "cat", "SETTING": "global"}, "everyday-global"),
    ({"WORKLOADS": "loop3", "SETTING": "everyday"}, "does not run with"),
    ({"WORKLOADS": "cat", "MEMORY": "16G"}, "up to MEMORY="),
    ({"WORKLOADS": "read-loop0"}, "no workload"),
    ({"SET": "everyday", "WORKLOADS": "cat"}, "cannot be combined"),
    ({"SET": "everyday long", "MEMORY": "32M"}, "cannot be combined")])
def test_bad_requests(tools, variables, complaint):
    refused(ask(tools, **variables), complaint)


def test_every_jobs_steps_can_be_taken(tools, tmp_path):
    perform = tools / "root/bench/perform"
    (tmp_path / "SIBLING").mkdir()
    (tmp_path / "SIBLING/cgroup.procs").touch()
    siblings = {}
    for plan in plans(tools, SET="everyday", MEMORY="4M"):
        create, take = (
            line.partition("/bench/perform")[2]
            .replace("/bench/", f"{perform.parent}/").split()
            for line in plan["commands"].splitlines() if "perform" in line)
        succeed(perform, *create, cwd=tmp_path)
        if printed := succeed(perform, *take, cwd=tmp_path):
            siblings[plan["case"]["workload"]] = printed
    assert siblings == {
        "siblings:scan+quiet": f"@sibling_accesses {7 * 192}",
        "swap:siblings:scan+heap": f"@sibling_accesses {40 * 512}"}
