// SPDX-License-Identifier: GPL-2.0
/* The tests' cgroups, and the statistics of those and of the system */
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "workingset.h"

const char * const counter_names[NR_COUNTERS][2] = {
	[REFAULT] = { "workingset_refault_anon", "workingset_refault_file" },
	[ACTIVATE] = { "workingset_activate_anon", "workingset_activate_file" },
	[RESTORE] = { "workingset_restore_anon", "workingset_restore_file" },
};

static char root[PATH_MAX];
/* Everything that a test creates is below this one. NULL without memcg. */
static char *base;
static bool enabled_controller;

void groups_init(void)
{
	if (cg_find_unified_root(root, sizeof(root), NULL))
		return;

	if (cg_read_strstr(root, "cgroup.subtree_control", "memory")) {
		if (cg_write(root, "cgroup.subtree_control", "+memory"))
			return;
		enabled_controller = true;
	}
	base = cg_name_indexed(root, "workingset_test", getpid());
}

static int remove_one(const char *path, const struct stat *st, int type, struct FTW *ftw)
{
	return type == FTW_DP ? cg_destroy(path) : 0;
}

void groups_remove(void)
{
	if (base)
		nftw(base, remove_one, 8, FTW_DEPTH | FTW_PHYS);
}

/*
 * A cgroup goes offline, and loses its ID, some time after rmdir(). User space only sees
 * when it is freed, which may be never. So remove one more, the @unused only child of
 * @top, and wait for that: nothing can pin it.
 */
void groups_await_removal(const char *top, const char *unused)
{
	must(!rmdir(unused));
	for (int i = 0; cg_read_key_long(top, "cgroup.stat", "nr_dying_subsys_memory ") > 0; i++) {
		if (i == 3000)
			fail("a removed cgroup is still there after 30 seconds");
		usleep(10000);
	}
}

void groups_exit(void)
{
	if (enabled_controller)
		cg_write(root, "cgroup.subtree_control", "-memory");
}

bool have_groups(void)
{
	return base;
}

const char *group_root(void)
{
	if (!have_groups())
		skip("needs cgroup2 with the memory controller");
	return root;
}

/* A NULL @parent means the top of the test's tree. */
const char *group_create(const char *parent, const char *name)
{
	static int serial;
	char *group;

	if (!parent) {
		group_root();
		parent = base;
		if (access(base, F_OK))
			must(!cg_create(base));
	}
	must(!cg_write(parent, "cgroup.subtree_control", "+memory"));
	group = cg_name_indexed(parent, name, serial++);
	must(group && !cg_create(group));
	return group;
}

void group_enter(const char *group)
{
	must(!cg_enter_current(group));
}

/*
 * Go where nothing is measured, and bring the statistics of all cgroups up to
 * date, for the test and for the kernel alike.
 *
 * Reading memory.stat only flushes them after MEMCG_CHARGE_BATCH updates per
 * CPU, so make that many. Updates stop counting towards the root at the first
 * cgroup that is due for a flush, which is why each level gets a round.
 */
void group_leave(void)
{
	size_t size = 64 * sysconf(_SC_NPROCESSORS_ONLN) * page_size;
	static const char *outside;

	if (!outside)
		outside = group_create(NULL, "outside");
	group_enter(outside);

	for (int level = 0; level < 3; level++) {
		void *churn = mmap(NULL, size, PROT_READ | PROT_WRITE,
				   MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);

		must(churn != MAP_FAILED && !munmap(churn, size));
		group_stat(outside, "anon");
		group_stat(base, "anon");
	}
	group_stat(root, "anon");
}

void group_set(const char *group, const char *file, long pages)
{
	char bytes[32];

	snprintf(bytes, sizeof(bytes), "%lld", (long long)pages * page_size);
	must(!cg_write(group, file, bytes));
}

/* Whether a cgroup can swap changes reclaim, even if it has just a stray anon page or two. */
void group_forbid_swap(const char *group)
{
	/* A kernel without swap has no such file. */
	if (read_meminfo("SwapTotal"))
		group_set(group, "memory.swap.max", 0);
}

/* May fall short. Does not depend on the machine's swappiness. */
void group_reclaim(const char *group, long pages)
{
	char request[64];

	snprintf(request, sizeof(request), "%lld swappiness=60", (long long)pages * page_size);
	cg_write(group, "memory.reclaim", request);
}

/* 0 if there is no such file */
long read_number(const char *path)
{
	char buf[32];

	return read_text(path, buf, sizeof(buf)) > 0 ? strtol(buf, NULL, 0) : 0;
}

/* Unlike cg_read_key_long(), match whole keys in a file of any size. -1 if absent. */
static long read_key(const char *path, const char *key)
{
	size_t len = strlen(key);
	FILE *file = fopen(path, "r");
	long value = -1;
	char line[256];

	if (!file)
		return -1;
	while (value < 0 && fgets(line, sizeof(line), file))
		if (!strncmp(line, key, len) && (line[len] == ' ' || line[len] == ':'))
			value = atol(line + len + 1);
	fclose(file);
	return value;
}

long group_stat(const char *group, const char *key)
{
	char *path = cg_control(group, "memory.stat");
	long value = read_key(path, key);

	if (value < 0)
		fail("%s has no %s", path, key);
	free(path);
	return value;
}

long group_pages(const char *group, const char *key)
{
	return group_stat(group, key) / page_size;
}

long read_vmstat(const char *key)
{
	write_text("/proc/sys/vm/stat_refresh", "1", 1);
	return read_key("/proc/vmstat", key);
}

long read_meminfo(const char *key)
{
	return read_key("/proc/meminfo", key) / (page_size / 1024);
}

/* From @group's memory.stat, or from /proc/vmstat if that is NULL */
void counters_read(const char *group, struct counters *counters)
{
	for (int i = 0; i < NR_COUNTERS; i++) {
		for (int file = 0; file < 2; file++) {
			const char *key = counter_names[i][file];

			counters->n[i][file] = group ? group_stat(group, key) : read_vmstat(key);
		}
	}
}

/* Turn an earlier reading into the increase since then */
void counters_since(const char *group, struct counters *counters)
{
	struct counters now;

	counters_read(group, &now);
	for (int i = 0; i < NR_COUNTERS; i++)
		for (int file = 0; file < 2; file++)
			counters->n[i][file] = now.n[i][file] - counters->n[i][file];
}

void need_swap(long pages)
{
	if (read_meminfo("SwapFree") < pages)
		skip("needs %ld MiB of free swap", pages / MIB(1) + 1);
}
