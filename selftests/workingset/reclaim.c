// SPDX-License-Identifier: GPL-2.0
/*
 * What the verdicts are for: the right pages stay in memory under real
 * pressure. Progress is watched page by page, since reading memory.stat
 * would refresh the statistics that the kernel has to keep fresh by itself.
 */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#include "workingset.h"

const char *limited_group(long limit)
{
	const char *group = group_create(NULL, "limited");

	group_set(group, "memory.max", limit);
	return group;
}

static void need_swappiness(void)
{
	if (read_number("/proc/sys/vm/swappiness") < 60)
		skip("needs a vm.swappiness of at least the default");
}

/* Loop over @region until 95% of it stays in memory */
void expect_to_settle(struct region *region, int max_passes)
{
	long resident = 0;

	for (int pass = 1; pass <= max_passes; pass++) {
		region_touch(region, 1);
		resident = region_resident(region);
		if (resident >= region->pages / 100 * 95)
			return;
	}
	fail("%ld of %ld pages are resident after %d passes", resident, region->pages, max_passes);
}

/* Keep using @hot while @pages stream past it, in a new child of @parent if there is one */
static void stream_beside(struct region *hot, const char *parent, long pages)
{
	const long step = PERCENT(10);
	struct region stream = region_create(READ, pages, 0);

	if (parent)
		group_enter(group_create(parent, "stream"));
	for (long first = 0; first + step <= pages; first += step) {
		region_touch_range(&stream, first, step);
		if (hot->kind == MAPPED)
			region_flush_tlb(hot, PROT_READ);
		region_touch(hot, 1);
		/* The parent's sizes are statistics, which may date from before the stream. */
		if (parent)
			group_stat(parent, "file");
	}
	region_destroy(&stream);
}

/* Fill a cgroup of @limit with an active set, and return its successor. */
static struct region shift(enum kind kind, long limit)
{
	struct region old;

	group_enter(limited_group(limit));
	old = region_create(kind, limit / 100 * 85, 0);
	region_touch(&old, 2);
	return region_create(kind, limit / 100 * 85, 0);
}

/* A new workingset replaces one that is no longer used. */
static void new_set_replaces_stale(enum kind kind)
{
	struct region new;

	if (!is_file(kind))
		need_swappiness();
	new = shift(kind, LIMIT);
	expect_to_settle(&new, is_file(kind) ? 4 : 8);
}

/* Above 1 GiB the classic inactive list is short, and every refault is throttled. */
static void new_set_replaces_stale_large(enum kind kind)
{
	struct region new;

	if (sizeof(long) < 8 || read_meminfo("MemAvailable") < MIB(1400))
		skip("needs 1400 MiB of available memory and a 64-bit process");
	new = shift(kind, MIB(1280));
	region_touch(&new, 3);
	expect_range("the new set's resident size", region_resident(&new),
		     new.pages / 4 * 3, new.pages);
}

static void replace_promoted(enum kind kind, int max_passes)
{
	struct region old = region_create(kind, PERCENT(75), 0), new;

	stream_beside(&old, NULL, 3 * LIMIT);
	new = region_create(READ, PERCENT(75), 0);
	expect_to_settle(&new, max_passes);
}

/* A new workingset replaces one that reclaim itself has seen in use, and promoted. */
static void new_set_replaces_promoted(enum kind kind)
{
	const char *group = limited_group(LIMIT);

	group_forbid_swap(group);
	group_enter(group);
	replace_promoted(kind, lru_gen ? 3 : 5);
}

/* With anon pages to swap, lru_gen keeps the old set in younger generations. It still goes. */
static void promoted_goes_beside_anon(enum kind kind)
{
	group_enter(limited_group(LIMIT));
	region_create(ANON, 2, 0);
	/* On 32-bit, the aging moves half as many pages at a time. */
	replace_promoted(kind, lru_gen && sizeof(long) == 8 ? 4 : 5);
}

/* A mapping also goes if the aging walks no page tables, as where the CPU sets no accessed bit. */
static void promoted_goes_without_walks(enum kind kind)
{
	char caps[32];

	/* The next test sets the switch again. */
	snprintf(caps, sizeof(caps), "%#lx", read_number(LRU_GEN_SWITCH) & ~LRU_GEN_WALK);
	must(write_text(LRU_GEN_SWITCH, caps, strlen(caps)) > 0);

	group_enter(limited_group(LIMIT));
	region_create(ANON, 2, 0);
	replace_promoted(kind, 4);
}

/*
 * Thrashing cache gets the memory of idle anon pages. Not so for shmem: readahead
 * reclaims without __GFP_FS, and then cannot write it to swap.
 */
static void cache_displaces_idle_anon(enum kind kind)
{
	struct region idle, cache;

	need_swappiness();
	group_enter(limited_group(LIMIT));
	idle = region_create(kind, PERCENT(60), 0);
	cache = region_create(READ, PERCENT(70), 0);
	expect_to_settle(&cache, 12);
	expect_range("resident anon", region_resident(&idle), 0, PERCENT(35));
}

/*
 * So does cache that is activated on its return, and never restored. Of two lists of one
 * size, anon gets 30% of the scans at the default swappiness, and 46% if all cost is the
 * files'. That drops to about 38% if the swap-outs reach the statistics on the way.
 */
static void activations_turn_reclaim_to_anon(enum kind kind)
{
	struct region cache;
	struct scene scene;
	long anon, file;

	if (read_number("/proc/sys/vm/swappiness") != 60)
		skip("needs the default vm.swappiness");
	scene_create(&scene, kind, PERCENT(25), 0);
	region_evict(&scene.victim, scene.top);

	group_enter(group_create(scene.top, "lists"));
	region_create(SHMEM, LIMIT, 0);
	cache = region_create(READ, LIMIT, 0);
	region_touch(&cache, 1);
	group_leave();
	group_stat(scene.top, "file");
	expect_verdict(&scene, true);

	anon = read_vmstat("pgscan_anon");
	file = read_vmstat("pgscan_file");
	group_set(scene.top, "memory.max",
		  cg_read_long(scene.top, "memory.current") / page_size - PERCENT(5));
	anon = read_vmstat("pgscan_anon") - anon;
	file = read_vmstat("pgscan_file") - file;
	must(anon + file > 0);
	expect_range("anon's percentage of the scans", 100 * anon / (anon + file), 34, 100);
}

/* Beside a loop that reads each page @reads times, a hot set may refault @allowed pages. */
static void check_hot_beside_loop(enum kind kind, int reads, long allowed)
{
	const char *group = limited_group(LIMIT);
	const long step = PERCENT(5);
	struct region hot, loop;

	group_enter(group);
	hot = region_create(kind, PERCENT(70), 0);
	region_touch(&hot, 3);

	loop = region_create(READ, 15 * step, 0);
	for (int i = 0; i < 4 * 15; i++) {
		for (int read = 0; read < reads; read++)
			region_touch_range(&loop, i % 15 * step, step);
		region_flush_tlb(&hot, PROT_READ);
		region_touch(&hot, 1);
	}
	group_leave();
	/* Every pass but the first refaults, and little else may. */
	expect_range("workingset_refault_file", group_stat(group, "workingset_refault_file"),
		     0, 3 * loop.pages + allowed);
}

/* Active pages that are in use get through a challenge by throttled refaults. */
static void hot_set_survives_challenge(enum kind kind)
{
	check_hot_beside_loop(kind, 1, PERCENT(7));
}

/* A loop that is restored to the workingset does not make the generations spin. */
static void hot_set_survives_restores(enum kind kind)
{
	/* Without page table walks, the hot set is only seen when it is up for eviction. */
	bool walks = read_number(LRU_GEN_SWITCH) & LRU_GEN_WALK;

	check_hot_beside_loop(kind, 2, walks ? PERCENT(10) : PERCENT(50));
}

/* A program that runs now and then keeps its text beside a stream. */
static void text_survives_stream(enum kind kind)
{
	struct region text, stream;
	long resident = 0;

	group_enter(limited_group(LIMIT));
	text = region_create(kind, PERCENT(20), 0);
	stream = region_create(READ, 8 * LIMIT, 0);

	for (int run = 0; run < 4; run++) {
		region_flush_tlb(&text, PROT_READ | PROT_EXEC);
		region_touch(&text, 1);
		region_touch_range(&stream, run * 2 * LIMIT, 2 * LIMIT);
		resident += region_resident(&text);
	}
	expect_range("the text's mean resident size", resident / 4,
		     text.pages / 100 * 95, text.pages);
}

/* A set that is active, and has not been used since */
static struct region active_set(enum kind kind, long pages)
{
	struct region set = region_create(kind, pages, 0);

	/* A mapping is activated through read() too, and has no young entries then. */
	if (kind == MAPPED) {
		region_touch(&set, 1);
		must(!madvise(set.map, set.pages * page_size, MADV_COLD));
	}
	set.kind = READ;
	region_touch(&set, 2);
	set.kind = kind;
	return set;
}

/* Enter @group, and return a victim that was read @reads times and has only just left it. */
static struct region recent_victim(const char *group, enum kind kind, int reads)
{
	struct region stream, victim;

	/* The hand's first lap waits for the inactive list to turn over. */
	group_enter(group);
	keep_shadows(PERCENT(20));
	stream = region_create(READ, 2 * LIMIT, 0);
	region_touch(&stream, 1);
	region_destroy(&stream);

	victim = region_create(kind, PERCENT(6), 0);
	region_touch(&victim, reads);
	group_leave();
	region_evict(&victim, group);
	group_enter(group);
	stream = region_create(READ, PERCENT(8), 0);
	region_touch(&stream, 1);
	group_leave();
	region_evict(&stream, group);

	group_enter(group);
	return victim;
}

/*
 * Have a victim that was read @reads times come back soon, beside two active
 * sets, and then make room for a stream. Check how much of each set is left,
 * and return the idle one.
 */
static struct region check_challenge(enum kind victim_kind, int reads, enum kind set_kind,
				     long idle_min, long idle_max)
{
	struct region victim = recent_victim(limited_group(LIMIT), victim_kind, reads);
	struct region stream, idle, used;

	stream = region_create(READ, PERCENT(90), 0);
	used = active_set(set_kind, PERCENT(19));
	region_touch(&used, 1);
	idle = active_set(set_kind, PERCENT(19));
	region_touch_range(&stream, 0, PERCENT(16));
	region_touch(&victim, 1);
	region_touch_range(&stream, PERCENT(16), PERCENT(65));

	expect_range("the used set's resident size", region_resident(&used),
		     used.pages - SLACK, used.pages);
	expect_range("the idle set's resident size", region_resident(&idle), idle_min, idle_max);
	return idle;
}

/* A challenge takes the active pages that are idle, and leaves those in use. */
static void hand_takes_idle_only(enum kind kind)
{
	check_challenge(READ, 1, kind, 0, PERCENT(2));
}

/* A use is good for one lap: the hand spares a set, and takes it if it then stays idle. */
static void hand_forgets_old_use(enum kind kind)
{
	const long piece = LIMIT / 128;
	struct region old, stream;

	group_enter(limited_group(LIMIT));
	old = active_set(kind, PERCENT(19));
	region_touch(&old, 1);

	/* The second read activates. That keeps the hand moving, and the queue short at first. */
	stream = region_create(READ, 5 * LIMIT, 0);
	for (long first = 0; first < stream.pages; first += piece) {
		region_touch_range(&stream, first, piece);
		region_touch_range(&stream, first, piece);
		if (first == LIMIT + LIMIT / 8)
			expect_range("the old set's resident size after one lap",
				     region_resident(&old), old.pages - SLACK, old.pages);
	}
	expect_range("the old set's resident size", region_resident(&old), 0, SLACK);
}

/* One large request that the queue can meet is no reason for a second lap. */
static void hand_waits_for_long_queue(enum kind kind)
{
	const char *group = limited_group(LIMIT);
	struct region victim = recent_victim(group, READ, 1);
	struct region stream = region_create(READ, PERCENT(60), 0);
	struct region used = active_set(kind, PERCENT(25));

	region_touch(&used, 1);
	region_touch_range(&stream, 0, PERCENT(16));
	region_touch(&victim, 2);
	region_touch_range(&stream, PERCENT(16), PERCENT(44));
	region_touch(&victim, 1);
	group_leave();

	group_set(group, "memory.max",
		  cg_read_long(group, "memory.current") / page_size - PERCENT(22));
	expect_range("the used set's resident size", region_resident(&used),
		     used.pages - SLACK, used.pages);
}

/* For a mapped challenger, idle mapped pages only go after a trip through the queue. */
static void hand_queues_mappings(enum kind kind)
{
	struct region idle = check_challenge(kind, 1, kind, PERCENT(18), PERCENT(19));
	struct region stream = region_create(READ, LIMIT, 0);

	region_touch(&stream, 1);
	expect_range("the idle set's resident size", region_resident(&idle), 0, PERCENT(2));
}

/* The return of a workingset that was cut short is no reason to cut off more. */
static void thrashing_is_no_challenge(enum kind kind)
{
	check_challenge(kind, 2, kind, PERCENT(18), PERCENT(19));
}

/* A large folio that is sent in pieces has been used once. */
static void pieces_are_one_use(enum kind kind)
{
	const char *group = group_create(NULL, "sender");
	struct region file;

	group_enter(group);
	file = region_create(kind, PERCENT(50), LARGE);
	for (long page = 0; page < file.pages; page++)
		region_touch_range(&file, page, 1);
	group_leave();
	expect_range("active_file", group_pages(group, "active_file"), 0, SLACK);
}

/* lru_gen only acts on uses when it reclaims, and must not prefer such a folio then. */
static void pieces_are_not_kept(enum kind kind)
{
	struct region file, stream;

	group_enter(limited_group(LIMIT));
	file = region_create(kind, PERCENT(25), LARGE);
	for (long page = 0; page < file.pages; page++)
		region_touch_range(&file, page, 1);
	stream = region_create(READ, PERCENT(150), 0);
	region_touch(&stream, 1);
	expect_range("the file's resident size", region_resident(&file), 0, file.pages / 4);
}

/* Data that passes through two readers is not a workingset that thrashes. */
static void rereads_are_no_pressure(enum kind kind)
{
	const char *group = limited_group(LIMIT);
	struct region file;

	group_enter(group);
	file = region_create(kind, PERCENT(150), 0);
	for (long i = 0; i < 4 * 15; i++)
		for (int reader = 0; reader < 2; reader++)
			region_touch_range(&file, i % 15 * PERCENT(10), PERCENT(10));
	group_leave();
	expect_range("workingset_restore_file", group_stat(group, "workingset_restore_file"),
		     0, 4 * file.pages / 20);
}

/* Under lru_gen, one use of a mapping is enough for PG_workingset, but not for pressure. */
static void mapped_loop_is_no_pressure(enum kind kind)
{
	const char *group = limited_group(LIMIT);
	struct region loop;

	group_enter(group);
	loop = region_create(kind, PERCENT(115), 0);
	region_touch(&loop, 3);
	group_leave();

	expect_range("workingset_restore_file", group_stat(group, "workingset_restore_file"),
		     0, group_stat(group, "workingset_refault_file") / 2);
}

/* A stream in one cgroup leaves its sibling's workingset alone. */
static void stream_spares_sibling(enum kind kind)
{
	const char *parent = limited_group(LIMIT);
	const char *owner = group_create(parent, "hot");
	struct region hot;

	group_enter(owner);
	hot = region_create(kind, PERCENT(25), 0);
	region_touch(&hot, 6);
	stream_beside(&hot, parent, 4 * LIMIT);
	group_leave();
	expect_range("workingset_refault_file", group_stat(parent, "workingset_refault_file"),
		     0, hot.pages / 4);
}

/* Refaults in one cgroup get it the memory that its sibling no longer uses. */
static void refaults_challenge_sibling(enum kind kind)
{
	const char *parent = limited_group(LIMIT);
	struct region old, new;

	group_enter(group_create(parent, "old"));
	old = region_create(kind, PERCENT(70), 0);
	region_touch(&old, 3);
	group_enter(group_create(parent, "new"));
	new = region_create(kind, PERCENT(70), 0);
	/* The parent's sizes are statistics, and would take two seconds to show up. */
	region_touch(&new, 1);
	group_stat(parent, "file");
	expect_to_settle(&new, 7);
}

/* Compaction puts the pages that it moves at the head of their list. Evict those too. */
static void evict_stragglers(struct region *victim)
{
	struct region mapped = *victim;
	size_t size = victim->pages * page_size;

	mapped.map = mmap(NULL, size, PROT_READ, MAP_SHARED, victim->fd, 0);
	must(mapped.map != MAP_FAILED);
	must(!madvise(mapped.map, size, MADV_RANDOM));
	for (size_t at = 0; at < size; at += page_size)
		if (region_resident_range(&mapped, at / page_size, 1))
			must(!madvise(mapped.map + at, page_size, MADV_POPULATE_READ));
	region_pageout(&mapped);
	must(!munmap(mapped.map, size));
}

/* Fill memory until the victim is gone, and then evict @more. Return the highest SP. */
static long squeeze_system(struct scene *scene, long more)
{
	long total = read_meminfo("MemTotal"), whole = 0, gone = LONG_MAX;
	struct region stream;

	/* Global reclaim would pass over a cgroup that held nothing but the victim. */
	group_enter(scene->owner);
	stream = region_create(READ, 4 * total, LARGE);
	for (long first = 0; first + MIB(8) <= stream.pages; first += MIB(8)) {
		long evicted = read_vmstat("pgsteal_file") + read_vmstat("pgsteal_anon");
		long resident = region_resident(&scene->victim);

		if (!first || resident == scene->victim.pages)
			whole = evicted;
		if (resident && evicted - whole > MIB(64)) {
			evict_stragglers(&scene->victim);
			resident = 0;
		}
		if (!resident && gone == LONG_MAX)
			gone = evicted;
		if (evicted - more >= gone) {
			region_destroy(&stream);
			/* kswapd has gone on until now. */
			return read_vmstat("pgsteal_file") + read_vmstat("pgsteal_anon") - whole;
		}
		region_touch_range(&stream, first, MIB(8));
	}
	fail("the victim survives a stream of four times the size of memory");
}

void need_all_memory(void)
{
	if (sizeof(long) < 8 || read_meminfo("MemTotal") > MIB(8192))
		skip("needs a 64-bit process, and fills all memory, so at most 8 GiB");
	if (read_number(MIN_TTL))
		skip("filling memory could cause OOM kills, since min_ttl_ms is set");
}

/* Locks all memory but about @pages. MemFree leaves out the per-CPU lists. */
void lock_all_but(long pages)
{
	for (long excess; (excess = read_meminfo("MemAvailable") - pages) > MIB(2);) {
		size_t size = excess * page_size;
		void *area = mmap(NULL, size, PROT_READ | PROT_WRITE,
				  MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

		must(area != MAP_FAILED);
		madvise(area, size, MADV_HUGEPAGE);
		must(!mlock(area, size));
	}
}

static struct scene scene_evicted_globally(enum kind kind)
{
	struct scene scene;

	need_all_memory();
	/* Read ahead like the stream, so that lru_gen has both in one generation */
	scene_create(&scene, kind, VICTIM_PAGES, LARGE);
	return scene;
}

/* Global reclaim goes by the node's clock and lists: those of another cgroup count, */
static void global_reclaim_below(enum kind kind)
{
	struct scene scene = scene_evicted_globally(kind);
	long sp = squeeze_system(&scene, 0);

	if (2 * sp > read_meminfo("MemAvailable") / 2)
		skip("%ld pages went along with the victim, too many to outweigh", sp);
	build_lists(group_create(NULL, "other"), sp + MIB(8), sp + MIB(8));
	expect_verdict(&scene, true);
}

/* and so do its evictions. */
static void global_reclaim_above(enum kind kind)
{
	struct scene scene = scene_evicted_globally(kind);
	struct counters counters;

	squeeze_system(&scene, read_meminfo("MemTotal") / 2);
	build_lists(scene.top, MIB(8), MIB(8));
	counters = scene_refault(&scene);
	/* That much pressure can take some of the victim's shadows with it. */
	expect_range("workingset_refault_file", counters.n[REFAULT][true], SLACK + 1,
		     VICTIM_PAGES + SLACK);
	expect_counter(&scene, &counters, ACTIVATE, false);
}

/* lru_gen favors pages that are read() as soon as they arrive, so read these ahead. */
static void read_ahead(struct region *region, long first, long pages)
{
	for (long page = first; page < first + pages; page++)
		must(!readahead(region->fd, page * page_size, page_size));
}

/* Use @hot, and read the next twentieth of the limit of @stream */
static void stream_step(struct region *hot, struct region *stream, long *next)
{
	region_touch(hot, 1);
	must(*next + PERCENT(5) <= stream->pages);
	read_ahead(stream, *next, PERCENT(5));
	region_touch_range(stream, *next, PERCENT(5));
	*next += PERCENT(5);
}

/* The challenge that activated readahead raises does not take it before it is read. */
static void activated_readahead_survives(enum kind kind)
{
	const char *group = limited_group(LIMIT);
	struct region hot, stream, victim;
	long next = 0;

	group_enter(group);
	hot = region_create(SHMEM, PERCENT(16), 0);
	stream = region_create(READ, 4 * LIMIT, 0);
	victim = region_create(kind, PERCENT(5), 0);

	/* Shmem is active without page table walks, so that there is a list to fit in. */
	region_touch(&hot, 3);
	for (long first = 0; first < 2 * LIMIT; first += PERCENT(5)) {
		region_touch_range(&stream, first, PERCENT(5));
		region_touch(&hot, 1);
	}
	region_destroy(&stream);
	stream = region_create(READ, 4 * LIMIT, 0);

	read_ahead(&victim, 0, victim.pages);
	while (region_resident(&victim))
		stream_step(&hot, &stream, &next);

	read_ahead(&victim, 0, victim.pages);
	for (int i = 0; i < 5; i++)
		stream_step(&hot, &stream, &next);
	group_leave();

	expect_range("workingset_activate_file", group_stat(group, "workingset_activate_file"),
		     victim.pages - SLACK, LONG_MAX);
	expect_range("the readahead's resident size", region_resident(&victim),
		     victim.pages - SLACK, victim.pages);
}

/* An idle mapping that a stream has begun to evict, after a small one of its age */
struct idle_mappings {
	const char *group;
	struct region small, large, stream;
	long next;
};

/* Without page table walks, one use of a mapping is too little for PG_workingset. */
static void use_mapping(struct region *map)
{
	region_touch(map, 1);
	map->kind = READ;
	region_touch(map, 1);
	map->kind = MAPPED;
}

static struct idle_mappings idle_mappings(const char *name, long small_pages)
{
	struct idle_mappings maps = { .group = group_create(NULL, name) };

	group_set(maps.group, "memory.max", LIMIT);
	group_enter(maps.group);
	maps.small = region_create(MAPPED, small_pages, 0);
	maps.large = region_create(MAPPED, PERCENT(25), 0);
	maps.stream = region_create(READ, 12 * LIMIT, 0);

	use_mapping(&maps.small);
	use_mapping(&maps.large);
	while (region_resident(&maps.small) || region_resident(&maps.large) == maps.large.pages) {
		must(maps.next < 11 * LIMIT);
		region_touch_range(&maps.stream, maps.next, SLACK);
		maps.next += SLACK;
	}
	return maps;
}

/* How much of the large mapping outlasts the stream, if the small one comes back as @kind */
static long saved_by_refaults(const char *name, enum kind kind, long pages)
{
	struct idle_mappings maps = idle_mappings(name, pages);

	maps.small.kind = kind;
	region_touch(&maps.small, 1);
	region_touch_range(&maps.stream, maps.next, maps.large.pages);
	group_leave();
	return region_resident(&maps.large);
}

/* Thrashing page faults save 32 pages each. The PID controller needs BITS_PER_LONG of them. */
static void thrashing_saves_mappings(enum kind kind)
{
	expect_range("what 10 faults save", saved_by_refaults("few", kind, 10), 9 * 32, 11 * 32);
	expect_range("what 30 faults save", saved_by_refaults("more", kind, 30), 29 * 32, 31 * 32);
	expect_range("what 30 reads save", saved_by_refaults("reads", READ, 30), 0, SLACK);
}

/* They do not save them from memory.reclaim. */
static void credit_yields_to_request(enum kind kind)
{
	struct idle_mappings maps = idle_mappings("limited", 30);

	/* Make room, or reclaim for these faults would spend the credit. */
	group_set(maps.group, "memory.max", 2 * LIMIT);
	region_touch(&maps.small, 1);
	group_leave();
	group_reclaim(maps.group, maps.large.pages);
	expect_range("the idle mapping's resident size", region_resident(&maps.large), 0, SLACK);
}

const struct test reclaim_tests[] = {
	{ "new_set_replaces_stale", new_set_replaces_stale, ALL_KINDS },
	{ "new_set_replaces_stale_large", new_set_replaces_stale_large, ONLY(READ) },
	{ "new_set_replaces_promoted", new_set_replaces_promoted, FILE_KINDS },
	{ "promoted_goes_beside_anon", promoted_goes_beside_anon, FILE_KINDS },
	{ "promoted_goes_without_walks", promoted_goes_without_walks, ONLY(MAPPED),
	  .lru_gen_only = true },
	{ "cache_displaces_idle_anon", cache_displaces_idle_anon, ONLY(ANON) },
	{ "activations_turn_reclaim_to_anon", activations_turn_reclaim_to_anon, ONLY(READ),
	  .classic_only = true },
	{ "hot_set_survives_challenge", hot_set_survives_challenge, ONLY(MAPPED) },
	{ "hot_set_survives_restores", hot_set_survives_restores, ONLY(MAPPED),
	  .lru_gen_only = true },
	{ "text_survives_stream", text_survives_stream, ONLY(MAPPED) },
	{ "hand_takes_idle_only", hand_takes_idle_only, FILE_KINDS, .classic_only = true },
	{ "hand_forgets_old_use", hand_forgets_old_use, FILE_KINDS, .classic_only = true },
	{ "hand_waits_for_long_queue", hand_waits_for_long_queue, ONLY(READ),
	  .classic_only = true },
	{ "hand_queues_mappings", hand_queues_mappings, ONLY(MAPPED), .classic_only = true },
	{ "thrashing_is_no_challenge", thrashing_is_no_challenge, ONLY(READ),
	  .classic_only = true },
	{ "pieces_are_one_use", pieces_are_one_use, ONLY(READ), .classic_only = true },
	{ "pieces_are_not_kept", pieces_are_not_kept, ONLY(READ), .lru_gen_only = true },
	{ "rereads_are_no_pressure", rereads_are_no_pressure, ONLY(READ), .lru_gen_only = true },
	{ "mapped_loop_is_no_pressure", mapped_loop_is_no_pressure, ONLY(MAPPED),
	  .lru_gen_only = true },
	{ "stream_spares_sibling", stream_spares_sibling, ONLY(READ) },
	{ "refaults_challenge_sibling", refaults_challenge_sibling, ONLY(READ) },
	{ "global_reclaim_below", global_reclaim_below, ONLY(READ) },
	{ "global_reclaim_above", global_reclaim_above, ONLY(READ) },
	{ "activated_readahead_survives", activated_readahead_survives, ONLY(READ),
	  .lru_gen_only = true },
	{ "thrashing_saves_mappings", thrashing_saves_mappings, ONLY(MAPPED),
	  .lru_gen_only = true },
	{ "credit_yields_to_request", credit_yields_to_request, ONLY(MAPPED),
	  .lru_gen_only = true },
	{}
};
