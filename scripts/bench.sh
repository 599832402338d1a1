#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# bench.sh run|sensitivity|compare|tables [--check]: build the benchmark's tools and start its driver.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/lib/common.sh"
# shellcheck source=scripts/lib/variant.sh
. "$TOP/scripts/lib/variant.sh"

if [[ $1 == run || $1 == sensitivity ]]; then
	need_native_guest "the benchmark"
	"$TOP/scripts/lib/packages.sh" build boot bench
	"$TOP/scripts/bench/tools.sh" "$SCRATCH"
else
	"$TOP/scripts/lib/packages.sh" bench
fi
# Debian's own Python is the one that sees its matplotlib. Waiting lets traps run.
SCRATCH=$SCRATCH PYTHONPATH=$TOP/scripts PYTHONUTF8=1 /usr/bin/python3 -B -m bench "$@" &
wait $!
