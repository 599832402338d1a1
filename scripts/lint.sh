#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Run the linters and type checkers on the series and on this repository.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/lib/common.sh"

"$TOP/scripts/lib/packages.sh" build bench lint
cd "$TOP"
# checkpatch runs python3, and needs the modules of Debian's own.
PATH=/usr/bin:$PATH

mapfile -t shell < <(grep -rlE '^#!/bin/(ba|busybox )?sh|^# shellcheck shell' .ci scripts qemu)
step "shellcheck" shellcheck -x "${shell[@]}"
step "flake8" /usr/bin/python3 -m flake8 scripts
step "mypy" /usr/bin/python3 -m mypy --strict --ignore-missing-imports \
	--cache-dir "$CACHE/mypy" scripts/bench
# The line that starts a patch's hunk is cut off in the middle of a word.
step "codespell" codespell --ignore-words-list=damon,uptodate --skip='*.json' --ignore-regex='^@@ .*' \
	README.md Makefile Documentation configs patches qemu scripts
step "Readable copies" scripts/export.sh --check
step "Tables" scripts/bench.sh tables --check

! grep -E '^(Signed-off|Reviewed|Tested|Acked)-by:' patches/* ||
	die "whoever sends the series adds these tags, on a copy"
! grep -L '^Assisted-by: LLM' patches/*.patch | grep . || die "these patches lack 'Assisted-by: LLM'"
! grep -E '^  make bench SERIES=[0-9]' patches/*.patch |
	grep -vE '^patches/0*([0-9]+)-[^:]*:  make bench SERIES=\1 ' ||
	die "these changelogs measure another patch than their own"

scripts/kernel/build.sh off "$SCRATCH/base" sparse
scripts/kernel/build.sh on "$SCRATCH/series" sparse
src=$CACHE/trees/series/src
lock series

say "Mutants"
while read -r name _ file edit; do
	[[ $name && $name != \#* ]] || continue
	[[ $(sed "$edit" "$src/$file") != "$(<"$src/$file")" ]] ||
		die "mutants.txt: $name no longer changes $file"
done <scripts/mutants.txt

# The sender signs off, MAINTAINERS does cover the new files, and the base has no history.
checkpatch=("$src/scripts/checkpatch.pl" --root "$src" --quiet --strict --no-signoff
	--ignore "FILE_PATH_CHANGES,UNKNOWN_COMMIT_ID")
# Inside a git checkout it would take the patches for source files, and leave a cache file.
cp patches/*.patch "$SCRATCH"
# The usual layout of a TRACE_EVENT() draws two of the strict checks.
mkdir "$SCRATCH/events"
grep -l '^+TRACE_EVENT' "$SCRATCH"/*.patch | xargs mv -t "$SCRATCH/events"
step "checkpatch on the trace event" env -C "$SCRATCH" "${checkpatch[@]}" \
	--ignore OPEN_ENDED_LINE,PARENTHESIS_ALIGNMENT "$SCRATCH"/events/*.patch
step "checkpatch on the series" env -C "$SCRATCH" "${checkpatch[@]}" "$SCRATCH"/*.patch
step "checkpatch on the benchmark" env -C "$SCRATCH" "${checkpatch[@]}" \
	--ignore PREFER_KERNEL_TYPES,PREFER_DEFINED_ATTRIBUTE_MACRO,CAMELCASE \
	--file "$TOP"/{scripts,qemu/guest}/*/*.[ch]
sparse=(sparse -Wsparse-error -gcc-base-dir "$(gcc -print-file-name=)"
	-multiarch-dir "$(gcc -print-multiarch)")
step "sparse on the trace tool" "${sparse[@]}" scripts/trace/*.c
step "sparse on the replayer" "${sparse[@]}" qemu/guest/bench/{replay,util}.c
step "sparse on the jobs' performer" "${sparse[@]}" qemu/guest/bench/perform.c
step "sparse on the recorder" "${sparse[@]}" scripts/record/*.c
step "sparse on the replayer of files" "${sparse[@]}" qemu/guest/workload/*.c
step "sparse on the stress test" "${sparse[@]}" qemu/guest/stress/churn.c
say "sparse on the series"
! comm -13 "$SCRATCH"/{base,series}/sparse.log | grep . || die "sparse finds these only with the series"
