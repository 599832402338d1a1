#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# mutate.sh COMMIT FILE SED: print a commit that is COMMIT with this edit.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/../lib/common.sh"

blob=$(kgit -C "$REPO" show "$1:$2" | sed "$3" | kgit -C "$REPO" hash-object -w --stdin)
[[ $blob != $(kgit -C "$REPO" rev-parse "$1:$2") ]] || die "'$3' no longer changes $2"
export GIT_INDEX_FILE=$SCRATCH/index
kgit -C "$REPO" read-tree "$1"
kgit -C "$REPO" update-index --cacheinfo "100644,$blob,$2"
kgit -C "$REPO" commit-tree -p "$1" -m mutant "$(kgit -C "$REPO" write-tree)"
