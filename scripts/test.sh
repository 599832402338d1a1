#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Everything that CI checks. The last line adds up the tests of all stages.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/lib/common.sh"

unset VARIANT NODES SERIES LRU TESTS SET WORKLOADS MEMORY SETTING REPEATS TRACE BLOCKS BASELINE
unset FORMAT ACCESSES READAHEAD
cd "$TOP"
passed=0 failed=0

# A stage that does not count its tests is one test.
stage() {
	local name=$1 status=0 good=0 bad=0
	echo "== $name"
	shift
	"$@" > >(tee "$SCRATCH/stage") &
	wait $! || status=$?
	sleep 0.2
	[[ ! $(tail -n 1 "$SCRATCH/stage") =~ ([0-9]+)\ passed ]] || good=${BASH_REMATCH[1]}
	[[ ! $(tail -n 1 "$SCRATCH/stage") =~ ([0-9]+)\ failed ]] || bad=${BASH_REMATCH[1]}
	((good + bad || status)) || good=1
	((bad || !status)) || bad=1
	((!bad)) || { echo "Stage failed: $name"; grep -E '^(FAIL|SKIP)' "$SCRATCH/stage" || true; } >>"$SCRATCH/failures"
	passed=$((passed + good)) failed=$((failed + bad))
}

# Without a kernel every stage would fail, slowly and in the same way.
scripts/lib/packages.sh build boot bench lint test mail docs stress fidelity
scripts/kernel/build.sh on "$SCRATCH" kernel

stage "Selftests" env STRICT=1 scripts/run.sh
stage "KUnit" env STRICT=1 scripts/kunit.sh
stage "Without cgroups, lru_gen's interface, and zones" env BOOTS="nocgroup nokmem lru_gen zones" scripts/boots.sh
stage "Stress" env STRICT=1 VARIANT= DURATION=45 scripts/stress.sh
stage "Other configurations" env MATRIX="allno i386" scripts/matrix.sh
stage "Sphinx and kernel-doc" scripts/docs.sh
stage "Linters" scripts/lint.sh
stage "The scripts' tests" /usr/bin/python3 -B -m pytest -q -p no:cacheprovider scripts/tests
stage "Record and replay" env SIZE=small SERIES=off LRU=classic REPEATS=1 scripts/fidelity.sh
stage "Benchmark" env SET=smoke REPEATS=1 GAINS=1 scripts/bench.sh run

echo
((!failed)) || cat "$SCRATCH/failures"
echo "$passed passed, $failed failed"
((!failed))
