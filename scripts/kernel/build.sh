#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# build.sh SERIES DIR [kernel] [selftests] [suites] [sparse] [package]
#
# Build what is named and leave it in DIR: bzImage, config and version for the
# kernel (arm64's Image goes by that name too), kselftest/ for the tests. See
# tree.sh for SERIES. A failed build exits with 125, which git bisect
# run skips.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/../lib/common.sh"
# shellcheck source=scripts/lib/variant.sh
. "$TOP/scripts/lib/variant.sh"
# shellcheck source=scripts/lib/tree.sh
. "$TOP/scripts/lib/tree.sh"

need_suitable_host
use_tree "$1"
obj=$CACHE/trees/$name/build${VARIANT:+-$VARIANT}
mkdir -p "$obj" "$2"
dest=$(realpath "$2")
shift 2
[[ -z $cross ]] || "$TOP/scripts/lib/packages.sh" "$arch"
FAIL_STATUS=125

target=()
[[ -z $cross ]] || target=(ARCH="$arch" CROSS_COMPILE="$cross")
# ccache's depend mode does not see .incbin, by which bzImage takes in the kernel. It
# would put in any earlier kernel of the same size, so assembly is not cached.
cc="\$(if \$(filter %.S,\$<),,ccache )${cross}gcc"
kmake() { make -s -C "$src" O="$obj" "${target[@]}" CC="$cc" LOCALVERSION= -j"$JOBS" "$@"; }

configure() {
	local fragments=() fragment
	for fragment in "$TOP"/configs/*.config; do
		[[ $fragment != */series.config ]] || grep -q WORKINGSET_KUNIT_TEST "$src/mm/Kconfig" ||
			continue
		fragments+=("$fragment")
	done
	[[ -z $VARIANT ]] || fragments+=("$TOP/configs/variants/$VARIANT.config")
	"$TOP/scripts/kernel/kconfig.sh" merge "${fragments[@]}" >"$SCRATCH/wanted"

	{ cat "$SCRATCH/wanted"; sed -n '/^VERSION/,/^NAME/p' "$src/Makefile"; } >"$SCRATCH/stamp"
	if ! cmp -s "$SCRATCH/stamp" "$obj/.configured"; then
		rm -f "$obj/.configured"
		step "Configuring the $name kernel" kmake tinyconfig
		(cd "$obj" && "$src/scripts/kconfig/merge_config.sh" -m .config "$SCRATCH/wanted" >/dev/null)
	fi
	kmake olddefconfig
	"$TOP/scripts/kernel/kconfig.sh" check "$obj/.config" <"$SCRATCH/wanted"
	cp "$SCRATCH/stamp" "$obj/.configured"
}

build_kernel() {
	configure
	step "Building the $name kernel${VARIANT:+ ($VARIANT)}" kmake "${image##*/}"
	cp "$obj/$image" "$dest/bzImage"
	cp "$obj/.config" "$dest/config"
	cp "$obj/include/config/kernel.release" "$dest/version"
	code_digest "$src" "$base" >"$dest/patches"
}

build_selftests() {
	step "Building the selftests" make -s -C "$src/tools/testing/selftests" O="$obj" \
		"${target[@]}" ${cross:+USERLDFLAGS=-static} TARGETS=workingset FORCE_TARGETS=1 \
		USERCFLAGS=-Werror INSTALL_PATH="$SCRATCH/kselftest" install
	cp -a "$SCRATCH/kselftest" "$dest/"
}

# The kernel's own test programs that SUITES names, as DIR/suites/NAME
build_suites() {
	local suite out
	kmake headers
	for suite in $SUITES; do
		out=$obj/kselftest/${suite%/*}
		mkdir -p "$out"
		step "Building $suite" make -s -C "$src/tools/testing/selftests/${suite%/*}" OUTPUT="$out" \
			KHDR_INCLUDES="-isystem $obj/usr/include" "$out/${suite#*/}"
		install -D "$out/${suite#*/}" "$dest/suites/$suite"
	done
}

# Leaves the kernel's Debian package in DIR/image.deb.
build_package() {
	configure
	step "Building the package" kmake bindeb-pkg
	mv "$obj"/../linux-image-*.deb "$dest/image.deb"
	rm -f "$obj"/../linux-*.{deb,buildinfo,changes}
}

# Leaves sparse's findings, without their line numbers, in DIR/sparse.log.
build_sparse() {
	local object objects=()
	configure
	for object in "${OBJECTS[@]}"; do
		[[ ! -e $src/${object%.o}.c ]] || objects+=("$object")
	done
	if ! kmake C=2 CF="$(sparse_flags)" "${objects[@]}" >"$SCRATCH/log" 2>&1 ||
		grep -q 'sparse is not available\|too many errors' "$SCRATCH/log"; then
		cat "$SCRATCH/log" >&2
		die "sparse cannot check the $name tree"
	fi
	findings <"$SCRATCH/log" >"$dest/sparse.log"
}

for what; do
	"build_$what"
done
