# SPDX-License-Identifier: GPL-2.0
# A table of contents. The variables reach the scripts through the environment.

.DEFAULT_GOAL := help
.PHONY: help run test kunit lint mutants each-patch shell bench compare work export clean

help: ## List the targets and variables
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 12; echo; sed -n 's/^#: //p' Makefile

run: ## Fetch Linux, apply the series, build, boot and run the selftests under both LRUs
	@scripts/run.sh

test: ## All that CI checks: lint, the scripts' tests, kunit, run and a short benchmark
	@scripts/test.sh

kunit: ## Run the series' KUnit tests
	@scripts/kunit.sh

lint: ## Run the linters, and check the readable copies against patches/
	@scripts/lint.sh

mutants: ## Break the kernel in one way after another, and see a test catch each
	@scripts/mutants.sh

each-patch: ## Build and boot the kernel after every patch
	@scripts/each-patch.sh

shell: ## Get a prompt in the guest
	@scripts/shell.sh

bench: ## Compare the pages read by mainline and by the series; fails on a loss of over 5%
	@scripts/bench.sh run

compare: ## Print the table and draw the plots for saved runs: RUNS="baseline.json other.json"
	@scripts/bench.sh compare

work: ## Set up a kernel tree with the series as commits, for editing
	@scripts/work.sh

export: ## Write that tree's commits to patches/, and update the readable copies
	@scripts/export.sh

clean: ## Remove the cached builds. Sources, the work tree and saved runs stay
	@scripts/clean.sh

#: KERNEL=     a Linux 7.3 git tree, tarball or git URL[#ref] (default: Debian's package)
#: SERIES=     on (default), off, work, or the number of patches to apply
#: LRU=        classic or lru_gen (default: both)
#: TESTS=      run: only the selftests whose names contain one of these words
#: TIMEOUT=    seconds that a guest may run
#: APPEND=     more arguments for the guest's kernel
#: ACCEL=      kvm or tcg (default: kvm if it works)
#: JOBS=       parallel compilers, and benchmark guests (default: all CPUs)
#: CACHE=      sources and builds (default: ~/.cache/linux-workingset)
#: OUT=        logs and saved runs (default: out)
#: SET=, WORKLOADS=, MEMORY=, SETTING=, REPEATS=, TRACE=, TRACES=, BLOCKS=, BASELINE=
#:             bench: see Documentation/benchmark.md
