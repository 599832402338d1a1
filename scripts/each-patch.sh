#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Build the kernel after each patch, boot it, and run the selftests that the patch adds.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/lib/common.sh"

# What any kernel has to pass, with or without the model
always="refault_without_cgroup new_set_replaces_stale.anon"

"$TOP/scripts/lib/packages.sh" build boot
mkdir "$SCRATCH/root"
"$TOP/scripts/kernel/build.sh" on "$SCRATCH/root/tip" selftests
logs=$(new_out_dir each-patch)

count=0 failed=0
for patch in "$TOP"/patches/*.patch; do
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
	else
		echo "FAIL ${patch##*/}, see $logs/$count"
		((++failed))
	fi
done
echo "$((count - failed)) passed, $failed failed"
((!failed))
