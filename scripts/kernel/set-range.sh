#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# set-range.sh NAME: print how many patches come before that set of
# patches/sets.txt, and how many there are up to its end.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/../lib/common.sh"

subjects=()
for patch in "$TOP"/patches/*.patch; do
	subjects+=("$(git mailinfo /dev/null /dev/null <"$patch" | sed -n 's/^Subject: //p')")
done

names=() range=()
while read -r name subject; do
	[[ $name && $name != \#* ]] || continue
	names+=("$name")
	# Not a pipeline, which would fail if grep left before printf was done
	line=$(grep -nxFm 1 -- "$subject" < <(printf '%s\n' "${subjects[@]}")) ||
		bad_input "patches/sets.txt: no patch has the subject '$subject'"
	[[ $name != "$1" && ${#range[@]} != 1 ]] || range+=($((${line%%:*} - 1)))
done <"$TOP/patches/sets.txt"

((${#range[@]})) || bad_input "there is no set '$1': expected one of ${names[*]}"
echo "${range[0]} ${range[1]:-${#subjects[@]}}"
