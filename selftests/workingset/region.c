// SPDX-License-Identifier: GPL-2.0
/* Regions of file, anon or shmem memory that can be used, evicted and inspected */
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/sendfile.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "workingset.h"

#ifndef __NR_cachestat
#define __NR_cachestat	451
#endif

/* Reclaim has to wait for swap writes, which can be slow. */
#define EVICT_TRIES	500
#define EVICT_PAUSE_US	10000

static size_t bytes(long pages)
{
	return (size_t)pages * page_size;
}

/* Never zero, since swap does not write pages of zeroes */
static long marker(long page)
{
	return page + 1;
}

static int open_file(void)
{
	struct statfs fs;
	char *path;
	int fd;

	must(!statfs(test_dir, &fs));
	if (fs.f_type == TMPFS_MAGIC || fs.f_type == RAMFS_MAGIC || !fs.f_blocks)
		skip("%s is not on a disk, see -d", test_dir);

	must(asprintf(&path, "%s/workingset.XXXXXX", test_dir) > 0);
	fd = mkstemp(path);
	if (fd < 0)
		skip("cannot create a file in %s, see -d: %m", test_dir);
	must(!unlink(path));
	free(path);
	return fd;
}

static char *map_aligned(size_t size, size_t align, int flags, int fd)
{
	char *area = mmap(NULL, size + align, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	if (area == MAP_FAILED)
		skip("needs %zu MiB of address space", size >> 20);
	area = mmap((void *)roundup((uintptr_t)area, align), size, PROT_READ | PROT_WRITE,
		    flags | MAP_FIXED, fd, 0);
	must(area != MAP_FAILED);
	return area;
}

static void fill(struct region *region)
{
	for (long page = 0; page < region->pages; page++) {
		long value = marker(page);

		if (region->kind == ANON)
			*(long *)(region->map + bytes(page)) = value;
		else
			must(pwrite(region->fd, &value, sizeof(value), bytes(page)) > 0);
	}

	/* Unlike reclaim, this leaves no shadows. */
	if (is_file(region->kind)) {
		must(!fsync(region->fd));
		must(!posix_fadvise(region->fd, 0, 0, POSIX_FADV_DONTNEED));
	}
}

/* A file region starts out of memory. Anon and shmem are always filled. */
struct region region_create(enum kind kind, long pages, int flags)
{
	/* Enough for a PMD-sized folio */
	size_t align = flags & LARGE ? 32 << 20 : page_size;
	struct region region = {
		.kind = kind,
		.pages = pages,
		.fd = -1,
		.filled = (flags & FILLED) || !is_file(kind),
	};

	if (!is_file(kind))
		need_swap(pages);

	if (kind == ANON) {
		region.map = map_aligned(bytes(pages), align, MAP_PRIVATE | MAP_ANONYMOUS, -1);
	} else {
		region.fd = kind == SHMEM ? memfd_create("workingset", 0) : open_file();
		must(region.fd >= 0);
		must(!ftruncate(region.fd, bytes(pages)));
		if (kind != READ)
			region.map = map_aligned(bytes(pages), align, MAP_SHARED, region.fd);
	}

	if (kind == READ) {
		/* read() then brings in just what it is asked for, in single pages. */
		if (!(flags & LARGE))
			must(!posix_fadvise(region.fd, 0, 0, POSIX_FADV_RANDOM));
	} else if (!(flags & LARGE)) {
		madvise(region.map, bytes(pages), MADV_NOHUGEPAGE);
	} else if (madvise(region.map, bytes(pages), MADV_HUGEPAGE)) {
		skip("needs transparent huge pages");
	}

	if (region.filled)
		fill(&region);
	return region;
}

void region_destroy(struct region *region)
{
	if (region->map)
		must(!munmap(region->map, bytes(region->pages)));
	if (region->fd >= 0)
		must(!close(region->fd));
}

/* Access pages like read() does, but without the cost of copying them */
static void send_to_null(struct region *region, long first, long pages)
{
	off_t pos = bytes(first), end = pos + bytes(pages);
	static int null;

	if (!null)
		null = open("/dev/null", O_WRONLY);
	while (pos < end)
		must(sendfile(null, region->fd, &pos, MIN(end - pos, 1 << 30)) > 0);
}

void region_touch_range(struct region *region, long first, long pages)
{
	if (region->kind == READ && !region->filled) {
		send_to_null(region, first, pages);
		return;
	}

	for (long page = first; page < first + pages; page++) {
		long value;

		if (region->kind == READ || region->kind == SHMEM)
			must(pread(region->fd, &value, sizeof(value), bytes(page)) > 0);
		else
			value = *(long *)(region->map + bytes(page));

		if (value != (region->filled ? marker(page) : 0))
			fail("page %ld holds %#lx", page, value);
	}
}

void region_touch(struct region *region, int times)
{
	while (times--)
		region_touch_range(region, 0, region->pages);
}

/* Reclaim clears accessed bits without a flush, and a TLB hit does not set them again. */
void region_flush_tlb(struct region *region, int prot)
{
	must(!mprotect(region->map, bytes(region->pages), PROT_NONE));
	if (mprotect(region->map, bytes(region->pages), prot)) {
		must(errno == EACCES);
		skip("%s does not allow execution, see -d", test_dir);
	}
}

struct file_stat region_cachestat(struct region *region, long first, long pages)
{
	uint64_t range[2] = { (uint64_t)first * page_size, (uint64_t)pages * page_size };
	struct file_stat stat;
	long err = syscall(__NR_cachestat, region->fd, range, &stat, 0);

	if (err && syscall(__NR_cachestat, -1, NULL, NULL, 0) && errno != EBADF)
		skip("needs cachestat()");
	must(!err);
	return stat;
}

/* Counts the swap cache too. It only flushes statistics if the periodic flush is late. */
long region_resident_range(struct region *region, long first, long pages)
{
	unsigned char vec[1024];
	long resident = 0;

	if (!region->map)
		return region_cachestat(region, first, pages).cache;

	for (long done = 0; done < pages; done += sizeof(vec)) {
		long nr = MIN(pages - done, sizeof(vec));

		must(!mincore(region->map + bytes(first + done), bytes(nr), vec));
		while (nr--)
			resident += vec[nr] & 1;
	}
	return resident;
}

long region_resident(struct region *region)
{
	return region_resident_range(region, 0, region->pages);
}

/* Reclaim from @group until all of @region is gone */
void region_evict(struct region *region, const char *group)
{
	long left, before = -1;

	for (int tries = 0; (left = region_resident(region)); tries++) {
		if (tries == EVICT_TRIES)
			fail("%ld of %ld pages cannot be evicted", left, region->pages);
		if (left == before)
			usleep(EVICT_PAUSE_US);
		before = left;
		group_reclaim(group, left);
	}
}

/* Evict a MAPPED region without the help of a cgroup */
void region_pageout(struct region *region)
{
	for (int tries = 0; region_resident(region); tries++) {
		if (tries == EVICT_TRIES)
			fail("MADV_PAGEOUT does not evict the region");
		must(!madvise(region->map, bytes(region->pages), MADV_PAGEOUT));
	}
}

/*
 * A cgroup may keep shadow nodes in proportion to its pages, so an emptied one
 * loses them. Locked pages count for that, but not as active or inactive.
 */
void keep_shadows(long pages)
{
	must(mmap(NULL, bytes(pages / 4 + 64), PROT_READ | PROT_WRITE,
		  MAP_PRIVATE | MAP_ANONYMOUS | MAP_LOCKED, -1, 0) != MAP_FAILED);
}
