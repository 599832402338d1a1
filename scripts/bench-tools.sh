#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# bench-tools.sh DIR: compile DIR/trace for the host, and put the guest's tools in DIR/root.
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

mkdir -p "$1/root/bench"
cp -r "$TOP"/qemu/bench/{measure,programs} "$1/root/bench"
gcc -O2 -Wall -Wextra -o "$1/trace" "$TOP"/scripts/trace/*.c -lz -lm
gcc -O2 -Wall -Wextra -o "$1/root/bench/replay" "$TOP/qemu/bench/replay.c" -pthread
