/* SPDX-License-Identifier: GPL-2.0 */
#ifndef __SELFTESTS_WORKINGSET_H
#define __SELFTESTS_WORKINGSET_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "kselftest.h"
#include "cgroup_util.h"

/* All sizes are in pages. */
extern long page_size;
#define MIB(n)		((n) * ((1L << 20) / page_size))

/* What a region of memory is, and how it is accessed */
enum kind { READ, MAPPED, ANON, SHMEM, NR_KINDS };

#define ONLY(kind)	(1 << (kind))
#define FILE_KINDS	(ONLY(READ) | ONLY(MAPPED))
#define ALL_KINDS	(ONLY(NR_KINDS) - 1)

static inline bool is_file(enum kind kind)
{
	return kind == READ || kind == MAPPED;
}

/* test_workingset.c: each test runs in a process of its own, and passes by returning */

struct test {
	const char *name;
	void (*fn)(enum kind kind);
	int kinds;
	bool classic_only;
	bool lru_gen_only;
};

extern const struct test rule_tests[];
extern const struct test counter_tests[];
extern const struct test reclaim_tests[], report_tests[];
extern const struct test balance_tests[];
extern const char *test_dir;
extern bool lru_gen;

__noreturn __printf(1, 2) void fail(const char *fmt, ...);
__noreturn __printf(1, 2) void skip(const char *fmt, ...);
void expect_range(const char *what, long value, long min, long max);
bool switch_lru(bool to_lru_gen);

#define LRU_GEN_SWITCH	"/sys/kernel/mm/lru_gen/enabled"
#define LRU_GEN_CORE	1UL
#define LRU_GEN_WALK	2UL
#define MIN_TTL		"/sys/kernel/mm/lru_gen/min_ttl_ms"

/* For steps that only fail if the test cannot be carried out */
#define must(expr) do {							\
	if (!(expr))							\
		fail("%s:%d: %s: %m", __FILE__, __LINE__, #expr);	\
} while (0)

/* group.c: cgroups and statistics */

enum counter { REFAULT, ACTIVATE, RESTORE, NR_COUNTERS };

/* The second index is is_file() */
struct counters {
	long n[NR_COUNTERS][2];
};

extern const char * const counter_names[NR_COUNTERS][2];

void groups_init(void);
void groups_remove(void);
void groups_await_removal(const char *top, const char *unused);
void groups_exit(void);
bool have_groups(void);
const char *group_root(void);
const char *group_create(const char *parent, const char *name);
void group_enter(const char *group);
void group_leave(void);
void group_set(const char *group, const char *file, long pages);
void group_forbid_swap(const char *group);
void group_reclaim(const char *group, long pages);
long read_number(const char *path);
long group_stat(const char *group, const char *key);
long group_pages(const char *group, const char *key);
long read_vmstat(const char *key);
long read_meminfo(const char *key);
void counters_read(const char *group, struct counters *counters);
void counters_since(const char *group, struct counters *counters);
void need_swap(long pages);

/* region.c: memory to evict and to bring back */

struct region {
	enum kind kind;
	long pages;
	int fd;
	char *map;	/* NULL for READ: the kernel can tell a file that is mapped */
	bool filled;
};

struct file_stat {
	uint64_t cache, dirty, writeback, evicted, recently_evicted;
};

enum region_flags {
	FILLED = 1,	/* holds data, which every access checks; otherwise holes */
	LARGE = 2,	/* uses large folios */
};

struct region region_create(enum kind kind, long pages, int flags);
void region_destroy(struct region *region);
void region_touch_range(struct region *region, long first, long pages);
void region_touch(struct region *region, int times);
void region_flush_tlb(struct region *region, int prot);
struct file_stat region_cachestat(struct region *region, long first, long pages);
long region_resident_range(struct region *region, long first, long pages);
long region_resident(struct region *region);
void region_evict(struct region *region, const char *group);
void region_pageout(struct region *region);
void keep_shadows(long pages);

/* scene.c: a refault with a known SP and known list sizes */

#define VICTIM_PAGES	256
/* How far from a bound SP is put, to be clear of batching and of the victim's own size */
#define MARGIN		(2 * VICTIM_PAGES)
/* Pages that sit in per-CPU batches, or that the test's process uses */
#define SLACK		40

struct scene {
	const char *top;	/* reclaim happens here */
	const char *owner;	/* a child of @top that the victim is charged to */
	const char *reader;	/* where it is charged after scene_refault() */
	struct region victim;
};

void scene_create(struct scene *scene, enum kind kind, long pages, int flags);
struct scene scene_evicted(enum kind kind);
struct scene scene_evicted_hot(enum kind kind);
void evict_pages(const char *parent, const char *target, long pages, int flags);
void build_lists(const char *parent, long active, long inactive);
struct counters scene_refault(struct scene *scene);
void expect_counter(const struct scene *scene, const struct counters *counters,
		    enum counter counter, bool all);
void expect_verdict(struct scene *scene, bool activated);

/* reclaim.c: a cgroup under real pressure */

#define LIMIT		8192L
#define PERCENT(n)	(LIMIT * (n) / 100)

const char *limited_group(long limit);
void need_all_memory(void);
void lock_all_but(long pages);
void expect_to_settle(struct region *region, int max_passes);

#endif /* __SELFTESTS_WORKINGSET_H */
