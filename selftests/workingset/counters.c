// SPDX-License-Identifier: GPL-2.0
/* What user space gets to see: the workingset_* counters, cachestat(2) and PSI */
#include <limits.h>
#include <stdio.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "workingset.h"

/* With these lists, THROTTLED and FAR are on either side of a third of what fits. */
#define ACTIVE		(9 * MARGIN)
#define INACTIVE	(1 * MARGIN)
#define THROTTLED	(2 * MARGIN)
#define FAR		(4 * MARGIN)
#define DISTANT		(ACTIVE + INACTIVE + MARGIN)

/* XA_CHUNK_SIZE */
#define NODE_SLOTS	64

static void pass_time(struct scene *scene, long sp)
{
	evict_pages(scene->top, scene->top, sp, 0);
	build_lists(scene->top, ACTIVE, INACTIVE);
}

/* Neither a first access nor a hit is a refault. */
static void no_refault_without_eviction(enum kind kind)
{
	struct counters counters;
	struct scene scene;

	scene_create(&scene, kind, VICTIM_PAGES, 0);
	group_enter(scene.owner);
	region_touch(&scene.victim, 3);
	group_leave();
	counters_read(scene.top, &counters);
	for (int i = 0; i < NR_COUNTERS; i++)
		expect_counter(&scene, &counters, i, false);
}

/* /proc/vmstat counts refaults where there are no cgroups, too. */
static void refault_without_cgroup(enum kind kind)
{
	struct region region = region_create(kind, VICTIM_PAGES, FILLED);
	struct counters counters;

	region_touch(&region, 1);
	region_pageout(&region);
	counters_read(NULL, &counters);
	region_touch(&region, 1);
	counters_since(NULL, &counters);
	/* The rest of the system may refault as well. */
	expect_range("workingset_refault_file", counters.n[REFAULT][true], VICTIM_PAGES, LONG_MAX);
}

/* A refault counts in its cgroup and those above, not in those beside it. */
static void counted_up_the_tree(enum kind kind)
{
	struct scene scene = scene_evicted(kind);
	const char *sibling = group_create(scene.top, "sibling");
	struct counters counters;

	build_lists(scene.top, ACTIVE, ACTIVE);
	expect_verdict(&scene, true);

	counters_read(scene.top, &counters);
	expect_counter(&scene, &counters, REFAULT, true);
	expect_counter(&scene, &counters, ACTIVATE, true);
	counters_read(sibling, &counters);
	expect_counter(&scene, &counters, REFAULT, false);
}

static void check_restore(struct scene scene, long sp, bool activated, bool restored)
{
	struct counters counters;

	pass_time(&scene, sp);
	counters = scene_refault(&scene);
	expect_counter(&scene, &counters, REFAULT, true);
	expect_counter(&scene, &counters, ACTIVATE, activated);
	expect_counter(&scene, &counters, RESTORE, restored);
}

/* Pages of the workingset that come back soon are restored. */
static void restore_activated(enum kind kind)
{
	check_restore(scene_evicted_hot(kind), 1, true, true);
}

/* They are restored even if they are not activated. */
static void restore_throttled(enum kind kind)
{
	check_restore(scene_evicted_hot(kind), THROTTLED, false, true);
}

/* From beyond a third of what fits, only anon pages are restored. */
static void no_restore_far(enum kind kind)
{
	struct scene scene = scene_evicted_hot(kind);
	struct counters counters;

	pass_time(&scene, FAR);
	counters = scene_refault(&scene);
	expect_counter(&scene, &counters, REFAULT, true);
	expect_counter(&scene, &counters, RESTORE, !is_file(kind));
}

/* Pages that do not fit are not restored. */
static void no_restore_distant(enum kind kind)
{
	check_restore(scene_evicted_hot(kind), DISTANT, false, false);
}

/* Nor are those that were used once. */
static void no_restore_cold(enum kind kind)
{
	check_restore(scene_evicted(kind), 1, true, false);
}

/* The victim has refaulted and is active, and nothing else is in memory. */
static struct scene scene_activated(enum kind kind)
{
	struct scene scene = scene_evicted(kind);
	struct region active, inactive;

	group_enter(group_create(scene.top, "lists"));
	active = region_create(SHMEM, ACTIVE, 0);
	region_touch(&active, 2);
	inactive = region_create(READ, ACTIVE, 0);
	region_touch(&inactive, 1);
	group_leave();
	/* The sizes of a cgroup with children are statistics. */
	group_stat(scene.top, "file");
	expect_verdict(&scene, true);

	region_destroy(&active);
	region_destroy(&inactive);
	return scene;
}

/* Nor are pages that were active, if that was only because they had refaulted. */
static void no_restore_without_hit(enum kind kind)
{
	struct scene scene = scene_activated(kind);

	region_evict(&scene.victim, scene.top);
	check_restore(scene, 1, true, false);
}

/* Have the hand take the victim, which is charged to @group, and check its return. */
static void check_restore_after_hand(struct scene scene, const char *group, bool restored)
{
	struct region stream = region_create(READ, 8 * ACTIVE, 0);

	group_set(scene.top, "memory.max", ACTIVE);
	group_enter(group);
	for (long first = 0; region_resident(&scene.victim); first += NODE_SLOTS) {
		must(first < stream.pages);
		/* The second read activates, which keeps the hand moving. */
		region_touch_range(&stream, first, NODE_SLOTS);
		region_touch_range(&stream, first, NODE_SLOTS);
		group_stat(scene.top, "file");
	}
	group_leave();
	region_destroy(&stream);
	group_set(scene.top, "memory.max", 8 * ACTIVE);
	check_restore(scene, 1, true, restored);
}

/* That goes for mapped ones too, if the hand took them and they were not used again. */
static void no_restore_after_hand(enum kind kind)
{
	struct scene scene = scene_activated(kind);

	check_restore_after_hand(scene, scene.reader, false);
}

/* Code is restored after a single use, whether reclaim saw that on the inactive list */
static void restore_text(enum kind kind)
{
	struct scene scene;

	scene_create(&scene, kind, VICTIM_PAGES, 0);
	region_flush_tlb(&scene.victim, PROT_READ | PROT_EXEC);
	check_restore_after_hand(scene, scene.owner, true);
}

/* or on the active one. */
static void restore_activated_text(enum kind kind)
{
	struct scene scene = scene_activated(kind);

	region_flush_tlb(&scene.victim, PROT_READ | PROT_EXEC);
	check_restore_after_hand(scene, scene.reader, true);
}

/* A second read() makes a page part of the workingset under either LRU. */
static void restore_read_twice(enum kind kind)
{
	struct scene scene;

	scene_create(&scene, kind, VICTIM_PAGES, 0);
	region_touch(&scene.victim, 1);
	region_evict(&scene.victim, scene.top);
	check_restore(scene, THROTTLED, false, true);
}

/* Thrashing also shows when next to nothing is active. */
static void restore_without_active(enum kind kind)
{
	struct scene scene = scene_evicted_hot(kind);
	struct counters counters;

	evict_pages(scene.top, scene.top, THROTTLED, 0);
	build_lists(scene.top, 1, ACTIVE);
	counters = scene_refault(&scene);
	expect_counter(&scene, &counters, ACTIVATE, false);
	expect_counter(&scene, &counters, RESTORE, true);
}

/* So it does when swap is full. */
static void restore_without_swap(enum kind kind)
{
	struct scene scene = scene_evicted_hot(kind);
	struct counters counters;

	evict_pages(scene.top, scene.top, THROTTLED, 0);
	build_lists(scene.top, ACTIVE, 1);
	group_set(scene.top, "memory.swap.max", 0);
	counters = scene_refault(&scene);
	expect_counter(&scene, &counters, RESTORE, true);
}

/* The restores of a workingset that leaves its own cgroup and is back as @kind */
static long restores_in_one_group(enum kind kind, long sp)
{
	const char *group = group_create(NULL, "alone");
	struct region victim, filler, cache;
	long before;

	group_enter(group);
	keep_shadows(VICTIM_PAGES + sp);
	victim = region_create(MAPPED, VICTIM_PAGES, FILLED);
	victim.kind = READ;
	region_touch(&victim, 5);
	group_leave();
	region_evict(&victim, group);

	group_enter(group);
	filler = region_create(READ, sp, 0);
	region_touch(&filler, 1);
	group_leave();
	region_evict(&filler, group);

	group_enter(group);
	cache = region_create(READ, ACTIVE, 0);
	region_touch(&cache, 1);
	/* Creating the files can have restored metadata, such as the buddy cache of ext4. */
	before = group_stat(group, "workingset_restore_file");
	victim.kind = kind;
	region_touch(&victim, 1);
	group_leave();
	return group_stat(group, "workingset_restore_file") - before;
}

/* lru_gen flags a mapped page after one use, so a fault has a shorter reach than read(). */
static void faults_restore_only_nearby(enum kind kind)
{
	expect_range("the restores of near faults", restores_in_one_group(kind, 1),
		     VICTIM_PAGES - SLACK, VICTIM_PAGES);
	expect_range("the restores of further faults", restores_in_one_group(kind, THROTTLED),
		     0, SLACK);
	expect_range("the restores of further reads", restores_in_one_group(READ, THROTTLED),
		     VICTIM_PAGES - SLACK, VICTIM_PAGES);
}

/* A large folio counts as the pages in it. */
static void large_folios(enum kind kind)
{
	const char *huge = is_file(kind) ? "file_thp" : "anon_thp";
	long pages = read_number("/sys/kernel/mm/transparent_hugepage/hpage_pmd_size") / page_size;
	struct scene scene;

	if (!pages)
		skip("needs transparent huge pages");
	if (pages > 2 * MARGIN)
		skip("huge pages are too large");

	scene_create(&scene, kind, pages, LARGE);
	if (group_pages(scene.owner, huge) < pages)
		skip("got no huge page");
	region_evict(&scene.victim, scene.top);
	build_lists(scene.top, ACTIVE, ACTIVE);
	expect_verdict(&scene, true);
}

/* On 32-bit, timestamps have 14 bits or fewer, but distances are not cut to that. */
static void distance_does_not_wrap(enum kind kind)
{
	const long active = (1 << 14) + MARGIN;
	struct scene scene = scene_evicted(kind);

	evict_pages(scene.top, scene.top, active + 4 * MARGIN, 0);
	build_lists(scene.top, active, INACTIVE + 6 * MARGIN);
	expect_verdict(&scene, false);
}

/* Nodes that hold nothing but shadows are counted until a page returns to them. */
static void shadow_nodes(enum kind kind)
{
	const long nodes = 64;
	struct scene scene;
	long before;

	scene_create(&scene, kind, nodes * NODE_SLOTS, 0);
	before = read_vmstat("workingset_nodes");
	region_evict(&scene.victim, scene.top);
	group_leave();
	expect_range("new workingset_nodes", read_vmstat("workingset_nodes") - before,
		     nodes - 4, nodes + 4);
	expect_range("workingset_nodereclaim",
		     group_stat(scene.top, "workingset_nodereclaim"), 0, 0);

	before = read_vmstat("workingset_nodes");
	region_touch(&scene.victim, 1);
	expect_range("lost workingset_nodes", before - read_vmstat("workingset_nodes"),
		     nodes - 4, nodes + 4);
}

/* A cgroup with no pages has no use for shadows. Those it loses do not refault. */
static void shadow_node_reclaim(enum kind kind)
{
	const char *group = group_create(NULL, "sparse");
	long reclaimed, before = read_vmstat("workingset_nodereclaim");
	const long nodes = 512;
	struct region region;

	group_enter(group);
	region = region_create(kind, nodes * NODE_SLOTS, 0);
	for (long node = 0; node < nodes; node++)
		region_touch_range(&region, node * NODE_SLOTS, 1);
	group_leave();
	region_evict(&region, group);
	group_leave();
	group_reclaim(group, MIB(1024));
	group_leave();

	reclaimed = group_stat(group, "workingset_nodereclaim");
	if (!reclaimed && !group_stat(group, "kernel"))
		skip("needs kernel memory accounting");
	expect_range("workingset_nodereclaim", reclaimed, nodes * 3 / 4, nodes + SLACK);
	expect_range("/proc/vmstat's workingset_nodereclaim",
		     read_vmstat("workingset_nodereclaim") - before, reclaimed, LONG_MAX);

	group_enter(group);
	for (long node = 0; node < nodes; node++)
		region_touch_range(&region, node * NODE_SLOTS, 1);
	group_leave();
	expect_range("workingset_refault_file", group_stat(group, "workingset_refault_file"),
		     0, nodes - reclaimed + SLACK);
}

static void check_cachestat(enum kind kind, long sp, long inactive, bool recent)
{
	struct scene scene = scene_evicted(kind);
	struct counters counters;

	evict_pages(scene.top, scene.top, sp, 0);
	build_lists(scene.top, ACTIVE, inactive);

	/* Were a query to advance the clock, the answer would change. */
	for (int i = 0; i < 2 * DISTANT / VICTIM_PAGES; i++) {
		struct file_stat stat = region_cachestat(&scene.victim, 0, VICTIM_PAGES);

		expect_range("nr_evicted", stat.evicted, VICTIM_PAGES, VICTIM_PAGES);
		expect_range("nr_recently_evicted", stat.recently_evicted,
			     recent * VICTIM_PAGES, recent * VICTIM_PAGES);
	}

	group_leave();
	counters_read(scene.top, &counters);
	for (int i = 0; i < NR_COUNTERS; i++)
		expect_counter(&scene, &counters, i, false);
	expect_verdict(&scene, recent && inactive > ACTIVE);
}

/* An eviction is recent even if the refault would not be activated. */
static void cachestat_throttled(enum kind kind)
{
	check_cachestat(kind, THROTTLED, INACTIVE, true);
}

static void cachestat_distant(enum kind kind)
{
	check_cachestat(kind, DISTANT, INACTIVE, false);
}

/* Shmem is anon memory, so unlike a file it could have had the inactive file pages. */
static void cachestat_knows_type(enum kind kind)
{
	check_cachestat(kind, ACTIVE + MARGIN, ACTIVE + 3 * MARGIN, kind == SHMEM);
}

/* With nothing active, the last memory's worth of evictions is recent. */
static void cachestat_after_stream(enum kind kind)
{
	const char *group = limited_group(LIMIT);
	struct region stream;
	struct file_stat stat;

	group_enter(group);
	stream = region_create(kind, 4 * LIMIT, 0);
	region_touch(&stream, 1);

	stat = region_cachestat(&stream, 0, stream.pages);
	ksft_print_msg("%ld of %ld evicted pages are recent, under a limit of %ld\n",
		       (long)stat.recently_evicted, (long)stat.evicted, LIMIT);
	expect_range("nr_recently_evicted", stat.recently_evicted, PERCENT(90), PERCENT(105));
}

/* Microseconds for which the reader waited for memory during a throttled refault */
static long refault_stall(struct scene scene)
{
	long stall;

	pass_time(&scene, THROTTLED);
	expect_verdict(&scene, false);

	/* PSI weighs stalls by the jiffies for which the cgroup was busy, so make it some. */
	group_enter(scene.reader);
	for (clock_t start = clock(); clock() - start < CLOCKS_PER_SEC / 25;)
		;
	stall = cg_read_key_long(scene.reader, "memory.pressure", "total=");
	if (stall < 0)
		skip("needs PSI");
	return stall;
}

/* Waiting for the workingset is memory pressure, whatever the verdict. */
static void psi_sees_thrashing(enum kind kind)
{
	expect_range("stall time", refault_stall(scene_evicted_hot(kind)), 1, LONG_MAX);
}

/* Waiting for other pages is just I/O. */
static void psi_ignores_cold(enum kind kind)
{
	expect_range("stall time", refault_stall(scene_evicted(kind)), 0, 0);
}

const struct test counter_tests[] = {
	{ "no_refault_without_eviction", no_refault_without_eviction, ALL_KINDS },
	{ "refault_without_cgroup", refault_without_cgroup, ONLY(MAPPED) },
	{ "counted_up_the_tree", counted_up_the_tree, ALL_KINDS },
	{ "restore_activated", restore_activated, ALL_KINDS },
	{ "restore_throttled", restore_throttled, ALL_KINDS },
	{ "no_restore_far", no_restore_far, ALL_KINDS },
	{ "no_restore_distant", no_restore_distant, ALL_KINDS },
	{ "no_restore_cold", no_restore_cold, ONLY(READ) | ONLY(SHMEM) },
	{ "no_restore_without_hit", no_restore_without_hit, ONLY(READ) },
	{ "no_restore_after_hand", no_restore_after_hand, ONLY(MAPPED), .classic_only = true },
	{ "restore_text", restore_text, ONLY(MAPPED), .classic_only = true },
	{ "restore_activated_text", restore_activated_text, ONLY(MAPPED), .classic_only = true },
	{ "restore_read_twice", restore_read_twice, ONLY(READ) },
	{ "restore_without_active", restore_without_active, FILE_KINDS },
	{ "restore_without_swap", restore_without_swap, ONLY(ANON) | ONLY(SHMEM) },
	{ "faults_restore_only_nearby", faults_restore_only_nearby, ONLY(MAPPED),
	  .lru_gen_only = true },
	{ "large_folios", large_folios, ONLY(MAPPED) | ONLY(ANON) },
	{ "distance_does_not_wrap", distance_does_not_wrap, ONLY(READ), .classic_only = true },
	{ "shadow_nodes", shadow_nodes, FILE_KINDS },
	{ "shadow_node_reclaim", shadow_node_reclaim, ONLY(READ) },
	{ "cachestat_throttled", cachestat_throttled, FILE_KINDS | ONLY(SHMEM) },
	{ "cachestat_distant", cachestat_distant, FILE_KINDS | ONLY(SHMEM) },
	{ "cachestat_knows_type", cachestat_knows_type, ONLY(READ) | ONLY(SHMEM) },
	{ "cachestat_after_stream", cachestat_after_stream, ONLY(READ) },
	{ "psi_sees_thrashing", psi_sees_thrashing, FILE_KINDS },
	{ "psi_ignores_cold", psi_ignores_cold, ONLY(READ) },
	{}
};
