# SPDX-License-Identifier: GPL-2.0
# A table of contents. The variables reach the scripts through the environment.

.DEFAULT_GOAL := help
.PHONY: help run test kunit lint mutants each-patch matrix boots stress suites flushes
.PHONY: package docs shell bench sensitivity record fidelity compare tables work export mail clean

help: ## List the targets and variables
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 12; echo; sed -n 's/^#: //p' Makefile

run: ## Fetch Linux, apply the series, build, boot and run the selftests under both LRUs
	@scripts/run.sh

test: ## All that CI checks: run, kunit, lint, docs, the scripts' tests, and a little of boots, stress, matrix, fidelity and bench. A skip or a missing gain fails
	@scripts/test.sh

kunit: ## Run the series' KUnit tests
	@scripts/kunit.sh

lint: ## Run the linters, and check the readable copies and the saved runs against patches/
	@scripts/lint.sh

mutants: ## Break the kernel in one way after another, and see a test catch each
	@scripts/mutants.sh

each-patch: ## Build and boot the kernel after every patch
	@scripts/each-patch.sh

matrix: ## Compile the changed files in many configurations, with W=1 and sparse
	@scripts/matrix.sh

boots: ## Run the selftests on i386, arm64, NUMA, a debug kernel and without cgroups; check the tracepoint, lru_gen's interface and reclaim for low zones
	@scripts/boots.sh

stress: ## Ten minutes of everything at once on a debug kernel; VARIANT=kcsan for races
	@scripts/stress.sh

suites: ## Run the kernel's cgroup, cachestat and mm tests on mainline and on the series
	@scripts/suites.sh

flushes: ## Count the flushes of memcg statistics that 50 thrashing cgroups cause, on 1 and 32 CPUs
	@scripts/flushes.sh

package: ## Install the bindeb-pkg image in a Debian guest, and run the selftests under its systemd
	@scripts/package.sh

docs: ## Build the series' pages with the kernel's Sphinx, and check its kernel-doc
	@scripts/docs.sh

shell: ## Get a prompt in the guest
	@scripts/shell.sh

bench: ## Compare the pages read by mainline and by the series; fails on a loss of over 5%
	@scripts/bench.sh run

sensitivity: ## Halve and double each constant of the balance; fails if a geomean moves by 3%
	@scripts/bench.sh sensitivity

record: ## Record a job's page cache accesses on this machine, for make bench TRACE=
	@scripts/record.sh

# COMMAND is the shell's to expand.
record: override export COMMAND := $(value COMMAND)

fidelity: ## Record ripgrep and SQLite in the guest, and see how close the replays come
	@scripts/fidelity.sh

compare: ## Print the table and draw the plots for saved runs: RUNS="baseline.json other.json"
	@scripts/bench.sh compare

tables: ## Rewrite the tables and plots in the manual and the cover letters from Documentation/results
	@scripts/bench.sh tables

work: ## Set up a kernel tree with the series as commits, for editing
	@scripts/work.sh

export: ## Write that tree's commits to patches/, and update the readable copies
	@scripts/export.sh

mail: ## Write the series as mail, and print the command that sends it
	@scripts/mail.sh

clean: ## Remove the cached builds. Sources, the work tree and saved runs stay
	@scripts/clean.sh

#: KERNEL=     a Linux 7.3 git tree, tarball or git URL[#ref], or debian:SUITE
#:             (default: Debian's package)
#: DEBIAN_MIRROR=, DEBIAN_KEYRING=, KERNEL_MIRROR=
#:             where the default comes from: see Documentation/development.md
#: SERIES=     on (default), off, the number of patches to apply, model (all but
#:             those that save reads), or work (the tree of make work)
#: VARIANT=    another kernel config or architecture, from configs/variants
#: NODES=      NUMA nodes in the guest, 1 or 2, for VARIANT=debug
#: LRU=        classic or lru_gen (default: both)
#: TESTS=      run: only the selftests whose names contain one of these words
#: TIMEOUT=    seconds that a guest may run
#: APPEND=     more arguments for the guest's kernel
#: ACCEL=      kvm or tcg (default: kvm if it works)
#: JOBS=       parallel compilers, and benchmark guests (default: all CPUs)
#: CACHE=      sources and builds (default: ~/.cache/linux-workingset)
#: OUT=        logs and saved runs (default: out)
#: SET=, WORKLOADS=, MEMORY=, SETTING=, REPEATS=, TRACE=, TRACES=, BLOCKS=, BASELINE=, GAINS=, SEED=
#:             bench: see Documentation/benchmark.md
#: COMMAND=, CGROUP=, DURATION=, RECORDING=, BUFFER=, FORMAT=, ACCESSES=, READAHEAD=, SIZE=
#:             record, bench TRACE= and fidelity: see Documentation/your-workload.md
#: MATRIX=, BOOTS=, DURATION=, SUITES=, REPEATS=, MUTANTS=, CONSTANTS=, FIRST=
#:             parts of the longer checks: see Documentation/testing.md
#: FORCE=      export: 1 overwrites patches that have changed since make work
#: PART=, RFC=, VERSION=, SIGNOFF=
#:             mail: see Documentation/sending.md
