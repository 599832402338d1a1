# SPDX-License-Identifier: GPL-2.0
"""make bench's repeats, baselines and required gains, with mock guests."""

import json
import sys

import pytest

from conftest import TOP, refused, run

sys.path.insert(0, str(TOP / "scripts"))
from bench import catalog, gains  # noqa: E402


@pytest.fixture
def bench(mock_guests, project):
    def function(**variables):
        return run(project / "scripts/bench.sh", "run", **{
            "WORKLOADS": "loop1.2", "MEMORY": "4M", "LRU": "classic",
            "REPEATS": 1, "JOBS": 1, **variables})
    return function


def saved_file(tmp_path, kernel):
    file, = tmp_path.glob(f"out/bench-*/{kernel}.json")
    return file


def thousands_read(tmp_path, kernel):
    result, = json.loads(saved_file(tmp_path, kernel).read_text())["results"]
    return [sample["reads"] // 1000 for sample in result["samples"]]


@pytest.mark.parametrize("workload, repeats, series, runs, status", [
    ("loop1.2", 1, [100], 1, 0),
    ("loop1.2", 2, [100, 104], 2, 0),
    ("take-turns", 1, [100], 1, 0),
    # Known to vary, and seen to
    ("take-turns", 2, [100] * 5, 5, 0),
    ("loop1.2", 2, [50, 60, 50, 60, 50], 5, 0),
    # A loser gets no more for being close, nor fewer for a good second run.
    ("loop1.2", 1, [126, 100, 100, 100, 100], 5, 1),
    ("loop1.2", 1, [125, 100, 100, 100, 100], 5, 0),
    ("loop1.2", 1, [106, 50, 130, 130, 130], 5, 1),
    ("loop1.2", 6, [106] * 6, 6, 1),
])
def test_repeats(bench, tmp_path, workload, repeats, series, runs, status):
    result = bench(WORKLOADS=workload, REPEATS=repeats, mainline=100,
                   series=" ".join(map(str, series)))
    assert result.returncode == status, result.stderr
    assert thousands_read(tmp_path, "series") == series
    assert thousands_read(tmp_path, "mainline") == [100] * runs
    assert (" ±0.0%" in result.stdout) == (runs > 1)


def test_a_baseline_may_have_more_cases(bench, tmp_path):
    made = bench(SERIES="off", WORKLOADS="loop1.2 loop3", mainline=100)
    assert made.returncode == 0, made.stderr
    result = bench(BASELINE=saved_file(tmp_path, "mainline"), SERIES="model",
                   model=90)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "-10.0%" in result.stdout
    saved = json.loads(saved_file(tmp_path, "model").read_text())
    assert (saved["name"], saved["accel"]) == ("model", "tcg")


def test_guests_that_read_nothing(bench):
    refused(bench(mainline=100, series=0), "series.json: no kernel can do")


def test_the_smoke_set_has_the_required_gains():
    assert set(gains.REQUIRED) == {
        case.workload for case in catalog.SETS["smoke"] if gains.applies(case)}


def test_mainline_against_itself_has_no_gains(bench):
    result = bench(WORKLOADS=" ".join(gains.REQUIRED), LRU="", GAINS=1,
                   mainline=100, series=100)
    assert result.returncode == 1
    for name in gains.REQUIRED:
        for lru in ("classic", "lru_gen"):
            assert f"NO GAIN: {name} ({lru}" in result.stdout


@pytest.mark.parametrize("margin, status", [(1, 0), (-1, 1)])
def test_the_largest_required_gain(bench, margin, status):
    gain = max(by_lru["classic"] for by_lru in gains.REQUIRED.values())
    result = bench(WORKLOADS=" ".join(gains.REQUIRED), GAINS=1, mainline=100,
                   series=round(100 * (1 - gain)) - margin)
    assert result.returncode == status, result.stdout + result.stderr
    assert ("NO GAIN" in result.stdout) == bool(status)
