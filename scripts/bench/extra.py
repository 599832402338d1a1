# SPDX-License-Identifier: GPL-2.0
"""Jobs that are not among the everyday ones, whose geomean has to stay
comparable. steps.py has the terms.
"""

from .steps import (KIB, PAGE, THEN, Job, Scene, Steps, Verb, beside, join,
                    scan, sibling, split)


def map_beside_stream(s: Scene, size: float) -> Steps:
    """The stream keeps reclaim going, so that it sees the mapping in use."""
    old, stream = s.area("map", size), s.area("file", 3)
    return join(part + scan(old) for part in split(scan(stream), 30))


def after_idle_map(s: Scene) -> Steps:
    return map_beside_stream(s, 0.75) + THEN + scan(s.area("file", 0.75), 8)


def lookups_after_idle_map(s: Scene) -> Steps:
    return (map_beside_stream(s, 0.5) + THEN
            + s.picks(s.area("map", 0.8), 4_000, kib=64))


def mapped_turns(first: float, second: float, passes: int, rounds: int) -> Job:
    return Job(lambda s: (scan(s.area("map", first), passes)
                          + scan(s.area("map", second), passes)) * rounds)


def mapped_lookup_turns(s: Scene) -> Steps:
    tables = [s.area("map", 0.7) for _ in range(2)]
    return join(s.picks(table, 1_500) for table in tables * 3)


def two_models(s: Scene) -> Steps:
    first, second = s.area("map", 0.65), s.area("map", 0.55)
    return (scan(first, 4) + scan(second, 2)) * 3


def mapped_hot_and_loop(s: Scene) -> Steps:
    return beside(s.picks(s.area("map", 0.4), 4_000, kib=64),
                  scan(s.area("map", 1.3), 5))


def three_turns(s: Scene) -> Steps:
    return join(scan(s.area("file", 0.45), 2) for _ in range(3)) * 4


def read_twice(s: Scene) -> Steps:
    return join(part * 2 for part in split(scan(s.area("file", 2)), 15)) * 4


def drift(s: Scene) -> Steps:
    file, window = s.area("file", 4), s.units(0.6)
    count, way = s.units(18), s.units(4) - window
    return [file.at(i * way // count + int(s.random.random() * window))
            for i in range(count)]


EXTRA = {
    "idle-map-then-new-set": Job(after_idle_map),
    "idle-map-then-lookups": Job(lookups_after_idle_map),
    "mapped-turns": mapped_turns(0.7, 0.7, 3, 3),
    "mapped-many-turns": mapped_turns(0.7, 0.7, 3, 8),
    "mapped-small-turns": mapped_turns(0.6, 0.6, 2, 5),
    "mapped-large-turns": mapped_turns(0.8, 0.8, 3, 4),
    "mapped-uneven-turns": mapped_turns(0.9, 0.5, 3, 4),
    "mapped-lookup-turns": Job(mapped_lookup_turns),
    "two-models": Job(two_models),
    "mapped-hot+loop": Job(mapped_hot_and_loop),
    "three-turns": Job(three_turns),
    "read-twice": Job(read_twice),
    "drift": Job(drift),
}


def rebuild(s: Scene) -> Steps:
    compiler = s.area("text", 0.2)
    headers = s.area("files", 0.4, 16 * KIB)
    sources = s.area("files", 0.7, 32 * KIB)
    objects = s.area("log", 0.4)
    return join(
        beside(beside(scan(sources), join(s.appends(objects))),
               beside(s.picks(headers, 3_000, alpha=0.8),
                      s.picks(compiler, 500, kib=64, alpha=0.6)))
        for _ in range(4))


def compaction(s: Scene) -> Steps:
    table, merged = s.area("file", 1.6), s.area("log", 1.6)
    return beside(s.picks(table, 12_000, kib=16, alpha=1.0),
                  beside(scan(table), join(s.appends(merged))) * 2)


def video_cache(s: Scene) -> Steps:
    videos = s.area("file", 4, 1024 * KIB)
    piece = 64 * KIB
    return [videos.at(start // piece, piece, Verb.SEND)
            for pick in s.picks(videos, 700, alpha=0.7)
            for start in range(pick.offset, pick.offset + pick.length, piece)]


def nested_join(s: Scene) -> Steps:
    outer, inner = s.area("file", 1.5), s.area("file", 0.9)
    return join(part + scan(inner) for part in split(scan(outer), 6))


def day_and_night(s: Scene) -> Steps:
    db, archive = s.area("file", 1.4), s.area("file", 1.2)
    days = split(s.picks(db, 12_000, kib=32, alpha=0.9), 3)
    return join(day + scan(db) + scan(archive) for day in days)


def growing_loop(s: Scene) -> Steps:
    passes = scan(s.area("file", 1.6))
    return join(passes[:s.units(tenths / 10)] for tenths in range(7, 17))


def model_server(s: Scene) -> Steps:
    models = [s.area("map", size) for size in (0.75, 0.6, 0.4, 0.25)]
    requests = [scan(model, 1 + number % 3)
                for number, model in enumerate(models * 3)]
    return join(requests[i] for i in s.shuffled(len(requests)))


def two_loops(s: Scene) -> Steps:
    mine, theirs = s.area("file", 0.8), s.area("file", 0.5)
    return join(a + sibling(b) for a, b in zip(split(scan(mine, 6), 60),
                                               split(scan(theirs, 12), 60)))


def collector(s: Scene) -> Steps:
    heap, db = s.area("anon", 0.6, PAGE), s.area("file", 1.2)
    lookups = split(s.picks(db, 12_000, kib=32, alpha=0.8), 5)
    return join(scan(heap, kib=128) + part for part in lookups)


# Written without trying them, to check the kernel on jobs that did not shape
# it. Once a change is made for the sake of one, it moves to EXTRA.
UNSEEN = {
    "rebuild": Job(rebuild),
    "compaction": Job(compaction),
    "video-cache": Job(video_cache),
    "nested-join": Job(nested_join),
    "day-and-night": Job(day_and_night),
    "growing-loop": Job(growing_loop),
    "model-server": Job(model_server),
    "siblings:two-loops": Job(two_loops),
    "swap:collector+db": Job(collector, swap=True),
}
