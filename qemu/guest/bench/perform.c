// SPDX-License-Identifier: GPL-2.0
/*
 * perform -c AREA...: create the files of a job in the current directory.
 * perform [OPTION...] STEPS AREA...: take the job's steps.
 *
 *   -g PAGES	first lock all free memory but this much
 *   -i		interleave memory over two nodes
 *   -p FILE	read FILE, a memory.stat, every POLL_INTERVAL steps
 *   -s GROUP	start a sibling process in the cgroup GROUP
 *
 * STEPS is an array of struct step, as scripts/bench/steps.py writes it. An
 * AREA is KIND:NAME:KIB:PIECES, where KIND is one of:
 *
 *   file	a file on disk
 *   files	a directory of PIECES files, each opened for every access
 *   log	a file that starts out empty
 *   map	a file that is mapped,
 *   text	or mapped for execution
 *   anon	anonymous memory
 */
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/mempolicy.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "util.h"

#define MAX_AREAS	16
#define MAX_TRANSFER	(256 * PAGE)
#define POLL_INTERVAL	16

enum verb { READ, SEND, WRITE, TOUCH, STORE, SYNC, PHASE, SWITCH };

struct step {
	uint16_t verb;
	uint16_t area;
	uint32_t length;
	uint64_t offset;
};

struct area {
	char kind[8], name[64];
	size_t size, pieces;
	int fd;
	char *memory;
};

static struct area areas[MAX_AREAS];
static int nr_areas, null;
static char *buffer;
/* The two processes take turns: each waits on its own pipe and wakes the other's. */
static int wait_fd = -1, wake_fd = -1, poll_fd = -1;

static bool is(const struct area *area, const char *kind)
{
	return !strcmp(area->kind, kind);
}

static void parse_area(struct area *area, const char *text)
{
	if (sscanf(text, "%7[a-z]:%63[^:]:%zu:%zu", area->kind, area->name, &area->size,
		   &area->pieces) != 4 || !area->size || !area->pieces)
		errx(2, "'%s' is not an area", text);
	area->size <<= 10;
}

static int open_piece(const struct area *area, size_t piece, int flags)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%zu", area->name, piece);
	return must_open(path, flags);
}

/* Holes and unwritten extents would be read without I/O. */
static void fill_and_close(int fd, size_t size)
{
	while (size) {
		ssize_t done = write(fd, buffer, size < MAX_TRANSFER ? size : MAX_TRANSFER);

		if (done <= 0)
			err(1, "cannot fill a file");
		size -= done;
	}
	close(fd);
}

/* Jobs share the files that none of them writes. */
static void create_area(const struct area *area)
{
	int flags = O_WRONLY | O_CREAT | O_DIRECT;

	if (is(area, "log")) {
		close(must_open(area->name, flags | O_TRUNC));
	} else if (is(area, "anon") || !access(area->name, F_OK)) {
		return;
	} else if (is(area, "files")) {
		if (mkdir(area->name, 0755))
			err(1, "%s", area->name);
		for (size_t i = 0; i < area->pieces; i++)
			fill_and_close(open_piece(area, i, flags), area->size / area->pieces);
	} else {
		fill_and_close(must_open(area->name, flags), area->size);
	}
}

static void open_area(struct area *area)
{
	if (is(area, "anon")) {
		area->memory = must_map(area->size, PROT_READ | PROT_WRITE, MAP_PRIVATE, -1);
		return;
	}
	area->fd = must_open(area->name, is(area, "log") ? O_RDWR : O_RDONLY);
	if (is(area, "map"))
		area->memory = must_map(area->size, PROT_READ, MAP_SHARED, area->fd);
	else if (is(area, "text"))
		area->memory = must_map(area->size, PROT_READ | PROT_EXEC, MAP_PRIVATE, area->fd);
}

static ssize_t read_piece(const struct area *area, const struct step *step)
{
	int fd = open_piece(area, step->offset / step->length, O_RDONLY);
	ssize_t done = read(fd, buffer, step->length);

	close(fd);
	return done;
}

static void access_area(const struct step *step)
{
	const struct area *area = &areas[step->area];
	ssize_t done = step->length;
	off_t pos = step->offset;

	if (step->area >= nr_areas || step->offset + step->length > area->size)
		errx(2, "a step lies outside the areas");

	switch (step->verb) {
	case READ:
		if (is(area, "files"))
			done = read_piece(area, step);
		else
			done = pread(area->fd, buffer, step->length, pos);
		break;
	case SEND:
		done = sendfile(null, area->fd, &pos, step->length);
		break;
	case WRITE:
		done = pwrite(area->fd, buffer, step->length, pos);
		break;
	case TOUCH:
		touch(area->memory + pos, step->length);
		break;
	case STORE:
		/* Swap does not write pages of zeroes. */
		for (size_t offset = 0; offset < step->length; offset += PAGE)
			area->memory[pos + offset] = 1;
		break;
	case SYNC:
		done = fdatasync(area->fd);
		break;
	default:
		errx(2, "%u is not a verb", step->verb);
	}
	if (done != step->length)
		err(1, "%s at %ju", area->name, (uintmax_t)step->offset);
}

static void wait_for_turn(void)
{
	char byte;

	if (read(wait_fd, &byte, 1) != 1)
		errx(1, "the other process is gone");
}

static void end_turn(void)
{
	if (write(wake_fd, "", 1) != 1)
		err(1, "cannot wake the other process");
}

/* Returns the pages that this process accessed. */
static size_t take_steps(const struct step *steps, size_t nr, bool my_turn)
{
	size_t bytes = 0;

	for (const struct step *step = steps; step < steps + nr; step++) {
		if (step->verb == SWITCH) {
			if (my_turn)
				end_turn();
			else
				wait_for_turn();
			my_turn = !my_turn;
		} else if (my_turn && step->verb == PHASE) {
			checkpoint("phase");
		} else if (my_turn) {
			if (poll_fd >= 0 && (step - steps) % POLL_INTERVAL == 0)
				read_number(poll_fd, "", 0);
			access_area(step);
			bytes += step->length;
		}
	}
	return bytes / PAGE;
}

/* The sibling keeps its memory until it gets one last turn. */
static void start_sibling(const char *group, const struct step *steps, size_t nr)
{
	int to_sibling[2], from_sibling[2];
	char path[PATH_MAX];
	pid_t pid;

	if (pipe(to_sibling) || pipe(from_sibling))
		err(1, "cannot make a pipe");
	pid = fork();
	if (pid < 0)
		err(1, "cannot start the sibling");
	wait_fd = pid ? from_sibling[0] : to_sibling[0];
	wake_fd = pid ? to_sibling[1] : from_sibling[1];
	close(pid ? from_sibling[1] : to_sibling[1]);
	if (pid)
		return;

	snprintf(path, sizeof(path), "%s/cgroup.procs", group);
	if (write(must_open(path, O_WRONLY), "0", 1) != 1)
		err(1, "%s", path);
	printf("@sibling_accesses %zu\n", take_steps(steps, nr, false));
	wait_for_turn();
	exit(0);
}

static void stop_sibling(void)
{
	int status;

	end_turn();
	if (wait(&status) < 0 || status)
		errx(1, "the sibling failed");
}

static void interleave(void)
{
	unsigned long nodes = 0x3;

	if (syscall(SYS_set_mempolicy, MPOL_INTERLEAVE, &nodes, sizeof(nodes) * CHAR_BIT))
		err(1, "cannot set the memory policy");
}

static void perform(const char *path, const char *sibling, size_t global_pages)
{
	int fd = must_open(path, O_RDONLY);
	size_t size = lseek(fd, 0, SEEK_END), nr = size / sizeof(struct step);
	/* Mapped, so that the steps are not charged to the job */
	const struct step *steps = must_map(size, PROT_READ, MAP_SHARED, fd);

	null = must_open("/dev/null", O_WRONLY);
	for (int i = 0; i < nr_areas; i++)
		open_area(&areas[i]);
	if (sibling)
		start_sibling(sibling, steps, nr);
	if (global_pages)
		lock_all_but(global_pages);

	take_steps(steps, nr, true);
	checkpoint("end");
	if (sibling)
		stop_sibling();
}

int main(int argc, char **argv)
{
	const char *steps = NULL, *sibling = NULL;
	size_t global_pages = 0;
	bool create = false;
	int opt;

	while ((opt = getopt(argc, argv, "cg:ip:s:")) != -1) {
		switch (opt) {
		case 'c':
			create = true;
			break;
		case 'g':
			global_pages = atol(optarg);
			break;
		case 'i':
			interleave();
			break;
		case 'p':
			poll_fd = must_open(optarg, O_RDONLY);
			break;
		case 's':
			sibling = optarg;
			break;
		default:
			return 2;
		}
	}
	if (!create)
		steps = argv[optind++];
	if (optind >= argc || argc - optind > MAX_AREAS)
		errx(2, "bad arguments; see the top of perform.c");
	while (optind < argc)
		parse_area(&areas[nr_areas++], argv[optind++]);
	buffer = must_map(MAX_TRANSFER, PROT_READ | PROT_WRITE, MAP_PRIVATE, -1);

	if (create)
		for (int i = 0; i < nr_areas; i++)
			create_area(&areas[i]);
	else
		perform(steps, sibling, global_pages);
	return 0;
}
