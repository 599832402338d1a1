# SPDX-License-Identifier: GPL-2.0
"""What people run, a few lines each. steps.py has the terms."""

from collections.abc import Callable

from .steps import (KIB, PAGE, THEN, Job, Scene, Step, Steps, Verb, beside,
                    follow, join, scan, send, sibling, split)

Recipe = Callable[[Scene], Steps]

EVERYDAY: dict[str, Job] = {}


def job(name: str) -> Callable[[Recipe], Recipe]:
    def register(recipe: Recipe) -> Recipe:
        EVERYDAY[name] = Job(recipe, swap=name.startswith("swap:"))
        return recipe

    return register


@job("cat")
def cat(s: Scene) -> Steps:
    return scan(s.area("file", 1.3), 8)


@job("sendfile")
def sendfile(s: Scene) -> Steps:
    return send(s.area("file", 1.3), 8)


@job("mapped-model")
def mapped_model(s: Scene) -> Steps:
    return scan(s.area("map", 1.15), 8)


@job("small-files")
def small_files(s: Scene) -> Steps:
    return scan(s.area("files", 1.3, 16 * KIB), 5)


@job("epochs1.5")
def epochs(s: Scene) -> Steps:
    files = s.area("files", 1.5, 112 * KIB)
    return [files.at(i) for _ in range(8) for i in s.shuffled(files.pieces)]


@job("write-then-scan")
def write_then_scan(s: Scene) -> Steps:
    log = s.area("log", 1.3)
    return [*scan(log), Step(Verb.SYNC, log.number),
            *scan(log, 4, verb=Verb.READ)]


def consumer(s: Scene, lag: float) -> Steps:
    log = s.area("log", 4)
    return follow(s.appends(log), send(log), s.units(lag))


@job("lagging-consumer")
def lagging_consumer(s: Scene) -> Steps:
    return consumer(s, 1.3)


@job("tail+backfill")
def tail_and_backfill(s: Scene) -> Steps:
    return beside(consumer(s, 0.3), scan(s.area("file", 2)))


@job("db+backup")
def db_and_backup(s: Scene) -> Steps:
    db, rest = s.area("file", 0.7), s.area("file", 6)
    return scan(db, 2) + THEN + beside(s.picks(db, 15_000, kib=16),
                                       scan(rest, kib=10))


@job("db+report")
def db_and_report(s: Scene) -> Steps:
    db, table = s.area("file", 1), s.area("file", 1.2)
    return beside(s.picks(db, 20_000, kib=16, alpha=0.9), scan(table, 6))


@job("db+wal")
def db_and_wal(s: Scene) -> Steps:
    db, log = s.area("file", 0.375), s.area("log", 1.9)
    return scan(s.area("anon", 0.125)) + scan(db, 2) + THEN + beside(
        s.picks(db, 4_000, kib=16), join(s.appends(log)) * 3)


@job("text+copy")
def text_and_copy(s: Scene) -> Steps:
    text, source = s.area("text", 0.4), s.area("file", 6)
    return scan(text, 2) + THEN + beside(s.picks(text, 3_000, kib=64),
                                         scan(source))


@job("web-zipf")
def web_zipf(s: Scene) -> Steps:
    return s.picks(s.area("files", 3.4, 112 * KIB), 8_000, alpha=0.8)


@job("mapped-zipf")
def mapped_zipf(s: Scene) -> Steps:
    return s.picks(s.area("map", 2.7), 12_000, kib=64, alpha=0.9)


@job("scan-then-new-set")
def scan_then_new_set(s: Scene) -> Steps:
    return scan(s.area("file", 1.5), 5) + THEN + scan(s.area("file", 0.8), 6)


@job("scan-then-lookups")
def scan_then_lookups(s: Scene) -> Steps:
    table = s.area("file", 3)
    return scan(table, 4) + THEN + s.picks(table, 12_000, kib=64, alpha=1.1)


@job("take-turns")
def take_turns(s: Scene) -> Steps:
    return (scan(s.area("file", 0.7), 3) + scan(s.area("file", 0.7), 3)) * 3


@job("two-readers")
def two_readers(s: Scene) -> Steps:
    file = s.area("file", 2)
    second, lag = send(file, 4), s.units(0.4, 64 * KIB)
    return beside(scan(file, 4), second[-lag:] + second[:-lag])


@job("siblings:scan+quiet")
def scan_and_quiet(s: Scene) -> Steps:
    busy, quiet = s.area("file", 1.6), s.area("file", 0.2)
    return sibling(scan(quiet, 3)) + (scan(busy, 3) + sibling(scan(quiet))) * 4


@job("swap:siblings:scan+heap")
def scan_and_heap(s: Scene) -> Steps:
    file, heap = s.area("file", 0.9), s.area("anon", 0.5)
    return join(turn + sibling(scan(heap))
                for turn in split(scan(file, 10), 40))


@job("swap:heap+scan")
def heap_and_scan(s: Scene) -> Steps:
    file, heap = s.area("file", 0.9), s.area("anon", 0.5)
    return beside(s.picks(heap, 12_000, kib=64), scan(file, 8))


@job("swap:app-switch")
def app_switch(s: Scene) -> Steps:
    programs = [scan(s.area("anon", 0.08, PAGE), kib=128)
                + scan(s.area("map", 0.14)) for _ in range(8)]
    # Zipf 0.7, dealt out: 36 draws would stray far from it.
    turns = [program for program, share
             in zip(programs, (11, 6, 5, 4, 3, 3, 2, 2)) for _ in range(share)]
    return join(turns[i] for i in s.shuffled(len(turns)))


def loop(through: str, size: float, used: bool) -> Job:
    """Eight passes. A used cache is full of a file that was read thrice."""
    def recipe(s: Scene) -> Steps:
        area = s.area("map" if through == "mapped" else "file", size)
        passes = send(area, 8) if through == "sendfile" else scan(area, 8)
        if used:
            return scan(s.area("file", 0.9), 3) + THEN + passes
        return passes

    return Job(recipe)
