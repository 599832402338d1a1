#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Build the kernel after each patch, boot it, and run the selftests that the patch adds.
# FIRST= is the number of the patch to begin with.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/lib/common.sh"

# What any kernel has to pass, with or without the model
always="refault_without_cgroup new_set_replaces_stale.anon"

patches=("$TOP"/patches/*.patch)
if [[ ! ${FIRST:=1} =~ ^[1-9][0-9]{0,3}$ ]] || ((FIRST > ${#patches[@]})); then
	bad_input "FIRST=$FIRST: expected a number from 1 to ${#patches[@]}"
fi

"$TOP/scripts/lib/packages.sh" build boot
mkdir "$SCRATCH/root"
"$TOP/scripts/kernel/build.sh" on "$SCRATCH/root/tip" selftests
logs=$(new_out_dir each-patch)

count=$((FIRST - 1)) passed=0 failed=0
for patch in "${patches[@]:count}"; do
	"$TOP/scripts/kernel/build.sh" $((++count)) "$SCRATCH" kernel
	if grep -q '^+++ b/tools/testing/selftests/workingset/' "$patch"; then
		"$TOP/scripts/kernel/build.sh" "$count" "$SCRATCH/root" selftests
	fi
	added=$(sed -En 's/^\+\t\{ "([a-z_]+)", \1,.*/.\1./p' "$patch" | xargs)
	echo "/tip/kselftest/workingset/test_workingset $always || exit" >"$SCRATCH/job"
	[[ -z $added ]] || echo "exec /kselftest/workingset/test_workingset $added" >>"$SCRATCH/job"
	if "$TOP/qemu/boot.sh" --memory 1792 --root "$SCRATCH/root" \
		"$SCRATCH/bzImage" "$SCRATCH/job" "$logs/$count"; then
		echo "ok ${patch##*/}"
		((++passed))
	else
		echo "FAIL ${patch##*/}, see $logs/$count"
		((++failed))
	fi
done
echo "$passed passed, $failed failed"
((!failed))
