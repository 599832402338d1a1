#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Run the kernel's own tests of cgroups, cachestat, reclaim and swap on mainline and
# on the series, under each LRU. Fail if the series loses one. SUITES= picks some.
# A suite in which it does is run REPEATS= times in all, to compare the kernels' rates.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/lib/common.sh"
export VARIANT=${VARIANT-suites}
# shellcheck source=scripts/lib/variant.sh
. "$TOP/scripts/lib/variant.sh"

need_native_guest "the suites"
ALL="cgroup/test_memcontrol cgroup/test_kmem cgroup/test_zswap cachestat/test_cachestat
     mm/cow mm/mlock2-tests mm/mlock-random-test mm/on-fault-limit mm/process_madv
     mm/mrelease_test mm/split_huge_page_test mm/khugepaged mm/droppable"
SUITES=$(xargs <<<"${SUITES:-$ALL}")
for suite in $SUITES; do
	[[ " $(xargs <<<"$ALL") " == *" $suite "* ]] ||
		bad_input "SUITES=$suite: expected some of" "$(xargs <<<"$ALL")"
done
[[ ${REPEATS:=20} =~ ^[1-9][0-9]*$ ]] || bad_input "REPEATS=$REPEATS is not a number of runs"

"$TOP/scripts/lib/packages.sh" build boot suites
"$TOP/scripts/kernel/build.sh" "${SERIES:-on}" "$SCRATCH/series" kernel
SUITES=$SUITES "$TOP/scripts/kernel/build.sh" off "$SCRATCH/mainline" kernel suites
logs=$(new_out_dir suites)

# run KERNEL LRU SUITE...
run() {
	local kernel=$1 lru=$2 dir suite programs=()
	shift 2
	for suite; do
		programs+=(--program "$SCRATCH/mainline/suites/$suite")
	done
	dir=$(mktemp -d "$logs/$kernel-$lru-XXX")
	cat >"$dir/job" <<-EOF
		echo $([[ $lru == lru_gen ]] && echo y || echo n) >/sys/kernel/mm/lru_gen/enabled
		mkdir -p /dev/shm && mount -t tmpfs shm /dev/shm
		mkdir /etc && printf '%s:x:%s:0::/:/bin/sh\n' root 0 nobody 65534 >/etc/passwd
		for suite in $*; do
			echo "@ \$suite"
			[ \$suite = cgroup/test_zswap ] && on=Y || on=N
			echo \$on >/sys/module/zswap/parameters/enabled
			[ \$suite = mm/on-fault-limit ] && user=nobody || user=root
			su \$user -c "timeout 400 \${suite#*/}" || printf 'not '
			echo "ok 0 exit status"
		done
	EOF
	"$TOP/qemu/boot.sh" --memory 1536 --timeout "${TIMEOUT:-3600}" "${programs[@]}" \
		"$SCRATCH/$kernel/bzImage" "$dir/job" "$dir"
	# Some tests share a name, and some names have addresses or counts in them.
	awk -v lru="$lru" '$1 == "@" { suite = $2; print lru, suite }
		/^ok / && !/# SKIP/ { sub(/^ok [0-9]+ /, ""); gsub(/0x[0-9a-f]+/, "")
			print lru, suite, $0, "#" ++seen[suite, $0] }' "$dir/output" >"$dir/passed"
}

# run_both LRU SUITE...
run_both() {
	local other
	run mainline "$@" &
	other=$!
	run series "$@" &
	await "testing" $!
	wait "$other"
}

passes() { cat "$logs/$1"-*/passed; }
passed() { passes "$1" | sort -u; }
verdicts() { "$TOP/scripts/lib/pass-rates.sh" <(passes mainline) <(passes series); }

for lru in classic lru_gen; do
	say "Running the suites under $lru"
	# shellcheck disable=SC2086
	run_both "$lru" $SUITES

	# Some of these tests fail by chance on any kernel. Only failures of mainline excuse one.
	mapfile -t again < <(verdicts | awk -v lru="$lru" '$1 == "FAIL" && $2 == lru { print $3 }' | uniq)
	for ((round = 2; ${#again[@]} && round <= REPEATS; round++)); do
		say "Run $round of $REPEATS on both kernels: ${again[*]}"
		run_both "$lru" "${again[@]}"
	done
done

printf '\n%-36s%10s%10s\n' "Tests passed" mainline series
for lru in classic lru_gen; do
	for suite in $SUITES; do
		printf '%-36s%10s%10s\n' "$lru $suite" "$(passed mainline | grep -c "^$lru $suite ")" \
			"$(passed series | grep -c "^$lru $suite ")"
	done
done
echo "Logs: $logs"
verdicts | awk '{ count[$1]++ } $1 != "PASS"
END {
	print count["PASS"] + 0 " passed, " count["FAIL"] + 0 " failed"
	exit count["FAIL"] || !count["PASS"]
}'
