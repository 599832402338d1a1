# SPDX-License-Identifier: GPL-2.0
"""From TRACE= and TRACES= to the plans, and from the results to the answer."""

import gzip
import json
import lzma
import random
import re
import sys

import pytest

import encoders
from conftest import TOP, refused, run, succeed
from encoders import PAGE, READ, WRITE, Request, by_first_use, lines

# Prints the plans, or with READS= the answer for those made-up results
DRIVER = """
import dataclasses, json, os, pathlib, sys
from bench import BadInput, answer, options, plan, question
from bench.pairs import Pair
from bench.results import Result, Sample, load

def result(item, reads):
    case = item.case
    return Result(case.workload, case.setting, case.memory_mib, "classic", "",
                  item.accessed_pages, item.optimum, item.plain_lru,
                  [Sample(count, 0, 0) for count in reads])

try:
    request = options.from_environment()
    asked = question.ask(request,
                         [load(request.baseline)] if request.baseline else [])
except BadInput as error:
    print(error, file=sys.stderr)
    sys.exit(2)
plans = [point.plan for point in asked.points] if asked else [
    plan.plan(case, request) for case in request.cases]
if "READS" in os.environ:
    pairs = [Pair(result(item, [1000, 1020]), result(item, reads))
             for item, reads in zip(plans, json.loads(os.environ["READS"]))]
    print(answer.give(asked, pairs, ["mainline", "series"], pathlib.Path()))
else:
    print(json.dumps([dataclasses.asdict(item) for item in plans]))
"""

# Three passes over 32 MiB
LOOP = [Request(0, start << 16, 1 << 16, READ) for start in range(512)] * 3


@pytest.fixture
def ask(tools, tmp_path):
    def function(data=None, **variables):
        if data is not None:
            variables["TRACE"] = tmp_path / "mine"
            variables["TRACE"].write_bytes(data)
        return run(sys.executable, "-Bc", DRIVER, cwd=tmp_path, TOP=TOP,
                   SCRATCH=tools, PYTHONPATH=TOP / "scripts", **variables)
    return function


@pytest.fixture
def plans(ask):
    def function(data=None, **variables):
        result = ask(data, **variables)
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)
    return function


def test_lists_keep_their_fingerprints(plans):
    """These are the ones in baselines from before there were formats."""
    data = lines(block * 7 % 400 for block in range(2000))
    first, *more = plans(data)
    assert first["case"] == {"workload": "trace:mine", "setting": "cgroup",
                             "memory_mib": 16}
    assert first["fingerprint"] == "5ae6b70901a856d0"
    assert [plan["optimum"] // 41 for plan in more] == [1200, 800]
    assert plans(data, BASELINE=TOP / "scripts/tests/format-1.json") == [first]
    only, = plans(data, BLOCKS=50, SETTING="write")
    assert only["fingerprint"] == "bdc1e5164693caac"


def test_requests_go_through_files(plans):
    found = plans(encoders.fio2(LOOP))
    assert [(plan["case"]["memory_mib"], plan["optimum"] // 256)
            for plan in found] == [(8, 80), (16, 64), (24, 48)]
    assert {plan["readahead_kb"] for plan in found} == {128}
    only, = plans(encoders.fio2(LOOP), MEMORY="5M", READAHEAD=0, ACCESSES=99)
    assert (only["readahead_kb"], only["optimum"]) == (0, 99)


@pytest.mark.parametrize("reads, sentence", [
    ([[505, 505], [808, 808], [1000, 1020]],
     "would save up to 50% of the reads (with 8 MiB)."),
    ([[1010, 1010], [808, 808], [1111, 1111]],
     "would save 20% of the reads (with 16 MiB), but cost 10% more reads "
     "(with 24 MiB)."),
    ([[1010, 1011], [900, 1020], [1000, 1020]],
     "would make no clear difference.")])
def test_answer(ask, tmp_path, reads, sentence):
    screen = ask(encoders.zstd(encoders.msr(LOOP)),
                 READS=json.dumps(reads)).stdout
    assert "FORMAT=msr" in screen and "zstd" in screen
    assert re.search(r"8 MiB +25% +20,480 +1,010", screen)
    assert sentence in " ".join(screen.split())
    assert len(screen.splitlines()) < 20
    assert (tmp_path / "answer.png").read_bytes().startswith(b"\x89PNG")


def test_bad_variables(ask):
    refused(ask(FORMAT="msr", WORKLOADS="loop3"), "FORMAT= is for TRACE=")
    refused(ask(b"1\n", READAHEAD=64), "READAHEAD= is for")


def sectors(pages):
    return lines(f"{8 * page + 1} 7 0 {i}" for i, page in enumerate(pages))


@pytest.mark.parametrize("name, used, file, encode", [
    ("glimpse", 3000, "gli.trace.gz",
     lambda blocks: gzip.compress(lines([*blocks[:9], "*", *blocks[9:], ""]))),
    ("sprite", 60_000, "lirs/sprite.trace", lines),
    ("arc_oltp", 50_000, "arc/OLTP.lis.zst", lambda blocks: encoders.zstd(
        lines(f"{block} 1 0 0" for block in blocks))),
    ("arc_p3", 300_000, "P3.lis", sectors),
    ("web12", 50_000, "web12.trace.xz",
     lambda blocks: lzma.compress(encoders.cache2k(blocks), preset=0))])
def test_public_traces_as_published(plans, tmp_path, name, used, file, encode):
    """Made-up blocks in each one's form give the plan that their list does."""
    blocks = random.Random(name).choices(range(20_000),
                                         k=used + 500 * (used > 3000))
    for path, data in (
            (tmp_path / "published" / file, encode(blocks)),
            (tmp_path / f"lists/{name}.txt",
             lines(by_first_use(blocks[:used])))):
        path.parent.mkdir(parents=True)
        path.write_bytes(data)
    assert plans(WORKLOADS=name, TRACES=tmp_path / "published") == plans(
        WORKLOADS=name, TRACES=tmp_path / "lists")


def test_replay_in_the_guest(tmp_path):
    """With room for all, what is read comes from disk once, and no more."""
    trace = tmp_path / "mine"
    trace.write_bytes(encoders.fio3([
        *(Request(file, 0, 64 * PAGE, READ) for file in range(40)),
        Request(99, 0, 2000 * PAGE, WRITE), Request(99, 0, 2000 * PAGE, READ),
        Request(0, 0, 64 * PAGE, READ)]))
    succeed(TOP / "scripts/bench.sh", "run", TRACE=trace, MEMORY="64M",
            SERIES="off", LRU="classic", REPEATS=1)
    saved, = (tmp_path / "out").glob("*/mainline.json")
    result, = json.loads(saved.read_text())["results"]
    assert result["optimum"] == 40 * 64
    # The rest is directories and inodes.
    assert 40 * 64 <= result["samples"][0]["reads"] < 40 * 64 + 100
