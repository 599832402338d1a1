# SPDX-License-Identifier: GPL-2.0
"""make sensitivity, with mock builds and guests."""

import re
import subprocess

import pytest

from conftest import TOP, mock, refused, run


@pytest.fixture
def sensitivity(mock_guests, project):
    for name in ("source", "apply"):
        mock(project / f"scripts/kernel/{name}.sh", "echo tip")
    mock(project / "scripts/kernel/mutate.sh",
         r'printf "%s %s\n" "$2" "$3" >>"$TOP/edits"; echo edited')

    def function(**variables):
        return run(project / "scripts/bench.sh", "sensitivity", **{
            "WORKLOADS": "loop1.2", "MEMORY": "4M", "LRU": "classic",
            "REPEATS": 1, "JOBS": 1, "CONSTANTS": "FILL_PACE", "series": 100,
            **variables})
    return function


@pytest.mark.parametrize("half, double, failed", [
    (98, 102, []), (97, 100, ["half"]), (100, 103, ["double"])])
def test_three_percent_either_way_fails(sensitivity, half, double, failed):
    result = sensitivity(FILL_PACE_half=half, FILL_PACE_double=double)
    assert result.returncode == len(failed), result.stderr
    assert re.findall(r"FAIL FILL_PACE-(\w+)", result.stdout) == failed
    assert re.findall(r"(\S+)\.0%", result.stdout) == [
        f"{half - 100:+}", f"{double - 100:+}"]


def test_each_edit_scales_one_constant_of_the_patches(project, sensitivity):
    mock(project / "scripts/kernel/build.sh", "exit 125")
    assert sensitivity(CONSTANTS="").returncode == 125

    added = {}
    for patch in sorted(TOP.glob("patches/*.patch")):
        for part in patch.read_text().split("\n+++ b/")[1:]:
            added.setdefault(part.split()[0], []).extend(
                re.findall(r"^\+(#define .*)", part, re.M))
    edits = (project / "edits").read_text().splitlines()
    assert len(set(edits)) == 16
    for file, edit in (line.split(" ", 1) for line in edits):
        changed = subprocess.check_output(
            ["sed", "-n", edit + "p"], input="\n".join(added[file]), text=True)
        assert re.fullmatch(r"#define \w+\s+\(\d+L? [*/] 2\)\n?", changed)


@pytest.mark.parametrize("variables, complaint", [
    ({"CONSTANTS": "PAGE_SIZE"}, "CONSTANTS=PAGE_SIZE"),
    ({"SERIES": "model"}, "SERIES="),
    ({"WORKLOADS": "glimpse", "MEMORY": "", "TRACES": ""}, "nothing to run")])
def test_bad_input_builds_nothing(project, sensitivity, variables, complaint):
    refused(sensitivity(**variables), complaint)
    assert not (project / "edits").exists()
