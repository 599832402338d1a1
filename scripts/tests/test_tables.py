# SPDX-License-Identifier: GPL-2.0
"""make tables and its check in make lint, on made-up runs."""

import json
import re
import shutil
import sys

import pytest

from conftest import TOP, mock, refused, run

sys.path.insert(0, str(TOP / "scripts"))
from bench import catalog, plots, results  # noqa: E402
from bench.pairs import Pair  # noqa: E402
from bench.results import Result, Run, Sample  # noqa: E402

DIGESTS = {"mainline": "", "series": "digest-on", "model": "digest-model"}
PAGES = ("README.md", "Documentation/results.md", "patches/cover-letter.txt",
         "patches/cover-letter-model.txt", "patches/cover-letter-balance.txt")
TWO_PHASES = "scan-then-new-set"


class Manual:
    """The project's own pages, beside runs that the test saves"""

    def __init__(self, top):
        self.top = top
        self.folder = top / "Documentation/results"

    def save(self, name, workloads, reads, phase_reads=50_000,
             lrus=("classic", "lru_gen"), setting="", restores=100,
             **fields):
        kernel = name.rpartition("-")[2]
        sample = Sample(reads, 0, 0, phase_reads=phase_reads,
                        restores=restores, stall_us=reads,
                        unreclaimable_pages=4096)
        rows = [Result(case.workload, case.setting, case.memory_mib, lru, "a",
                       500_000, 100_000, 300_000, [sample],
                       50_000 * (case.workload == TWO_PHASES), 120_000,
                       140_000)
                for lru in lrus
                for case in catalog.cases([*workloads], setting)]
        self.folder.mkdir(exist_ok=True)
        results.save(Run(**{
            "name": kernel, "date": "2026-12-23", "kernel": "7.3.4",
            "patches": DIGESTS.get(kernel, ""), "qemu": "7.2", "append": "",
            "config": [], "absent": [], "results": rows, **fields}),
            self.folder / f"{name}.json")

    def save_both(self, name, workloads, reads=150_000, **options):
        self.save(f"{name}-mainline", workloads, 200_000, **options)
        self.save(f"{name}-series", workloads, reads, **options)

    def tables(self, *args):
        return run(self.top / "scripts/bench.sh", "tables", *args)

    def update(self):
        result = self.tables()
        assert result.returncode == 0, result.stderr

    def block(self, name):
        text = "".join((self.top / page).read_text() for page in PAGES)
        return re.search(f"<!-- table: {name} -->\n(.*?)<!-- end -->", text,
                         re.S)[1]

    def letter(self, page=PAGES[2]):
        return " ".join((self.top / page).read_text().split())


@pytest.fixture
def manual(project):
    mock(project / "scripts/kernel/digest.sh", 'echo "digest-$1"')
    (project / "Documentation").mkdir()
    (project / "patches").mkdir()
    shutil.copy(TOP / PAGES[0], project)
    (project / PAGES[1]).write_text("".join(
        f"<!-- table: {name} -->\nold\n<!-- end -->\n" for name in
        "everyday others standard long peers settings model losses plots "
        "restores model-restores".split()))
    for letter in PAGES[2:]:
        (project / letter).write_text(
            "Pages read, on mainline and with the series:\n\n  old\n\n  old\n"
            "\nEvery case or second phase that is over 5% worse:\n\nThe end\n")
    return Manual(project)


def test_tables_pick_their_cases_from_any_run(manual):
    manual.save_both("a", [*catalog.EVERYDAY, *catalog.LONG])
    manual.save_both("b", catalog.STANDARD)
    manual.save("c-model", catalog.STANDARD, 190_000)
    manual.save_both("d", ["cat", "sendfile"], lrus=["lru_gen"],
                     setting="everyday-ttl")
    assert manual.tables("--check").returncode == 1
    manual.update()
    assert manual.tables("--check").returncode == 0

    both = "| 2.00 | 1.50 | -25% | 2.00 | 1.50 | -25% |"
    assert f"| The six public traces {both}\n" in manual.block("headline")
    assert f"| web07 {both}\n" in manual.block("long")
    assert f"| The four long traces {both} 1.20 | 1.40 |" in manual.block(
        "peers")
    assert "| The 17 " in manual.block("peers")
    assert "| cat | 100,000 | 200,000 | 150,000 | -25% |" in manual.block(
        "everyday")
    assert "| cat | lru_gen | 100 > 100 | 0.75x | 25% > 25% |" in manual.block(
        "others")
    assert "| The 24 replays | 2.00 | 1.90 | -5% |" in manual.block("model")
    assert "everyday" not in manual.block("model")
    assert "2 workloads | - | - | - | 2.00 | 1.50 |" in manual.block(
        "settings")
    assert manual.block("losses").startswith("None of the")
    assert "The four long traces 2.00 1.50 -25% 2.00 1.50" in manual.letter()
    assert "The 24 replays 2.00 1.90 -5%" in manual.letter(PAGES[3])
    assert "old" not in manual.letter().split()
    assert manual.letter().endswith("second phase. The end")


def test_second_phases_and_losses(manual):
    manual.save("a-mainline", catalog.EVERYDAY, 200_000)
    manual.save("a-series", catalog.EVERYDAY, 200_000, phase_reads=200_000)
    manual.save_both("b", ["loop3"], 212_000, lrus=["classic"])
    manual.update()

    change = 3.99 ** (1 / len(catalog.EVERYDAY)) - 1
    jobs, whole = manual.block("headline").splitlines()[2:]
    assert jobs.endswith(f"| {change:+.0%} |") and whole.endswith("| 0% |")
    assert manual.block("losses").splitlines()[2:] == [
        *(f"| {TWO_PHASES}, second phase | {lru} | 50,000 | 200,000 | +299% "
          "| +299% |" for lru in ("classic", "lru_gen")),
        "| loop3 | classic | 2.00 | 2.12 | +6% | +6% |"]
    assert "second phase lru_gen +299% +299% loop3 classic +6%" in (
        manual.letter())


def test_jobs_that_restore_too_much_are_listed(manual):
    manual.save("a-mainline", ["cat"], 200_000)
    manual.save("a-series", ["cat"], 200_000, restores=10_126)
    manual.save("a-model", ["cat"], 200_000, restores=10_125)
    manual.update()

    assert manual.block("restores").splitlines()[2:] == [
        f"| cat | {lru} | 100 | 10,126 | 10,125 |"
        for lru in ("classic", "lru_gen")]
    assert manual.block("model-restores").startswith("No saved job")


def test_panels_go_by_size_with_the_lrus_side_by_side():
    sample = Sample(1, 0, 0, timeline=[1])
    rows = [Result("shift0.85", "cgroup", mib, lru, "a", 1, 1, 1, [sample])
            for lru in ("classic", "lru_gen") for mib in (2048, 16, 256)]
    panels = plots.figures([Pair(row, row) for row in rows])["shift"]

    assert plots.in_order(panels) == [
        f"shift0.85\n{lru}, cgroup, {mib} MiB"
        for mib in (16, 256, 2048) for lru in ("classic", "lru_gen")]


def test_what_has_no_run_is_left_out(manual):
    manual.save_both("a", [*catalog.LONG, "sweep-loop2"])
    manual.update()
    assert (manual.folder / "size.png").exists()
    assert "(results/size.png)" in manual.block("plots")

    manual.save_both("a", [*catalog.LONG][1:])
    manual.update()
    assert manual.block("long").count("-25%") == 6
    assert "four" not in manual.block("long") + manual.letter()
    assert not (manual.folder / "size.png").exists()

    shutil.rmtree(manual.folder)
    assert manual.tables("--check").returncode == 1
    manual.update()
    for name in ("headline", "long", "others", "model", "losses"):
        assert re.fullmatch("No saved run .*`make bench .*\n",
                            manual.block(name))
    assert manual.letter().count("Not measured.") == 2


def test_a_plot_of_an_earlier_run(manual):
    manual.save_both("a", ["read-loop1.2"])
    manual.update()
    assert manual.tables("--check").returncode == 0
    manual.save_both("a", ["read-loop1.2"], 160_000)
    result = manual.tables("--check")
    assert result.returncode == 1
    assert "loops.png is not what" in result.stderr


@pytest.mark.parametrize("name, fields, message", [
    ("a-series", {"patches": "old"}, "from the patches old"),
    ("a-model", {"patches": "digest-on"}, "SERIES=model are now"),
    ("a-mainline", {"patches": "digest-on"}, "from the patches"),
    ("a-series", {"kernel": "7.3.0"}, "different kernels"),
    ("a-series", {"reads": 0}, "no kernel can do"),
    ("a-series", {"workloads": ["cat"]}, "not for mainline"),
    ("b-series", {}, "is in both"),
    ("b-mainline", {}, "is in both"),
    ("a-other", {}, "expected a name"),
])
def test_runs_that_cannot_be_trusted(manual, name, fields, message):
    manual.save_both("a", ["loop3"])
    manual.save(name, **{"workloads": ["loop3"], "reads": 150_000, **fields})
    refused(manual.tables("--check"), message)
    refused(manual.tables(), message)


@pytest.mark.parametrize("edit", [
    lambda saved: saved["results"][0]["samples"][0].update(reads=140_000),
    lambda saved: saved["results"].pop(),
    lambda saved: saved["results"][0]["samples"].append(
        saved["results"][1]["samples"][0]),
    lambda saved: saved.update(date="2027-01-01"),
    lambda saved: saved.pop("digest"),
    lambda saved: saved.update(format=1),
])
def test_edited_runs(manual, edit):
    manual.save_both("a", ["loop3"])
    file = manual.folder / "a-series.json"
    saved = json.loads(file.read_text())
    edit(saved)
    file.write_text(json.dumps(saved))
    refused(manual.tables("--check"), "edited or merged")


def test_a_renamed_run(manual):
    manual.save_both("a", ["loop3"])
    (manual.folder / "a-series.json").rename(manual.folder / "a-model.json")
    refused(manual.tables("--check"), "a run of series, not of model")


@pytest.mark.parametrize("page, text, message", [
    (0, "<!-- table: best -->\n<!-- end -->\n", "'best'"),
    (0, "<!-- table: long -->\nProse\n<!-- table: peers -->\n<!-- end -->\n",
     "'long' has no end"),
    (2, "No tables\n", "needs a line"),
])
def test_bad_markers(manual, page, text, message):
    (manual.top / PAGES[page]).write_text(text)
    refused(manual.tables(), message)
