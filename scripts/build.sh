#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# build.sh SERIES DIR [kernel] [selftests] [sparse]
#
# Build what is named and leave it in DIR: bzImage, config and version for the
# kernel, kselftest/ for the tests. SERIES is on, off, work, a number of patches
# or commit:ID. A failed build exits with 125, which git bisect run skips.
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

series=$1 dest=$2
shift 2
total=$(find "$TOP/patches" -name '*.patch' | wc -l)

case $series in
on | off | commit:*) ;;
work) [[ -e $WORK/.git ]] || bad_input "SERIES=work needs a work tree: run 'make work' first" ;;
*)
	if ! [[ $series =~ ^[1-9][0-9]{0,3}$ ]] || ((series > total)); then
		bad_input "SERIES=$series: expected on, off, work or a number of patches from 1 to $total"
	fi
	;;
esac
[[ ${JOBS:=$(nproc)} =~ ^[1-9][0-9]*$ ]] || bad_input "JOBS=$JOBS is not a positive number"

"$TOP/scripts/packages.sh" build
name=series
if [[ $series == work ]]; then
	name=work base=work-base
else
	base=$("$TOP/scripts/source.sh")
	case $series in
	off) name=base commit=$base ;;
	on) commit=$("$TOP/scripts/apply.sh" "$base") ;;
	commit:*) commit=${series#commit:} ;;
	*) commit=$("$TOP/scripts/apply.sh" "$base" "$series") ;;
	esac
fi

lock "$name"
src=$CACHE/trees/$name/src
obj=$CACHE/trees/$name/build
[[ $name == work ]] || step "Checking out the $name tree" checkout_tree "$name" "$commit"
mkdir -p "$obj" "$dest"
dest=$(realpath "$dest")

# All trees have the same shape, so relative paths let them share the ccache.
export CCACHE_DIR=$CACHE/ccache CCACHE_BASEDIR=$CACHE/trees CCACHE_NOHASHDIR=1
FAIL_STATUS=125

kmake() { make -s -C "$src" O="$obj" CC="ccache gcc" LOCALVERSION= -j"$JOBS" "$@"; }

configure() {
	local fragments=() fragment
	for fragment in "$TOP"/configs/*.config; do
		[[ $fragment != */series.config ]] || grep -q WORKINGSET_KUNIT_TEST "$src/mm/Kconfig" ||
			continue
		fragments+=("$fragment")
	done
	"$TOP/scripts/kconfig.sh" merge "${fragments[@]}" >"$SCRATCH/wanted"

	{ cat "$SCRATCH/wanted"; sed -n '/^VERSION/,/^NAME/p' "$src/Makefile"; } >"$SCRATCH/stamp"
	if ! cmp -s "$SCRATCH/stamp" "$obj/.configured"; then
		rm -f "$obj/.configured"
		step "Configuring the $name kernel" kmake tinyconfig
		(cd "$obj" && "$src/scripts/kconfig/merge_config.sh" -m .config "$SCRATCH/wanted" >/dev/null)
	fi
	kmake olddefconfig
	"$TOP/scripts/kconfig.sh" check "$obj/.config" <"$SCRATCH/wanted"
	cp "$SCRATCH/stamp" "$obj/.configured"
}

build_kernel() {
	configure
	step "Building the $name kernel" kmake bzImage
	cp "$obj/arch/x86/boot/bzImage" "$dest/bzImage"
	cp "$obj/.config" "$dest/config"
	cp "$obj/include/config/kernel.release" "$dest/version"
	# Names the kernel code that the series changes, whatever its changelogs and tests say
	kgit -C "$src" diff "$base" -- mm include ':!mm/tests' | git patch-id --stable |
		cut -c-12 >"$dest/patches"
}

build_selftests() {
	step "Building the selftests" make -s -C "$src/tools/testing/selftests" O="$obj" \
		TARGETS=workingset FORCE_TARGETS=1 USERCFLAGS=-Werror INSTALL_PATH="$SCRATCH/kselftest" install
	cp -a "$SCRATCH/kselftest" "$dest/"
}

# Leaves sparse's findings, without their line numbers, in DIR/sparse.log.
build_sparse() {
	local flags=
	configure
	# Debian's sparse predates this keyword. The stand-in only makes it stricter.
	[[ $("$src/scripts/checker-valid.sh" sparse) == 1 ]] || flags=-D__typeof_unqual__=__typeof__
	if ! kmake C=2 CF="$flags" mm/{workingset,vmscan,folio,filemap}.o >"$SCRATCH/log" 2>&1 ||
		grep -q 'sparse is not available\|too many errors' "$SCRATCH/log"; then
		cat "$SCRATCH/log" >&2
		die "sparse cannot check the $name tree"
	fi
	sed -En "s|^$src/||; s/:[0-9]+:[0-9]+: (warning|error)/: \1/p" "$SCRATCH/log" |
		sort -u >"$dest/sparse.log"
}

for what; do
	"build_$what"
done
