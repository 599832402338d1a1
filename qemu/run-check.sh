#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# run-check.sh NAME [OPTION...]: run the script qemu/guest/checks/NAME on the kernel that
# SERIES names. The options are boot.sh's.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/../scripts/lib/common.sh"

"$TOP/scripts/kernel/build-with-selftests.sh" "${SERIES:-on}" "$SCRATCH"
logs=$(new_out_dir check)/$1
status=0
"$TOP/qemu/boot.sh" --memory 256 --timeout "${TIMEOUT:-600}" --root "$SCRATCH/root" "${@:2}" \
	"$SCRATCH/bzImage" "$TOP/qemu/guest/checks/$1" "$logs" || status=$?
echo "Logs: $logs"
STRICT=1 "$TOP/scripts/lib/ktap-summary.sh" "$status" "$logs"
