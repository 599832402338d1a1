#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Run the selftests on other kernels and machines. BOOTS= picks some by name.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/lib/common.sh"

unset VARIANT NODES
run=$TOP/scripts/run.sh
no_cgroup="refault_without_cgroup shadows_survive"

# STRICT=1 where the machine has all that the tests need
boot_i386() {
	local status=0
	VARIANT=i386 "$run" || status=$?
	VARIANT=i386 "$TOP/scripts/kunit.sh" && return $status
}
boot_arm64() { VARIANT=arm64 STRICT=1 "$run"; }
boot_numa() { NODES=2 boot_debug; }
boot_debug() { VARIANT=debug TIMEOUT=${TIMEOUT:-3600} "$run"; }
boot_nomemcg() { VARIANT=nomemcg STRICT=1 TESTS=$no_cgroup "$run"; }
boot_nocgroup() { APPEND=cgroup_disable=memory STRICT=1 TESTS=$no_cgroup "$run"; }
boot_nokmem() { APPEND=cgroup.memory=nokmem STRICT=1 TESTS=shadows_survive "$run"; }
boot_tracepoint() { VARIANT=debug "$TOP/qemu/run-check.sh" tracepoint; }
boot_lru_gen() { "$TOP/qemu/run-check.sh" lru_gen_interface; }
boot_zones() { "$TOP/qemu/run-check.sh" zones --memory 1024 --append kernelcore=128M; }

all=$(compgen -A function boot_ | cut -d_ -f2- | xargs)
for name in ${BOOTS:=$all}; do
	[[ " $all " == *" $name "* ]] || bad_input "BOOTS=$name: expected some of $all"
done

failed=() passed=0
for name in $BOOTS; do
	echo "== $name"
	"boot_$name" &
	if wait $!; then ((++passed)); else failed+=("$name"); fi
done
echo
((!${#failed[@]})) || echo "FAIL ${failed[*]}"
echo "$passed passed, ${#failed[@]} failed"
((!${#failed[@]}))
