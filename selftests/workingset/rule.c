// SPDX-License-Identifier: GPL-2.0
/* Which refaults are activated, and which evictions count towards SP */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "workingset.h"

#define SHORT_LIST	(3 * MARGIN)
#define LONG_LIST	(6 * MARGIN)

static void check_rule(enum kind kind, long active, long inactive, long sp, bool activated)
{
	struct scene scene = scene_evicted(kind);

	evict_pages(scene.top, scene.top, sp, 0);
	build_lists(scene.top, active, inactive);
	expect_verdict(&scene, activated);
}

/* The inactive pages are file pages, so to anon they count with NR_ACTIVE. */
static long short_active_bound(enum kind kind)
{
	return is_file(kind) ? SHORT_LIST : SHORT_LIST + LONG_LIST;
}

/* NR_ACTIVE < NR_INACTIVE: the bound is NR_ACTIVE */
static void short_active_below(enum kind kind)
{
	check_rule(kind, SHORT_LIST, LONG_LIST, short_active_bound(kind) - MARGIN, true);
}

static void short_active_above(enum kind kind)
{
	check_rule(kind, SHORT_LIST, LONG_LIST, short_active_bound(kind) + MARGIN, false);
}

/* NR_ACTIVE >= NR_INACTIVE: the bound is NR_INACTIVE, though more would fit */
static void long_active_below(enum kind kind)
{
	check_rule(kind, LONG_LIST, SHORT_LIST, SHORT_LIST - MARGIN, true);
}

static void long_active_above(enum kind kind)
{
	check_rule(kind, LONG_LIST, SHORT_LIST, SHORT_LIST + MARGIN, false);
}

/* Activation protects a page from those that are read after it. */
static void activated_outlives_newer(enum kind kind)
{
	struct scene scene = scene_evicted(kind);
	const char *reader = group_create(scene.top, "reader");
	struct region newer;

	build_lists(scene.top, SHORT_LIST, LONG_LIST);

	/* lru_gen would also favor pages that are read() as soon as they arrive. */
	group_enter(reader);
	for (long page = 0; kind == READ && page < VICTIM_PAGES; page++)
		must(!posix_fadvise(scene.victim.fd, page * page_size, page_size,
				    POSIX_FADV_WILLNEED));
	region_touch(&scene.victim, 1);

	newer = region_create(READ, LONG_LIST, LARGE);
	region_touch(&newer, 1);
	group_leave();
	group_reclaim(reader, 2 * VICTIM_PAGES);
	expect_range("the victim's resident size", region_resident(&scene.victim),
		     VICTIM_PAGES - SLACK, VICTIM_PAGES);
}

static void check_fresh_sizes(enum kind kind, bool from_parent)
{
	struct region active, inactive;
	struct counters counters;
	struct scene scene;

	scene_create(&scene, kind, VICTIM_PAGES, 0);
	region_evict(&scene.victim, from_parent ? scene.top : scene.owner);
	group_leave();

	group_enter(scene.owner);
	active = region_create(READ, SHORT_LIST, 0);
	inactive = region_create(READ, SHORT_LIST, 0);
	region_touch(&active, 2);
	region_touch(&inactive, 1);
	region_touch(&scene.victim, 1);
	group_leave();

	counters_read(scene.owner, &counters);
	expect_counter(&scene, &counters, ACTIVATE, true);
}

/* A cgroup without children is judged by its lists as they are, not as last flushed. */
static void sizes_need_no_flush(enum kind kind)
{
	check_fresh_sizes(kind, false);
}

/* Nor does the refaulting cgroup's part in the sizes of its parent. */
static void own_part_needs_no_flush(enum kind kind)
{
	check_fresh_sizes(kind, true);
}

/* Anon memory that cannot be swapped out is nothing to compete for. */
static void anon_needs_swap(enum kind kind)
{
	struct scene scene = scene_evicted(kind);

	build_lists(scene.top, SHORT_LIST, LONG_LIST);
	group_set(scene.top, "memory.swap.max", 0);
	expect_verdict(&scene, false);
}

/* However many pages are activated, SP stays where it was. */
static void activations_do_not_tick(enum kind kind)
{
	struct scene scene = scene_evicted(kind);
	const char *group = group_create(scene.top, "busy");
	struct region busy;

	group_enter(group);
	busy = region_create(SHMEM, LONG_LIST, 0);
	region_touch(&busy, 2);
	group_leave();
	expect_range("active_anon", group_pages(group, "active_anon"), LONG_LIST - SLACK, LONG_MAX);
	region_destroy(&busy);

	build_lists(scene.top, SHORT_LIST, SHORT_LIST);
	expect_verdict(&scene, true);
}

/* The clock counts pages, not folios. */
static void large_folios_tick_by_size(enum kind kind)
{
	struct scene scene = scene_evicted(kind);

	evict_pages(scene.top, scene.top, SHORT_LIST + MARGIN, LARGE);
	build_lists(scene.top, SHORT_LIST, LONG_LIST);
	expect_verdict(&scene, false);
}

/* Reclaim inside a child advances the clocks above it. */
static void child_ticks_parent(enum kind kind)
{
	struct scene scene = scene_evicted(kind);

	evict_pages(group_create(scene.top, "middle"), NULL, LONG_LIST, 0);
	build_lists(scene.top, SHORT_LIST, SHORT_LIST);
	expect_verdict(&scene, false);
}

/* Pages that are taken from a cgroup on behalf of its parent advance its clock. */
static void parent_ticks_child(enum kind kind)
{
	struct scene scene = scene_evicted(kind);
	char *parent = strdup(scene.top);

	*strrchr(parent, '/') = '\0';
	evict_pages(scene.top, parent, LONG_LIST, 0);
	build_lists(scene.top, SHORT_LIST, SHORT_LIST);
	expect_verdict(&scene, false);
}

/* Evictions elsewhere do not count. */
static void sibling_does_not_tick(enum kind kind)
{
	struct scene scene = scene_evicted(kind);

	evict_pages(NULL, NULL, LONG_LIST, 0);
	build_lists(scene.top, SHORT_LIST, SHORT_LIST);
	expect_verdict(&scene, true);
}

/* The lists that matter are those of the cgroup that was reclaimed, not its parent's. */
static void judged_where_reclaimed(enum kind kind)
{
	struct scene scene;

	scene_create(&scene, kind, VICTIM_PAGES, 0);
	region_evict(&scene.victim, scene.owner);
	build_lists(scene.top, SHORT_LIST, SHORT_LIST);
	expect_verdict(&scene, false);
}

/* Without its cgroup a shadow has no clock: it is counted, but not activated. */
static void shadow_outlives_cgroup(enum kind kind)
{
	/* IDs are reused, the lowest first. This one is for the victim's reader. */
	const char *spare = group_create(NULL, "spare");
	struct scene scene = scene_evicted(kind);
	const char *fence = group_create(NULL, "fence");
	const char *unused = group_create(fence, "unused");
	const char *gone = scene.top;

	scene.top = group_create(NULL, "top");
	build_lists(scene.top, SHORT_LIST, SHORT_LIST);
	must(!rmdir(spare) && !rmdir(scene.owner) && !rmdir(gone));
	groups_await_removal(fence, unused);
	expect_verdict(&scene, false);
}

/* Each LRU reads the other's shadows, and the clock runs on. */
static void shadow_outlives_lru(enum kind kind, long sp, bool activated)
{
	struct scene scene = scene_evicted(kind);

	if (!switch_lru(!lru_gen))
		skip("needs both LRUs");
	evict_pages(scene.top, scene.top, sp, 0);
	build_lists(scene.top, LONG_LIST, SHORT_LIST);
	expect_verdict(&scene, activated);
}

static void lru_switch_below(enum kind kind)
{
	shadow_outlives_lru(kind, SHORT_LIST - MARGIN, true);
}

static void lru_switch_above(enum kind kind)
{
	shadow_outlives_lru(kind, SHORT_LIST + MARGIN, false);
}

/* The file refaults that lru_gen's PID controller holds against @group */
static long pid_refaults(const char *group)
{
	FILE *file = fopen("/sys/kernel/debug/lru_gen_full", "r");
	bool found = false;
	char line[PATH_MAX], path[PATH_MAX];
	long total = 0;

	if (!file)
		skip("needs debugfs");

	while (fgets(line, sizeof(line), file)) {
		long refaults;
		char unit;

		if (sscanf(line, "memcg %*u %s", path) == 1)
			found = !strcmp(path, group + strlen(group_root()));
		/* tier, three figures for anon, then the same for file */
		else if (found && sscanf(line, "%*d %*s %*s %*s %ld%c", &refaults, &unit) == 2)
			total += unit == 'r' ? refaults : 0;
	}
	fclose(file);
	return total;
}

static void check_pid(enum kind kind, long active, long inactive, long sp, long counted)
{
	struct scene scene = scene_evicted(kind);

	/* Each round of reclaim empties the cgroup and retires its generations. */
	for (int i = 0; i < 8; i++) {
		struct region other;

		group_enter(scene.owner);
		other = region_create(READ, 64, 0);
		region_touch(&other, 1);
		group_leave();
		region_evict(&other, scene.top);
	}
	evict_pages(scene.top, scene.top, sp, 0);
	build_lists(scene.top, active, inactive);

	group_enter(scene.owner);
	region_touch(&scene.victim, 1);
	expect_range("refaulted", pid_refaults(scene.owner), counted, counted + SLACK);
}

/* The controller hears of a refault even when the generation that it left is gone, */
static void refaults_reach_pid(enum kind kind)
{
	check_pid(kind, SHORT_LIST, LONG_LIST, 1, VICTIM_PAGES);
}

/* but only if it is activated. */
static void declined_refaults_miss_pid(enum kind kind)
{
	check_pid(kind, LONG_LIST, SHORT_LIST, SHORT_LIST + MARGIN, 0);
}

/* The file pages in the youngest generations of @group */
static long youngest_file_pages(const char *group)
{
	FILE *file = fopen("/sys/kernel/debug/lru_gen", "r");
	char line[PATH_MAX], path[PATH_MAX];
	long other_nodes = 0, pages = 0;
	bool found = false;

	if (!file)
		skip("needs debugfs");

	/* Each node has a line for each generation, from old to young. */
	while (fgets(line, sizeof(line), file)) {
		if (sscanf(line, "memcg %*u %s", path) == 1) {
			found = !strcmp(path, group + strlen(group_root()));
		} else if (found && sscanf(line, "%*u %*u %*u %ld", &pages) != 1) {
			other_nodes += pages;
			pages = 0;
		}
	}
	fclose(file);
	return other_nodes + pages;
}

/* What a page fault activates is not taken for old before the aging has seen it. */
static void activated_is_youngest(enum kind kind)
{
	struct scene scene = scene_evicted(kind);

	build_lists(scene.top, SHORT_LIST, LONG_LIST);
	expect_verdict(&scene, true);
	expect_range("the youngest generation", youngest_file_pages(scene.reader),
		     VICTIM_PAGES - SLACK, VICTIM_PAGES + SLACK);
}

/* A page that had been promoted and is soon back needs only one use for that again. */
static void promoted_again_on_use(enum kind kind)
{
	struct scene scene = scene_evicted_hot(kind);
	const char *reader = group_create(scene.top, "reader");
	struct region cache = region_create(READ, SHORT_LIST, 0);

	/* A page table walk would promote it anyway. The next test turns that back on. */
	must(write_text(LRU_GEN_SWITCH, "1", 1) > 0);

	/* Too far to be activated or restored */
	evict_pages(scene.top, scene.top, SHORT_LIST + MARGIN, 0);
	build_lists(scene.top, LONG_LIST, SHORT_LIST);

	/* Reclaim is done aging by the time that it gets to the victim. */
	group_enter(reader);
	region_touch_range(&cache, 0, VICTIM_PAGES);
	region_touch(&scene.victim, 1);
	region_touch_range(&cache, VICTIM_PAGES, cache.pages - VICTIM_PAGES);
	group_reclaim(reader, 2 * VICTIM_PAGES);
	expect_range("the youngest generation", youngest_file_pages(reader),
		     VICTIM_PAGES - SLACK, VICTIM_PAGES + SLACK);
}

const struct test rule_tests[] = {
	{ "short_active_below", short_active_below, ALL_KINDS },
	{ "short_active_above", short_active_above, ALL_KINDS },
	{ "long_active_below", long_active_below, ALL_KINDS },
	{ "long_active_above", long_active_above, ALL_KINDS },
	{ "activated_outlives_newer", activated_outlives_newer, FILE_KINDS },
	{ "sizes_need_no_flush", sizes_need_no_flush, ONLY(READ), .classic_only = true },
	{ "own_part_needs_no_flush", own_part_needs_no_flush, ONLY(READ), .classic_only = true },
	{ "anon_needs_swap", anon_needs_swap, ONLY(READ) },
	{ "activations_do_not_tick", activations_do_not_tick, ALL_KINDS },
	{ "large_folios_tick_by_size", large_folios_tick_by_size, ONLY(READ) },
	{ "child_ticks_parent", child_ticks_parent, ONLY(READ) | ONLY(SHMEM) },
	{ "parent_ticks_child", parent_ticks_child, ONLY(READ) },
	{ "sibling_does_not_tick", sibling_does_not_tick, ALL_KINDS },
	{ "judged_where_reclaimed", judged_where_reclaimed, FILE_KINDS },
	{ "shadow_outlives_cgroup", shadow_outlives_cgroup, ONLY(READ) },
	{ "lru_switch_below", lru_switch_below, ONLY(READ) | ONLY(ANON) },
	{ "lru_switch_above", lru_switch_above, ONLY(READ) | ONLY(ANON) },
	{ "refaults_reach_pid", refaults_reach_pid, FILE_KINDS, .lru_gen_only = true },
	{ "declined_refaults_miss_pid", declined_refaults_miss_pid, FILE_KINDS,
	  .lru_gen_only = true },
	{ "activated_is_youngest", activated_is_youngest, ONLY(MAPPED), .lru_gen_only = true },
	{ "promoted_again_on_use", promoted_again_on_use, ONLY(MAPPED), .lru_gen_only = true },
	{}
};
