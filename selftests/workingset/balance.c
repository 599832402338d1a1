// SPDX-License-Identifier: GPL-2.0
/* Loops that are larger than memory: what they gain, and what they must not cost */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "workingset.h"

/* The refaults of a short loop can pass the rule, and those of a long one cannot. */
#define SHORT_LOOP	PERCENT(130)
#define LONG_LOOP	PERCENT(160)
#define STEP		32

static const char *enter_limited_group(void)
{
	const char *group = limited_group(LIMIT);

	group_enter(group);
	return group;
}

/*
 * MADV_RANDOM turns readahead off, but also has reclaim ignore young page table
 * entries. So it only applies to the pages that are being faulted in.
 */
static void advise(struct region *loop, long first, int advice)
{
	if (loop->kind == MAPPED)
		must(!madvise(loop->map + first * page_size, STEP * page_size, advice));
}

/* Return how many pages had to be read. This leaves the cgroups' statistics alone. */
static long run_step(struct region *loop, long first)
{
	long misses = STEP - region_resident_range(loop, first, STEP);

	advise(loop, first, MADV_RANDOM);
	region_touch_range(loop, first, STEP);
	advise(loop, first, MADV_NORMAL);
	return misses;
}

/* The mean number of misses in a pass */
static long run_passes(struct region *loop, int passes)
{
	long misses = 0;

	for (int pass = 0; pass < passes; pass++)
		for (long first = 0; first + STEP <= loop->pages; first += STEP)
			misses += run_step(loop, first);
	return misses / passes;
}

/* Loop over @pages, and see it settle at missing little more than what cannot fit. */
static struct region settled_loop(enum kind kind, long pages)
{
	struct region loop = region_create(kind, pages, 0);

	run_passes(&loop, 3);
	expect_range("the misses of a pass", run_passes(&loop, 4),
		     pages - LIMIT - STEP, pages - PERCENT(80));
	return loop;
}

static void loop_mostly_hits(enum kind kind)
{
	enter_limited_group();
	settled_loop(kind, SHORT_LOOP);
}

/* So does one that misses memory by so little that it looks like two close readers, */
static void tight_loop_mostly_hits(enum kind kind)
{
	for (int size = 105; size <= 108; size += 3) {
		struct region loop;
		char what[64];

		enter_limited_group();
		loop = region_create(kind, PERCENT(size), 0);
		run_passes(&loop, 4);
		snprintf(what, sizeof(what), "the misses of a pass over %d%%", size);
		expect_range(what, run_passes(&loop, 4), 0, PERCENT(15));
		region_destroy(&loop);
	}
}

/* and one that used to fit, and whose pages all come back as workingset. */
static void squeezed_loop_mostly_hits(enum kind kind)
{
	const char *group = limited_group(2 * LIMIT);
	struct region loop;

	group_forbid_swap(group);
	group_enter(group);
	loop = region_create(kind, PERCENT(120), 0);
	run_passes(&loop, 3);
	group_set(group, "memory.max", LIMIT);
	run_passes(&loop, 4);
	expect_range("the misses of a pass", run_passes(&loop, 4), 0, PERCENT(45));
}

/* That the rest of a loop refaults is not thrashing. */
static void loop_is_no_pressure(enum kind kind)
{
	const char *group = enter_limited_group();
	struct region loop = settled_loop(kind, SHORT_LOOP);

	run_passes(&loop, 8);
	group_leave();
	expect_range("workingset_restore_file", group_stat(group, "workingset_restore_file"),
		     0, 15 * loop.pages / 20);
}

static long skewed_below(long limit)
{
	for (int i = 0; i < 3; i++)
		limit = random() % limit + 1;
	return limit - 1;
}

/* Making room for a few other pages does not cost the loop all that is ahead of it. */
static void loop_beside_lookups(enum kind kind)
{
	const char *group = enter_limited_group();
	struct region loop = settled_loop(kind, SHORT_LOOP);
	struct region table = region_create(kind, LIMIT, 0);
	long misses = 0;

	for (int pass = 0; pass < 6; pass++) {
		for (long first = 0; first + STEP <= loop.pages; first += STEP) {
			misses += run_step(&loop, first);
			for (int i = 0; i < STEP / 2; i++)
				region_touch_range(&table, skewed_below(table.pages), 1);
		}
	}
	group_leave();
	expect_range("the misses of a pass", misses / 6, 0, loop.pages / 2);
	expect_range("workingset_restore_file", group_stat(group, "workingset_restore_file"),
		     0, loop.pages / 3);
}

/* POSIX_FADV_NORMAL gives a file the readahead size that its disk has at the time. */
static void set_readahead(struct region *region, long pages)
{
	char path[PATH_MAX], old[32], new[32];
	struct stat st;
	int err;

	must(!fstat(region->fd, &st));
	snprintf(path, sizeof(path), "/sys/dev/block/%u:%u/bdi/read_ahead_kb",
		 major(st.st_dev), minor(st.st_dev));
	/* A partition */
	if (access(path, W_OK))
		snprintf(path, sizeof(path), "/sys/dev/block/%u:%u/../bdi/read_ahead_kb",
			 major(st.st_dev), minor(st.st_dev));
	if (access(path, W_OK))
		skip("needs to set the disk's readahead");
	snprintf(old, sizeof(old), "%ld", read_number(path));
	snprintf(new, sizeof(new), "%ld", pages * page_size / 1024);

	must(write_text(path, new, strlen(new)) > 0);
	err = posix_fadvise(region->fd, 0, 0, POSIX_FADV_NORMAL);
	must(write_text(path, old, strlen(old)) > 0);
	must(!err);
}

/* Nor does the hand stay just ahead of a mapping that barely exceeds memory. */
static void mapped_loop_outruns_hand(enum kind kind)
{
	const char *group = enter_limited_group();
	struct region loop = region_create(kind, PERCENT(110), 0);

	set_readahead(&loop, STEP);
	region_touch(&loop, 12);
	group_leave();
	expect_range("workingset_restore_file", group_stat(group, "workingset_restore_file"),
		     0, PERCENT(150));
}

/* A loop that would fit if it were not for anon memory in use gains as well. */
static void loop_beside_hot_anon(enum kind kind)
{
	const char *group = enter_limited_group();
	struct region anon = region_create(ANON, PERCENT(50), 0);
	struct region loop = region_create(kind, PERCENT(80), 0);
	long misses = 0;

	for (int pass = 0; pass < 12; pass++) {
		for (long first = 0; first + STEP <= loop.pages; first += STEP) {
			misses += run_step(&loop, first) * (pass >= 4);
			region_touch_range(&anon, random() % (anon.pages / STEP) * STEP, STEP);
		}
	}
	group_leave();
	expect_range("the misses of a pass", misses / 8, 0, loop.pages / 2);
	/* Inactive anon pages are no queue that would let the loop's refaults in. */
	expect_range("workingset_activate_file", group_stat(group, "workingset_activate_file"),
		     0, loop.pages);
}

/* The queue stays long enough for readahead, here of an eighth of memory. */
static void readahead_survives_loop(enum kind kind)
{
	const long ahead = LIMIT / 8 / STEP * STEP;
	struct region loop;
	long lost = 0, end;

	enter_limited_group();
	loop = settled_loop(kind, LONG_LOOP);
	end = loop.pages / STEP * STEP;

	for (long first = 0; first < 4 * end; first += STEP) {
		must(!readahead(loop.fd, (first + ahead) % end * page_size, STEP * page_size));
		lost += run_step(&loop, first % end) * (first >= ahead);
	}
	expect_range("the readahead lost in a pass", lost / 4, 0, loop.pages / 10);
}

/* Nor does it cut off a reader that follows another. */
static void follower_keeps_hitting(enum kind kind)
{
	const long lag = PERCENT(40) / STEP * STEP, end = 2 * LIMIT;
	struct region loop;
	long misses = 0;

	enter_limited_group();
	loop = region_create(kind, end, 0);
	for (long first = 0; first < 4 * end; first += STEP) {
		run_step(&loop, first % end);
		misses += run_step(&loop, (first + end - lag) % end) * (first >= lag);
	}
	expect_range("the follower's misses in a pass", misses / 4, 0, end / 4);
}

/* Nor one that reads each piece again, from just beyond the shortest queue. */
static void second_read_keeps_hitting(enum kind kind)
{
	const long piece = PERCENT(5) / STEP * STEP;
	long misses = 0, pieces;
	struct region loop;

	enter_limited_group();
	loop = settled_loop(kind, 3 * LIMIT);
	pieces = loop.pages / piece;

	for (long i = 0; i < 2 * pieces; i++) {
		for (int again = 0; again < 2; again++)
			for (long first = 0; first < piece; first += STEP)
				misses += run_step(&loop, i % pieces * piece + first) * again;
	}
	expect_range("the second reads that miss in a pass", misses / 2, 0, loop.pages / 10);
}

/* Once the loop is over, a new set that fits is read at most twice, */
static void new_set_follows_loop(enum kind kind)
{
	struct region new;

	enter_limited_group();
	settled_loop(kind, LONG_LOOP);
	new = region_create(kind, PERCENT(80), 0);
	expect_range("the misses in six passes", 6 * run_passes(&new, 6), 0, 2 * new.pages);
}

/* and one that the loop had pushed out comes back too, though as distant refaults. */
static void old_set_follows_loop(enum kind kind)
{
	struct region old;

	enter_limited_group();
	old = region_create(kind, PERCENT(60), 0);
	run_passes(&old, 1);
	settled_loop(kind, LONG_LOOP);
	expect_range("the misses in six passes", 6 * run_passes(&old, 6), 0, 3 * old.pages);
}

/* A loop settles even if it begins in a cgroup that another has just left. */
static void loop_follows_loop(enum kind kind)
{
	const char *parent = limited_group(LIMIT);
	struct region first;

	group_enter(group_create(parent, "loop"));
	first = settled_loop(kind, SHORT_LOOP);
	region_evict(&first, parent);
	settled_loop(kind, PERCENT(125));
}

/* Mapped sets that take turns look like one loop, but are read only once a turn. */
static void turns_are_no_loop(enum kind kind)
{
	const char *group = enter_limited_group();
	struct region sets[2];

	for (int i = 0; i < 2; i++) {
		sets[i] = region_create(kind, PERCENT(80), 0);
		set_readahead(&sets[i], STEP);
	}
	/* Two turns load the sets, and six refault. */
	for (int pass = 0; pass < 3 * 8; pass++) {
		region_flush_tlb(&sets[pass / 3 % 2], PROT_READ);
		region_touch(&sets[pass / 3 % 2], 1);
	}
	group_leave();
	expect_range("the refaults of a turn", group_stat(group, "workingset_refault_file") / 6,
		     0, PERCENT(85));
}

/* Nor does one turn through a mapping begin a hold, if read() has loaded the sets. */
static void mapped_turn_is_read_once(enum kind kind)
{
	const char *group = enter_limited_group();
	struct region sets[2];

	for (int i = 0; i < 2; i++) {
		sets[i] = region_create(kind, PERCENT(80), 0);
		set_readahead(&sets[i], STEP);
		sets[i].kind = READ;
		region_touch(&sets[i], 1);
		sets[i].kind = kind;
	}
	for (int pass = 0; pass < 3; pass++) {
		region_flush_tlb(&sets[0], PROT_READ);
		region_touch(&sets[0], 1);
	}
	group_leave();
	expect_range("the refaults of the turn", group_stat(group, "workingset_refault_file"),
		     PERCENT(55), PERCENT(85));
}

/* A set that is out of use is not held in place of a loop. */
static void loop_replaces_idle_set(enum kind kind)
{
	struct region idle, loop;

	enter_limited_group();
	idle = region_create(kind, PERCENT(90), 0);
	run_passes(&idle, 3);
	loop = region_create(kind, LONG_LOOP, 0);
	run_passes(&loop, 6);
	expect_range("the idle set's resident size", region_resident(&idle), 0, PERCENT(5));
}

/* A sibling that is used now and then keeps its cache. */
static void check_sibling_of_loop(enum kind kind, long pages, long max_misses)
{
	const char *parent = limited_group(LIMIT);
	const char *busy = group_create(parent, "busy");
	struct region quiet, filler, loop;
	long misses = 0;

	group_enter(group_create(parent, "quiet"));
	quiet = region_create(kind, PERCENT(20), 0);
	run_passes(&quiet, 3);

	/* The parent's sizes are statistics, and must not date from when all was active. */
	group_enter(busy);
	filler = region_create(kind, PERCENT(70), 0);
	run_passes(&filler, 1);
	group_stat(parent, "file");

	loop = region_create(kind, pages, 0);
	for (int round = 0; round < 4; round++) {
		for (int pass = 0; pass < 3; pass++) {
			run_passes(&loop, 1);
			group_stat(parent, "file");
		}
		misses += run_passes(&quiet, 1);
	}
	expect_range("the sibling's misses", misses, 0, max_misses);
}

static void loop_spares_sibling(enum kind kind)
{
	check_sibling_of_loop(kind, LONG_LOOP, PERCENT(4));
}

/* So it does, for the most part, where the hand keeps taking what the loop needs next. */
static void short_loop_spares_sibling(enum kind kind)
{
	check_sibling_of_loop(kind, PERCENT(110), PERCENT(12));
}

/* A sibling that starts later gets the memory for its own set. */
static void loop_yields_to_sibling(enum kind kind)
{
	const char *parent = limited_group(LIMIT);
	const char *busy = group_create(parent, "busy"), *late = group_create(parent, "late");
	struct region loop, set;
	long misses = 0, next = 0;

	group_enter(busy);
	loop = region_create(kind, 3 * LIMIT, 0);
	for (int pass = 0; pass < 3; pass++) {
		run_passes(&loop, 1);
		group_stat(parent, "file");
	}

	set = region_create(kind, PERCENT(40), 0);
	for (int round = 0; round < 12; round++) {
		group_enter(late);
		misses += run_passes(&set, 1);
		group_enter(busy);
		for (int i = 0; i < PERCENT(10) / STEP; i++, next += STEP)
			run_step(&loop, next % loop.pages);
		group_stat(parent, "file");
	}
	expect_range("the sibling's misses", misses, 0, 5 * set.pages / 2);
}

/* Data that is read once stays inactive, which is what monitors count as available. */
static void stream_stays_inactive(enum kind kind)
{
	const char *group = enter_limited_group();
	struct region stream = region_create(kind, 4 * LIMIT, 0);

	run_passes(&stream, 1);
	group_leave();
	expect_range("active_file", group_pages(group, "active_file"), 0, PERCENT(2));
}

/* That is so at once where a loop's file has been deleted. */
static void stream_follows_deleted_loop(enum kind kind)
{
	const char *group = enter_limited_group();
	struct region loop = settled_loop(kind, LONG_LOOP);
	struct region stream = region_create(kind, PERCENT(120), 0);

	region_destroy(&loop);
	run_passes(&stream, 1);
	group_leave();
	expect_range("active_file", group_pages(group, "active_file"), 0, PERCENT(2));
}

/* Nor is the next loop any slower to settle than the first. */
static void loop_follows_deleted_loop(enum kind kind)
{
	long first = 0;

	enter_limited_group();
	for (int i = 0; i < 3; i++) {
		struct region loop = region_create(kind, SHORT_LOOP, 0);
		long misses = run_passes(&loop, 5);

		first = first ?: misses;
		expect_range("the misses of a pass", misses, 0, first * 105 / 100);
		region_destroy(&loop);
	}
}

/* What a loop holds stays within reach of reclaim when its cgroup and its LRU go. */
static void loop_outlives_cgroup(enum kind kind)
{
	const char *parent = group_create(NULL, "parent");
	const char *child = group_create(parent, "child");
	struct region loop;

	group_set(child, "memory.max", LIMIT);
	group_enter(child);
	loop = settled_loop(kind, LONG_LOOP);
	group_leave();

	must(!rmdir(child));
	/* Fails on a kernel with one LRU, which leaves the rest to test. */
	switch_lru(!lru_gen);
	region_evict(&loop, parent);
}

/* Reclaim that takes more at a time than the shortest queue has, as kswapd does */
static void check_bursts(enum kind kind, long limit)
{
	const char *group = limited_group(limit);
	long misses = 0, since_burst = 0;
	struct region loop;
	char what[64];

	group_enter(group);
	loop = region_create(kind, LONG_LOOP, 0);
	for (int pass = 0; pass < 8; pass++) {
		for (long first = 0; first + STEP <= loop.pages; first += STEP) {
			long pages = run_step(&loop, first);

			misses += pages * (pass >= 4);
			since_burst += pages;
			if (since_burst >= PERCENT(8)) {
				group_set(group, "memory.max", limit - PERCENT(10));
				group_set(group, "memory.max", limit);
				since_burst = 0;
			}
		}
	}
	snprintf(what, sizeof(what), "the misses of a pass under a limit of %ld", limit);
	expect_range(what, misses / 4, 0, loop.pages - PERCENT(50));
	region_destroy(&loop);
}

/* The limit decides where in a burst the refaults begin to count as warm. */
static void loop_survives_bursts(enum kind kind)
{
	for (int i = 0; i < 16; i++)
		check_bursts(kind, LIMIT - i * STEP / 2);
}

/* Proactive reclaim costs a loop what it takes, and little more. */
static void loop_survives_proactive_reclaim(enum kind kind)
{
	const char *group = enter_limited_group();
	struct region loop = settled_loop(kind, LONG_LOOP);
	long misses = 0;

	group_forbid_swap(group);
	for (int pass = 0; pass < 6; pass++) {
		group_reclaim(group, PERCENT(10));
		expect_range("the resident size", region_resident(&loop), 0, PERCENT(92));
		misses += run_passes(&loop, 1);
	}
	expect_range("the misses of a pass", misses / 6, 0, loop.pages - PERCENT(80));
}

static void reclaim_with(const char *group, long pages, int swappiness)
{
	char request[64];

	snprintf(request, sizeof(request), "%ld swappiness=%d", pages * page_size, swappiness);
	must(!cg_write(group, "memory.reclaim", request));
}

/*
 * What a loop holds does not keep proactive reclaim from the type that it asks for.
 * lru_gen would not take anon pages this young, with a hold or without.
 */
static void loop_leaves_swappiness_alone(enum kind kind)
{
	const char *group = enter_limited_group();
	struct region anon = region_create(ANON, PERCENT(30), 0);
	struct region loop = region_create(kind, LONG_LOOP, 0);
	long before;

	run_passes(&loop, 4);
	expect_range("the misses of a pass", run_passes(&loop, 1), 0, loop.pages - PERCENT(50));
	group_leave();

	before = region_resident(&anon);
	reclaim_with(group, PERCENT(5), 0);
	expect_range("anon taken at swappiness 0", before - region_resident(&anon), 0, 0);
	reclaim_with(group, PERCENT(10), 200);
	expect_range("anon taken at swappiness 200", before - region_resident(&anon),
		     PERCENT(8), anon.pages);
}

/* Reclaim that takes so much at once that it does without the hand does no lasting harm. */
static void loop_recovers_from_squeeze(enum kind kind)
{
	const char *group = enter_limited_group();
	struct region loop = settled_loop(kind, LONG_LOOP);

	/* With anon pages to scan, it can take far more than it is asked for. */
	group_forbid_swap(group);
	group_set(group, "memory.max", PERCENT(70));
	group_set(group, "memory.max", LIMIT);
	run_passes(&loop, 1);
	expect_range("the misses of a pass", run_passes(&loop, 2), 0, loop.pages - PERCENT(80));
}

/* A window of readahead can fill the whole queue with folios that are still locked. */
static void loop_survives_long_read(enum kind kind)
{
	for (int i = 0; i < 4; i++) {
		const char *group = limited_group(LIMIT - i * STEP / 2);
		struct region map, loop;

		group_enter(group);
		map = region_create(MAPPED, PERCENT(15), 0);
		set_readahead(&map, map.pages);
		loop = settled_loop(kind, LONG_LOOP);
		region_touch_range(&map, 0, 1);
		group_leave();
		expect_range("the window", region_resident(&map), map.pages / 2, map.pages);
		expect_range("active_file", group_pages(group, "active_file"), PERCENT(65), LIMIT);
		region_destroy(&loop);
		region_destroy(&map);
	}
}

/* Under global pressure, a loop gets the memory of a cgroup that is idle. */
static void loop_shares_pressure(enum kind kind)
{
	const char *group = group_create(NULL, "loop");
	struct region idle, loop;

	need_all_memory();
	group_enter(group_create(NULL, "idle"));
	lock_all_but(MIB(128));
	idle = region_create(kind, MIB(48), 0);
	region_touch(&idle, 1);

	/* The loop settles under the cgroup's own limit, which then goes. */
	group_enter(group);
	group_set(group, "memory.max", MIB(48));
	loop = region_create(kind, MIB(192), 0);
	region_touch(&loop, 3);
	must(!cg_write(group, "memory.max", "max"));

	region_touch(&loop, 6);
	expect_range("the idle cgroup's resident size", region_resident(&idle), 0, idle.pages / 2);
}

const struct test balance_tests[] = {
	{ "loop_mostly_hits", loop_mostly_hits, FILE_KINDS },
	{ "tight_loop_mostly_hits", tight_loop_mostly_hits, ONLY(READ) },
	{ "squeezed_loop_mostly_hits", squeezed_loop_mostly_hits, FILE_KINDS },
	{ "loop_is_no_pressure", loop_is_no_pressure, FILE_KINDS },
	{ "loop_beside_lookups", loop_beside_lookups, ONLY(READ) },
	{ "mapped_loop_outruns_hand", mapped_loop_outruns_hand, ONLY(MAPPED) },
	{ "loop_beside_hot_anon", loop_beside_hot_anon, ONLY(READ) },
	{ "readahead_survives_loop", readahead_survives_loop, ONLY(READ) },
	{ "follower_keeps_hitting", follower_keeps_hitting, ONLY(READ), .lru_gen_only = true },
	{ "second_read_keeps_hitting", second_read_keeps_hitting, ONLY(READ) },
	{ "new_set_follows_loop", new_set_follows_loop, ONLY(READ) },
	{ "old_set_follows_loop", old_set_follows_loop, ONLY(READ) },
	{ "loop_follows_loop", loop_follows_loop, ONLY(READ) },
	{ "turns_are_no_loop", turns_are_no_loop, ONLY(MAPPED), .classic_only = true },
	{ "mapped_turn_is_read_once", mapped_turn_is_read_once, ONLY(MAPPED) },
	{ "loop_replaces_idle_set", loop_replaces_idle_set, ONLY(READ) },
	{ "loop_spares_sibling", loop_spares_sibling, ONLY(READ), .classic_only = true },
	{ "short_loop_spares_sibling", short_loop_spares_sibling, ONLY(READ),
	  .classic_only = true },
	{ "loop_yields_to_sibling", loop_yields_to_sibling, ONLY(READ) },
	{ "stream_stays_inactive", stream_stays_inactive, ONLY(READ) },
	{ "stream_follows_deleted_loop", stream_follows_deleted_loop, ONLY(READ) },
	{ "loop_follows_deleted_loop", loop_follows_deleted_loop, ONLY(READ) },
	{ "loop_outlives_cgroup", loop_outlives_cgroup, ONLY(READ) },
	{ "loop_survives_bursts", loop_survives_bursts, ONLY(READ) },
	{ "loop_survives_proactive_reclaim", loop_survives_proactive_reclaim, ONLY(READ) },
	{ "loop_leaves_swappiness_alone", loop_leaves_swappiness_alone, ONLY(READ),
	  .classic_only = true },
	{ "loop_recovers_from_squeeze", loop_recovers_from_squeeze, ONLY(READ),
	  .classic_only = true },
	{ "loop_survives_long_read", loop_survives_long_read, ONLY(READ) },
	{ "loop_shares_pressure", loop_shares_pressure, ONLY(READ) },
	{}
};
