#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Break the series in each of the ways in mutants.txt, and expect its test to fail.
# The same tests have to pass on the series as it is. MUTANTS= picks some by name.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/lib/common.sh"

# run_check NAME:CHECK LOGDIR SERIES: one check of those that boots.sh runs for NAME.
# A mutant may fail the others too, but the series itself has to pass them all.
run_check() {
	mkdir -p "$2"
	if BOOTS=${1%%:*} OUT=$2 SERIES=$3 "$TOP/scripts/boots.sh" >"$2/summary" 2>&1 ||
		[[ $3 != on ]]; then
		find "$2" -name output -exec sed -En "s/^# ((not )?ok [0-9]+ ${1#*:})/\1/p" {} +
	fi >"$2/verdicts"
}

# run_test TEST[@KERNEL_ARG...] LOGDIR SERIES: SERIES is the last kernel built.
# Leaves LOGDIR/verdicts.
run_test() {
	local words options
	if [[ $1 == boots:* ]]; then
		run_check "${1#boots:}" "$2" "$3"
		return
	fi
	IFS=@ read -ra words <<<"$1"

	if [[ ${words[0]} == kunit:* ]]; then
		options=(--append kunit.enable=1 --taint $((1 << 18)))
		echo "cat /sys/kernel/debug/kunit/workingset/results"
	else
		options=(--memory 1792 --root "$SCRATCH/root")
		echo "/kselftest/workingset/test_workingset ${words[0]} || true"
	fi >"$SCRATCH/job"
	"$TOP/qemu/boot.sh" "${options[@]}" --append "${words[*]:1}" \
		"$SCRATCH/bzImage" "$SCRATCH/job" "$2"
	sed -En '/# SKIP/d; s/^ *((not )?ok [0-9]+ )/\1/p' "$2/output" |
		{ grep -F "${words[0]#kunit:}" || true; } >"$2/verdicts"
}

names=()
declare -A tests files edits commits
while read -r name test file edit; do
	[[ $name && $name != \#* ]] || continue
	[[ $edit && ! ${tests[$name]:-} ]] ||
		bad_input "mutants.txt: $name needs a name of its own, a test, a file and an edit"
	names+=("$name")
	tests[$name]=$test files[$name]=$file edits[$name]=$edit
done <"$TOP/scripts/mutants.txt"

read -ra chosen <<<"${MUTANTS:-${names[*]}}"
for name in "${chosen[@]}"; do
	[[ ${tests[$name]:-} ]] || bad_input "MUTANTS=$name: expected some of ${names[*]}"
done

"$TOP/scripts/lib/packages.sh" build boot
base=$("$TOP/scripts/kernel/source.sh")
tip=$("$TOP/scripts/kernel/apply.sh" "$base")
for name in "${chosen[@]}"; do
	commits[$name]=$("$TOP/scripts/kernel/mutate.sh" "$tip" "${files[$name]}" "${edits[$name]}")
done

"$TOP/scripts/kernel/build-with-selftests.sh" on "$SCRATCH"
logs=$(new_out_dir mutants)

broken=0
for name in "${chosen[@]}"; do
	test=${tests[$name]}
	dir=$logs/control/${test//\//_}
	[[ ! -e $dir ]] || continue
	run_test "$test" "$dir" on

	if [[ -s $dir/verdicts ]] && ! grep -q '^not ok' "$dir/verdicts"; then
		echo "ok control: $test passes"
	else
		echo "FAIL control: $test does not pass on the series itself"
		((++broken))
	fi
done
((!broken)) || die "a test that does not pass says nothing about a mutant. The logs are in $logs"

caught=0 missed=0
for name in "${chosen[@]}"; do
	test=${tests[$name]}
	"$TOP/scripts/kernel/build.sh" "commit:${commits[$name]}" "$SCRATCH" kernel
	run_test "$test" "$logs/$name" "commit:${commits[$name]}"

	if failures=$(grep -c '^not ok' "$logs/$name/verdicts"); then
		echo "ok $name: $failures of $test failed"
		((++caught))
	else
		echo "FAIL $name: $test does not fail"
		((++missed))
	fi
done

echo "$caught passed, $missed failed"
((caught && !missed))
