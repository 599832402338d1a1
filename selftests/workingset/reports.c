// SPDX-License-Identifier: GPL-2.0
/* Patterns that users have reported trouble with */
#include <limits.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "workingset.h"

static void check_hot_beside_grep(enum kind kind, long limit)
{
	struct region hot, files[256];
	long resident = 0;

	group_enter(limited_group(limit));
	hot = region_create(kind, limit * 15 / 100, 0);
	for (int i = 0; i < ARRAY_SIZE(files); i++)
		files[i] = region_create(READ, limit * 130 / 100 / ARRAY_SIZE(files), 0);

	for (int round = 0; round < 8; round++) {
		region_touch(&hot, 2);
		for (int i = 0; i < ARRAY_SIZE(files); i++)
			region_touch(&files[i], 1);
		if (round >= 4)
			resident += region_resident(&hot);
	}
	if (resident / 4 < hot.pages / 4 * 3)
		fail("under a limit of %ld, a mean of %ld of the database's %ld pages are resident",
		     limit, resident / 4, hot.pages);

	for (int i = 0; i < ARRAY_SIZE(files); i++)
		region_destroy(&files[i]);
}

/* A database stays cached while many small files, more than fit, are searched. */
static void report_hot_beside_grep(enum kind kind)
{
	check_hot_beside_grep(kind, LIMIT);
}

/* That does not hang on where in a batch of evictions the hold happens to begin. */
static void report_hot_at_many_limits(enum kind kind)
{
	for (long limit = 2560; limit < 3072; limit += 32)
		check_hot_beside_grep(kind, limit);
}

/* A mapping that is probed at random displaces cold data that was read twice. */
static void report_random_map_after_scan(enum kind kind)
{
	struct region cold, map;

	group_enter(limited_group(LIMIT));
	cold = region_create(READ, PERCENT(90), 0);
	region_touch(&cold, 2);

	map = region_create(kind, PERCENT(70), 0);
	must(!madvise(map.map, map.pages * page_size, MADV_RANDOM));
	for (long probe = 0; probe < 20 * map.pages; probe++)
		region_touch_range(&map, random() % map.pages, 1);
	expect_range("the mapping's resident size", region_resident(&map),
		     map.pages / 100 * 95, map.pages);
}

/* When the limit is lowered below a warm set, the thrashing shows. */
static void report_pressure_visible(enum kind kind)
{
	const char *group = limited_group(LIMIT);
	struct region set;
	long stall;

	group_enter(group);
	set = region_create(kind, PERCENT(80), 0);
	region_touch(&set, 2);
	group_set(group, "memory.max", PERCENT(50));

	stall = cg_read_key_long(group, "memory.pressure", "total=");
	if (stall < 0)
		skip("needs PSI");
	region_touch(&set, 3);
	group_leave();
	expect_range("stall time", cg_read_key_long(group, "memory.pressure", "total=") - stall,
		     1, LONG_MAX);
	expect_range("workingset_restore_file", group_stat(group, "workingset_restore_file"),
		     PERCENT(25), LONG_MAX);
}

/* A refault counts, however long ago the page left. */
static void report_old_refaults_count(enum kind kind)
{
	const char *group = limited_group(LIMIT);
	struct region file, stream;
	long gone;

	group_enter(group);
	file = region_create(kind, PERCENT(25), 0);
	region_touch(&file, 1);
	stream = region_create(READ, 3 * LIMIT, 0);
	region_touch(&stream, 1);

	gone = file.pages - region_resident(&file);
	expect_range("the file's evicted size", gone, file.pages / 2, file.pages);
	region_touch(&file, 1);
	group_leave();
	expect_range("workingset_refault_file", group_stat(group, "workingset_refault_file"),
		     gone, file.pages + SLACK);
}

/* Global reclaim leaves the shadows of a loop alone. This needs no cgroup, but prefers one. */
static void report_shadows_survive(enum kind kind)
{
	const char *group = have_groups() ? group_create(NULL, "loop") : NULL;
	long refaults, evicted = 0;
	struct region loop;

	need_all_memory();
	if (group)
		group_enter(group);
	lock_all_but(MIB(128));

	loop = region_create(kind, MIB(384), 0);
	region_touch(&loop, 1);
	refaults = read_vmstat("workingset_refault_file");
	for (long first = 0; first < loop.pages; first += MIB(1)) {
		evicted += MIB(1) - region_resident_range(&loop, first, MIB(1));
		region_touch_range(&loop, first, MIB(1));
	}
	expect_range("the loop's evicted size", evicted, loop.pages / 4, loop.pages);
	expect_range("workingset_refault_file", read_vmstat("workingset_refault_file") - refaults,
		     evicted / 100 * 95, LONG_MAX);
}

const struct test report_tests[] = {
	{ "report_hot_beside_grep", report_hot_beside_grep, ONLY(READ) },
	{ "report_hot_at_many_limits", report_hot_at_many_limits, ONLY(READ),
	  .lru_gen_only = true },
	{ "report_random_map_after_scan", report_random_map_after_scan, ONLY(MAPPED) },
	{ "report_pressure_visible", report_pressure_visible, ONLY(READ) },
	{ "report_old_refaults_count", report_old_refaults_count, ONLY(READ) },
	{ "report_shadows_survive", report_shadows_survive, ONLY(READ) },
	{}
};
