# SPDX-License-Identifier: GPL-2.0
"""make test, run, suites and mutants have to fail when they should.

Their builds and guests are mocks here.
"""

import shutil
from collections import Counter

import pytest

from conftest import git, mock, refused, run


def last_line(result):
    return result.stdout.splitlines()[-1]


def calls(project):
    """What the mocks have noted."""
    file = project / "calls"
    return file.read_text().splitlines() if file.exists() else []


@pytest.fixture
def make_test(project):
    for name in ("kernel/build", "run", "kunit", "boots", "stress", "matrix",
                 "docs", "lint", "fidelity", "bench"):
        mock(project / f"scripts/{name}.sh", "")
    shutil.rmtree(project / "scripts/tests")
    (project / "scripts/tests").mkdir()
    (project / "scripts/tests/test_one.py").write_text("def test(): pass")
    return project / "scripts/test.sh"


@pytest.mark.parametrize("status", [0, 1, 70])
def test_make_test_runs_the_selftests_once(project, make_test, status):
    """A second run of these would pass."""
    mock(project / "scripts/run.sh", f"""
        echo "STRICT=$STRICT" >>calls
        (($(wc -l <calls) > 1)) || exit {status}""")
    result = run(make_test)
    assert calls(project) == ["STRICT=1"]
    assert result.returncode == bool(status)
    assert last_line(result).endswith(f" {int(bool(status))} failed")


def test_make_test_asks_for_gains(project, make_test):
    mock(project / "scripts/bench.sh", 'echo "$SET $GAINS" >calls; exit 1')
    result = run(make_test, GAINS=0)
    assert calls(project) == ["smoke 1"]
    assert result.returncode == 1
    assert "Stage failed: Benchmark" in result.stdout


@pytest.mark.parametrize("output, strict, failure", [
    ("# 1..1\n# ok 1 a", "1", ""),
    ("", "", "printed no test plan"),
    ("1..1\nok 1 the runner", "", "printed no test plan"),
    ("# 1..0 # SKIP no test has such a name", "", ""),
    ("# 1..0 # SKIP no test has such a name", "1", "had no test to run"),
])
def test_a_silent_guest_beside_one_that_passes(project, output, strict,
                                               failure):
    mock(project / "scripts/kernel/build-with-selftests.sh",
         'echo 7.3 >"$2/version"')
    mock(project / "qemu/accel.sh", "echo tcg")
    mock(project / "qemu/boot.sh", r"""
        logs=${*: -1}
        mkdir "$logs"
        [[ $logs == */lru_gen ]] || KTAP=$'# 1..1\n# ok 1 a'
        printf %s "$KTAP" >"$logs/output" """)
    result = run(project / "scripts/run.sh", KTAP=output, STRICT=strict)
    assert result.returncode == bool(failure)
    assert (f"FAIL lru_gen: the guest {failure}" in result.stdout) == bool(
        failure)


@pytest.mark.parametrize("mainline, series, tries, verdict", [
    ("y", "y", 1, "PASS"),
    ("n", "y", 1, ""),
    ("yyy", "nyy", 3, "FAIL"),
    ("ynn", "nny", 3, "VARIES"),
    ("yyy", "nyn", 3, "FAIL"),
    ("ynn", "nnn", 3, "FAIL"),
])
def test_suites_gives_both_kernels_the_same_tries(project, mainline, series,
                                                  tries, verdict):
    """A letter says whether that try of a test passes, under each LRU."""
    mock(project / "scripts/kernel/build.sh", "")
    mock(project / "qemu/boot.sh", r"""
        logs=${*: -1}
        guest=$(basename "${logs%-*}")
        kernel=${guest%-*}
        echo "$guest" >>"$TOP/calls"
        try=$(grep -c "$guest" "$TOP/calls")
        [[ ${!kernel:try-1:1} == y ]] || not='not '
        printf '@ mm/cow\nok 1 steady\n%sok 2 moody\n' "$not" >"$logs/output"
        """)
    result = run(project / "scripts/suites.sh", SUITES="mm/cow",
                 REPEATS=3, mainline=mainline, series=series)
    lost = verdict == "FAIL"
    assert [*Counter(calls(project)).values()] == [tries] * 4
    assert result.returncode == lost
    assert (f"{verdict} classic mm/cow moody #1: {series.count('y')} of "
            f"{tries} runs passed, on mainline {mainline.count('y')}"
            in result.stdout) == (verdict in ("FAIL", "VARIES"))
    assert last_line(result) == (
        f"{4 if verdict == 'PASS' else 2} passed, {2 * lost} failed")


# The comments are the one-sided p of Fisher's exact test.
@pytest.mark.parametrize("runs, mainline, series, verdict", [
    (20, 19, 20, "PASS"),
    (20, 20, 19, "FAIL"),
    (20, 1, 0, "FAIL"),
    (20, 10, 19, "VARIES"),
    (20, 19, 15, "VARIES"),  # 0.091
    (20, 19, 14, "FAIL"),  # 0.046
    (1000, 900, 877, "VARIES"),  # 0.059
    (1000, 900, 875, "FAIL"),  # 0.045
])
def test_pass_rates(project, tmp_path, runs, mainline, series, verdict):
    for name, passes in ("mainline", mainline), ("series", series):
        (tmp_path / name).write_text(
            "classic other\n" + "classic suite\n" * runs
            + "classic suite a test\n" * passes)
    result = run(project / "scripts/lib/pass-rates.sh",
                 tmp_path / "mainline", tmp_path / "series")
    assert result.stdout == (
        f"{verdict} classic suite a test: {series} of {runs} runs passed, "
        f"on mainline {mainline}\n")


@pytest.fixture
def mutants(project, tmp_path):
    """The kernel is a file of verdicts, which its guest prints."""
    repo = tmp_path / "cache/linux.git"
    repo.mkdir(parents=True)
    (repo / "kernel").write_text(
        "ok 1 first\nok 2 second\nnot ok 3 broken\nok 4 skipped # SKIP\n"
        "    ok 1 unit\n")
    git(repo, "init", "-q")
    git(repo, "add", ".")
    git(repo, "commit", "-m", "Linux")
    for name in ("source", "apply"):
        mock(project / f"scripts/kernel/{name}.sh", "echo HEAD")
    mock(project / "scripts/kernel/build-with-selftests.sh",
         'cp "$REPO/kernel" "$2/bzImage"')
    mock(project / "scripts/kernel/build.sh",
         'git -C "$REPO" show "${1#commit:}:kernel" >"$2/bzImage"')
    mock(project / "qemu/boot.sh", """
        kernel=${*: -3:1} logs=${*: -1} append=${*: -4:1}
        echo "${logs#*/mutants-*/} [$append]" >>"$TOP/calls"
        mkdir -p "$logs"
        cp "$kernel" "$logs/output" """)

    def function(*rows, **variables):
        (project / "scripts/mutants.txt").write_text("\n".join([*rows, ""]))
        return run(project / "scripts/mutants.sh", **variables)
    return function


def test_mutants_follow_one_control_for_each_test(project, mutants):
    result = mutants("# A note", "",
                     "a first kernel 1s/^/not /",
                     "b first kernel 1,2s/^/not /",
                     "c first@x=1@y kernel 1s/^/not /",
                     "d kunit:unit kernel 5s/ok/not ok/")
    assert (result.returncode, last_line(result)) == (0, "4 passed, 0 failed")
    assert calls(project) == [
        "control/first []", "control/first@x=1@y [x=1 y]",
        "control/kunit:unit []", "a []", "b []", "c [x=1 y]", "d []"]


def test_a_mutant_that_only_another_test_catches(mutants):
    result = mutants("a first kernel 2s/^/not /")
    assert (result.returncode, last_line(result)) == (1, "0 passed, 1 failed")


@pytest.fixture
def boots(project):
    """Prints the kernel's first two verdicts, and fails if they do."""
    mock(project / "scripts/boots.sh", """
        [[ $SERIES != on ]] || SERIES=HEAD
        mkdir "$OUT/$BOOTS"
        git -C "$REPO" show "${SERIES#commit:}:kernel" |
            sed -n "/first\\|second/s/^/# /p" >"$OUT/$BOOTS/output"
        [[ $(grep -c '^# ok' "$OUT/$BOOTS/output") == 2 && ! $CRASH ]]""")


@pytest.mark.parametrize("edit, caught", [
    ("1s/^/not /", True), ("2s/^/not /", False), ("1d", False)])
def test_a_mutant_has_to_fail_its_own_check(mutants, boots, edit, caught):
    result = mutants(f"a boots:pair:first kernel {edit}")
    assert "ok control: boots:pair:first passes" in result.stdout
    assert result.returncode == (not caught)
    assert last_line(result) == f"{caught:d} passed, {not caught:d} failed"


def test_a_guest_that_crashes_is_no_control(mutants, boots):
    result = mutants("a boots:pair:first kernel 1s/^/not /", CRASH=1)
    assert result.returncode == 1
    assert "FAIL control: boots:pair:first" in result.stdout


@pytest.mark.parametrize("test", ["broken", "skipped", "misspelt"])
def test_the_control_has_to_pass(project, mutants, test):
    result = mutants(f"a {test} kernel s/^ok/not ok/")
    assert result.returncode == 1
    assert f"FAIL control: {test}" in result.stdout
    assert calls(project) == [f"control/{test} []"]


def test_bad_mutants_boot_nothing(project, mutants):
    row = "a first kernel 1s/^/not /"
    refused(mutants(row, MUTANTS="a b"), "MUTANTS=b")
    refused(mutants(row, row), "a name of its own")
    refused(mutants("a first kernel"), "an edit")
    result = mutants(row, "b first kernel s/gone//")
    assert result.returncode == 1
    assert "no longer changes" in result.stderr
    assert not calls(project)
