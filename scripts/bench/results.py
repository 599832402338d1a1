# SPDX-License-Identifier: GPL-2.0
"""Saved runs: one JSON file per kernel, see Documentation/benchmark.md."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from . import BadInput

FORMAT = 1


@dataclass(frozen=True)
class Sample:
    """One repeat. The first three are pages, counted at the block device."""
    reads: int
    swap_ins: int
    swap_outs: int
    timeline: list[int] = field(default_factory=list)
    nanoseconds: int = 0
    # The same number of accesses, all of them hits
    hit_nanoseconds: int = 0
    refaults: int = 0


@dataclass(frozen=True)
class Result:
    workload: str
    setting: str
    memory_mib: int
    lru: str
    fingerprint: str
    accessed_pages: int
    optimum: int
    plain_lru: int
    samples: list[Sample]

    @property
    def key(self) -> tuple[str, int, str, str]:
        return self.setting, self.memory_mib, self.lru, self.workload

    def values(self) -> list[float]:
        """What is compared: pages read, or instructions per page."""
        if self.setting != "cost":
            return [s.reads + s.swap_ins for s in self.samples]
        if self.workload.startswith("hit"):
            return [s.nanoseconds / self.accessed_pages for s in self.samples]
        return [(s.nanoseconds - s.hit_nanoseconds
                 * (1 - s.refaults / self.accessed_pages)) / max(s.refaults, 1)
                for s in self.samples]


@dataclass(frozen=True)
class Run:
    name: str
    date: str
    kernel: str
    # A digest of the patches, empty for mainline
    patches: str
    qemu: str
    append: str
    config: list[str]
    absent: list[str]
    results: list[Result]


def save(run: Run, path: Path) -> None:
    """A line for each result keeps the file short, and its diffs readable."""
    fields = {"format": FORMAT, **asdict(run)}
    del fields["results"]
    results = ",\n".join(json.dumps(asdict(row)) for row in run.results)
    head = "".join(f"{json.dumps(key)}: {json.dumps(value)},\n"
                   for key, value in fields.items())
    path.write_text(f'{{\n{head}"results": [\n{results}\n]}}\n')


def load_result(row: dict[str, Any]) -> Result:
    row["samples"] = [Sample(**sample) for sample in row["samples"]]
    result = Result(**row)
    numbers = [result.memory_mib, result.accessed_pages, result.optimum,
               result.plain_lru]
    for sample in result.samples:
        numbers += [sample.reads, sample.swap_ins, sample.swap_outs,
                    sample.nanoseconds, sample.hit_nanoseconds,
                    sample.refaults, *sample.timeline]
    if not result.samples or any(type(n) is not int or n < 0 for n in numbers):
        raise ValueError(f"bad figures for {result.workload}")
    return result


def load(path: Path) -> Run:
    try:
        fields = json.loads(path.read_bytes())
        version = fields.pop("format")
        if version != FORMAT:
            raise BadInput(f"{path} has format {version}, and this release "
                           f"reads format {FORMAT}")
        fields["results"] = [load_result(row) for row in fields["results"]]
        return Run(**fields)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from None
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise BadInput(f"{path} is not a saved run: {error}") from None
