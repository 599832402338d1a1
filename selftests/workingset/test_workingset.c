// SPDX-License-Identifier: GPL-2.0
/*
 * Runs the workingset tests under the classic LRU and under lru_gen.
 * Documentation/mm/workingset.rst describes the behaviour that they check.
 *
 * They need root, cgroup2 with the memory controller, swap, and a disk-backed
 * working directory, and skip where one is missing. The settings that they change
 * and the cgroup tree are put back at exit, also after a fatal signal.
 */
#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "workingset.h"

/*
 * A cgroup may keep shadow nodes in proportion to its pages on their NUMA node.
 * So those that the slab allocator takes from another node are lost at once.
 */
#define REMOTE_SLABS	"/sys/kernel/slab/radix_tree_node/remote_node_defrag_ratio"

#define REASON_SIZE	256
#define NR_LRUS		2

static const char * const lru_names[] = { "classic", "lru_gen" };
static const char * const kind_names[NR_KINDS] = { "read", "mapped", "anon", "shmem" };
static const struct test * const suites[] = {
	rule_tests,
	counter_tests,
	reclaim_tests,
	report_tests,
	balance_tests,
};

long page_size;
const char *test_dir = ".";
bool lru_gen;

/* Why a test failed or was skipped; shared with its process */
static char *reason;
static char saved_switch[32];
static const char *only_lru;
static char **filters;
static pid_t test_pid;
static sig_atomic_t interrupted;

static __noreturn void end_test(int status, const char *fmt, va_list args)
{
	vsnprintf(reason, REASON_SIZE, fmt, args);
	fflush(stdout);
	_exit(status);
}

void fail(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	end_test(KSFT_FAIL, fmt, args);
}

void skip(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	end_test(KSFT_SKIP, fmt, args);
}

void expect_range(const char *what, long value, long min, long max)
{
	if (value < min || value > max)
		fail("%s is %ld, expected %ld to %ld", what, value, min, max);
}

bool switch_lru(bool to_lru_gen)
{
	unsigned long caps = strtoul(saved_switch, NULL, 0);
	char buf[32];

	lru_gen = to_lru_gen;
	if (!*saved_switch)
		return !to_lru_gen;

	/* Keep the machine's choice of features if it runs lru_gen anyway */
	if (to_lru_gen && !(caps & LRU_GEN_CORE))
		strcpy(buf, "y");
	else
		snprintf(buf, sizeof(buf), "%#lx", to_lru_gen ? caps : 0);

	return write_text(LRU_GEN_SWITCH, buf, strlen(buf)) > 0;
}

static void interrupt(int signal)
{
	interrupted = signal;
	if (test_pid > 0)
		kill(test_pid, SIGKILL);
}

static __noreturn void test_process(const struct test *test, enum kind kind)
{
	cpu_set_t cpu;

	if (geteuid())
		skip("needs root");
	if (!switch_lru(lru_gen))
		skip("cannot switch to %s", lru_names[lru_gen]);

	/* One CPU's batches are less noise, and the lists are per node. */
	CPU_ZERO(&cpu);
	CPU_SET(sched_getcpu(), &cpu);
	must(!sched_setaffinity(0, sizeof(cpu), &cpu));
	/* The test's own pages must not refault. */
	must(!mlockall(MCL_CURRENT));

	test->fn(kind);
	fflush(stdout);
	_exit(KSFT_PASS);
}

static void run_test(const char *name, const struct test *test, enum kind kind)
{
	int status;

	*reason = '\0';
	fflush(stdout);
	test_pid = fork();
	if (!test_pid)
		test_process(test, kind);

	if (test_pid < 0 || waitpid(test_pid, &status, 0) < 0) {
		snprintf(reason, REASON_SIZE, "cannot run the test: %m");
		status = KSFT_FAIL;
	} else if (WIFSIGNALED(status)) {
		snprintf(reason, REASON_SIZE, "%s", strsignal(WTERMSIG(status)));
		status = KSFT_FAIL;
	} else {
		status = WEXITSTATUS(status);
	}
	test_pid = 0;
	groups_remove();

	if (status == KSFT_FAIL)
		ksft_print_msg("%s\n", reason);
	ksft_test_result_code(status, name, status == KSFT_SKIP ? "%s" : NULL, reason);
}

static bool selected(const char *name)
{
	if (only_lru && strcmp(only_lru, lru_names[lru_gen]))
		return false;
	for (char **filter = filters; *filter; filter++)
		if (strstr(name, *filter))
			return true;
	return !*filters;
}

/* Return the number of selected tests for the current LRU, and run them if @run */
static int walk_tests(bool run)
{
	char name[128];
	int count = 0;

	for (int i = 0; i < ARRAY_SIZE(suites); i++) {
		for (const struct test *test = suites[i]; test->name; test++) {
			for (int kind = 0; kind < NR_KINDS && !interrupted; kind++) {
				snprintf(name, sizeof(name), "%s.%s.%s", lru_names[lru_gen],
					 test->name, kind_names[kind]);
				if (!(test->kinds & ONLY(kind)) || !selected(name) ||
				    (lru_gen ? test->classic_only : test->lru_gen_only))
					continue;
				count++;
				if (run)
					run_test(name, test, kind);
			}
		}
	}
	return count;
}

static void run_lru(void)
{
	long nodereclaim = read_vmstat("workingset_nodereclaim");
	struct counters seen;

	counters_read(NULL, &seen);
	if (!walk_tests(true))
		return;
	counters_since(NULL, &seen);

	for (int i = 0; i < NR_COUNTERS; i++)
		for (int file = 0; file < 2; file++)
			ksft_print_msg("%s saw %s %ld\n", lru_names[lru_gen],
				       counter_names[i][file], seen.n[i][file]);
	ksft_print_msg("%s saw workingset_nodereclaim %ld\n", lru_names[lru_gen],
		       read_vmstat("workingset_nodereclaim") - nodereclaim);
}

int main(int argc, char **argv)
{
	const int signals[] = { SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM };
	char saved_remote_slabs[32] = "";
	int opt, plan = 0;

	while ((opt = getopt(argc, argv, "d:l:h")) != -1) {
		switch (opt) {
		case 'd':
			test_dir = optarg;
			break;
		case 'l':
			only_lru = optarg;
			break;
		default:
			printf("usage: %s [-d DIR] [-l classic|lru_gen] [NAME...]\n", argv[0]);
			puts("Runs the tests whose names contain a NAME, with their files in DIR.");
			return opt == 'h' ? KSFT_PASS : KSFT_FAIL;
		}
	}
	filters = argv + optind;
	page_size = sysconf(_SC_PAGESIZE);

	ksft_print_header();
	reason = mmap(NULL, REASON_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (reason == MAP_FAILED)
		ksft_exit_fail_perror("mmap");

	for (int lru = 0; lru < NR_LRUS; lru++) {
		lru_gen = lru;
		plan += walk_tests(false);
	}
	if (!plan)
		ksft_exit_skip("no test has such a name\n");
	ksft_set_plan(plan);

	for (int i = 0; i < ARRAY_SIZE(signals); i++)
		signal(signals[i], interrupt);
	read_text(LRU_GEN_SWITCH, saved_switch, sizeof(saved_switch));
	if (read_text(REMOTE_SLABS, saved_remote_slabs, sizeof(saved_remote_slabs)) > 0)
		write_text(REMOTE_SLABS, "0", 1);
	groups_init();

	for (int lru = 0; lru < NR_LRUS; lru++) {
		lru_gen = lru;
		run_lru();
	}

	groups_exit();
	if (*saved_remote_slabs)
		write_text(REMOTE_SLABS, saved_remote_slabs, strlen(saved_remote_slabs));
	if (*saved_switch)
		write_text(LRU_GEN_SWITCH, saved_switch, strlen(saved_switch));

	if (interrupted)
		ksft_exit_fail_msg("%s\n", strsignal(interrupted));
	if (ksft_get_xskip_cnt() == plan) {
		ksft_print_cnts();
		return KSFT_SKIP;
	}
	ksft_finished();
}
