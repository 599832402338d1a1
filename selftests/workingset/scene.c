// SPDX-License-Identifier: GPL-2.0
/*
 * Stages a refault whose SP, NR_ACTIVE and NR_INACTIVE are all known:
 *
 * 1. a victim is evicted by reclaim in the cgroup "top";
 * 2. evict_pages() advances that cgroup's clock;
 * 3. build_lists() gives its lists their sizes, with no reclaim to upset them;
 * 4. the victim is brought back and the counters are compared.
 *
 * Each step has a new child of "top" to itself. This matters to lru_gen, where
 * an emptied cgroup is left with two generations, both of which are active.
 */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/mman.h>

#include "workingset.h"

/* A resident victim that has been used once */
void scene_create(struct scene *scene, enum kind kind, long pages, int flags)
{
	if (sizeof(long) < 8 && !is_file(kind))
		skip("on 32-bit, the clock in anon shadows is too coarse to aim at a bound");

	scene->top = group_create(NULL, "top");
	scene->owner = group_create(scene->top, "owner");

	group_enter(scene->owner);
	keep_shadows(pages);
	scene->victim = region_create(kind, pages, flags | FILLED);
	/* lru_gen favors folios that are read() as soon as they arrive. */
	if (kind == READ && (flags & LARGE)) {
		must(!posix_fadvise(scene->victim.fd, 0, 0, POSIX_FADV_WILLNEED));
		group_leave();
	}
	if (is_file(kind))
		region_touch(&scene->victim, 1);
	group_leave();
}

struct scene scene_evicted(enum kind kind)
{
	struct scene scene;

	scene_create(&scene, kind, VICTIM_PAGES, 0);
	region_evict(&scene.victim, scene.top);
	return scene;
}

/* The same, but the victim was part of the workingset when it left */
struct scene scene_evicted_hot(enum kind kind)
{
	struct scene scene;

	scene_create(&scene, kind, VICTIM_PAGES, 0);

	if (kind == READ || kind == SHMEM) {
		/* Two reads are enough for the classic LRU, five for lru_gen. */
		region_touch(&scene.victim, 5);
	} else {
		const char *group = group_create(scene.top, "ballast");
		struct region ballast, cache;

		/* What reclaim takes too early keeps PG_workingset only if "top" is large. */
		group_set(group, "memory.min", 8 * MARGIN);
		group_enter(group);
		ballast = region_create(SHMEM, 6 * MARGIN, 0);
		region_touch(&ballast, 2);
		group_leave();
		group_stat(scene.top, "file");

		/* Page table accesses only count when reclaim comes across them. */
		group_enter(scene.owner);
		/* With next to no other cache, a mapped victim would thrash meanwhile. */
		cache = region_create(READ, 4 * MARGIN, 0);
		for (int i = 0; i < 4; i++) {
			struct region decoy = region_create(kind, VICTIM_PAGES, 0);

			region_touch(&decoy, 1);
			for (int tries = 0; tries < 100 && region_resident(&decoy); tries++) {
				region_flush_tlb(&scene.victim, PROT_READ | PROT_WRITE);
				region_touch(&scene.victim, 1);
				region_touch(&cache, kind == MAPPED ? 5 : 0);
				group_reclaim(scene.top, 32);
			}
			region_destroy(&decoy);
		}
		region_touch(&scene.victim, 1);
		group_leave();
		region_destroy(&cache);
		region_destroy(&ballast);
	}
	region_evict(&scene.victim, scene.top);
	return scene;
}

/* Evict @pages from a new child of @parent, by reclaim in @target or else in that child */
void evict_pages(const char *parent, const char *target, long pages, int flags)
{
	const char *group = group_create(parent, "filler");
	struct region filler;

	group_enter(group);
	filler = region_create(READ, pages, flags);
	region_touch(&filler, 1);
	group_leave();
	expect_range("the filler's resident size", region_resident(&filler), pages, pages);
	region_evict(&filler, target ?: group);
	region_destroy(&filler);
}

/*
 * Both LRUs agree that shmem which was written and then read is active, and
 * that a file which was read once is inactive.
 */
void build_lists(const char *parent, long active, long inactive)
{
	struct region region;

	group_enter(group_create(parent, "lists"));
	region = region_create(SHMEM, active, 0);
	region_touch(&region, 2);
	region = region_create(READ, inactive, 0);
	region_touch(&region, 1);
	group_leave();

	expect_range("NR_ACTIVE",
		     group_pages(parent, "active_anon") + group_pages(parent, "active_file"),
		     active - MARGIN / 4, active + MARGIN / 4);
	expect_range("NR_INACTIVE",
		     group_pages(parent, "inactive_anon") + group_pages(parent, "inactive_file"),
		     inactive - MARGIN / 4, inactive + MARGIN / 4);
}

/* Bring the victim back. Return what memory.stat counted; /proc/vmstat has to agree. */
struct counters scene_refault(struct scene *scene)
{
	struct counters group, system, all_groups;

	/* Swapped pages return to their cgroup, page cache goes to its reader. */
	scene->reader = scene->owner;
	if (is_file(scene->victim.kind))
		scene->reader = group_create(scene->top, "reader");

	counters_read(group_root(), &all_groups);
	counters_read(NULL, &system);
	counters_read(scene->reader, &group);

	group_enter(scene->reader);
	region_touch(&scene->victim, 1);
	group_leave();

	counters_since(scene->reader, &group);
	counters_since(NULL, &system);
	counters_since(group_root(), &all_groups);

	for (int i = 0; i < NR_COUNTERS; i++) {
		for (int file = 0; file < 2; file++) {
			char what[64];

			snprintf(what, sizeof(what), "/proc/vmstat's %s", counter_names[i][file]);
			expect_range(what, system.n[i][file], group.n[i][file],
				     all_groups.n[i][file] + SLACK);
		}
	}
	return group;
}

/* @counter has to count @all of the victim's pages or none, and under the right type */
void expect_counter(const struct scene *scene, const struct counters *counters,
		    enum counter counter, bool all)
{
	for (int file = 0; file < 2; file++) {
		long pages = all && file == is_file(scene->victim.kind) ? scene->victim.pages : 0;
		/* Reclaim can take a few pages of a hot victim before it has promoted them. */
		long missing = pages && counter == RESTORE ? SLACK : 0;

		expect_range(counter_names[counter][file], counters->n[counter][file],
			     pages - missing, pages + SLACK);
	}
}

void expect_verdict(struct scene *scene, bool activated)
{
	struct counters counters = scene_refault(scene);
	bool file = is_file(scene->victim.kind);
	const char *list = file ? "active_file" : "active_anon";
	long pages = scene->victim.pages;

	expect_counter(scene, &counters, REFAULT, true);
	expect_counter(scene, &counters, ACTIVATE, activated);

	/* The lists have to bear the counter out, where the cgroup is new. */
	if (activated)
		expect_range(list, group_pages(scene->reader, list), pages - SLACK, LONG_MAX);
	else if (file)
		expect_range(list, group_pages(scene->reader, list), 0, SLACK);
}
