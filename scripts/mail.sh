#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Write the series, or the set PART=, and its cover letter as mail from the user.
# This sends nothing.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/lib/common.sh"

[[ ${RFC:=1} == [01] ]] || bad_input "RFC=$RFC: expected 1 or 0"
[[ ${SIGNOFF:=0} == [01] ]] || bad_input "SIGNOFF=$SIGNOFF: expected 1 or 0"
[[ ${VERSION:=1} =~ ^v?[1-9][0-9]?$ ]] || bad_input "VERSION=$VERSION: expected a number such as 2"
VERSION=${VERSION#v}
letter=$TOP/patches/cover-letter${PART:+-$PART}.txt
patches=("$TOP"/patches/*.patch)
range="0 ${#patches[@]}"
[[ ! ${PART:-} ]] || range=$("$TOP/scripts/kernel/set-range.sh" "$PART")
skipped=${range% *} end=${range#* }
KERNEL=${KERNEL:-}
[[ $KERNEL != \~/* ]] || KERNEL=$HOME/${KERNEL#\~/}

# The identity is the one that the user has in their kernel tree, or else here.
home=$TOP
[[ ! $KERNEL || ! -e $KERNEL/.git ]] || home=$KERNEL
if ! ident=$(git -C "$home" -c user.useConfigOnly=true var GIT_AUTHOR_IDENT 2>/dev/null) ||
	! [[ $ident =~ ^(.+)\ \<(.+@.+)\> ]]; then
	bad_input "git does not know who you are: set user.name and user.email with 'git config --global'"
fi
export GIT_{AUTHOR,COMMITTER}_NAME="${BASH_REMATCH[1]}" GIT_{AUTHOR,COMMITTER}_EMAIL="${BASH_REMATCH[2]}"

"$TOP/scripts/lib/packages.sh" mail
base=$("$TOP/scripts/kernel/source.sh")
applied=$("$TOP/scripts/kernel/apply.sh" "$base" "$end")

# The same commits, with the user as their author
tip=$base
for commit in $(kgit -C "$REPO" rev-list --reverse "$base..$applied"); do
	tip=$(kgit -C "$REPO" log -1 --format=%B "$commit" |
		kgit -C "$REPO" commit-tree -p "$tip" "$commit^{tree}")
done

cd "$SCRATCH"
kgit -C "$REPO" archive "$tip" MAINTAINERS scripts/get_maintainer.pl | tar -x
kgit -C "$REPO" show "$tip:.mailmap" >.mailmap 2>/dev/null || true
maintainers() {
	perl scripts/get_maintainer.pl --no-tree --no-git --no-git-fallback --no-rolestats \
		--no-keywords --no-fixes --no-file-emails "$@"
}
mkdir mm && touch mm/workingset.c
maintainers --no-r --no-l -f mm/workingset.c >to
maintainers "${patches[@]:skipped:end-skipped}" | grep -vxFf to >cc

options=(--cover-letter --thread=shallow --no-signature --patience --abbrev=12)
while read -r address; do options+=(--to="$address"); done <to
while read -r address; do options+=(--cc="$address"); done <cc
((!RFC)) || options+=(--rfc)
((!SIGNOFF)) || options+=(--signoff)
((VERSION == 1)) || options+=(--reroll-count="$VERSION")
# A source that had to be imported has a commit id that nobody else has.
if [[ $(kgit -C "$REPO" log -1 --format=%ct "$base") != 0 ]]; then
	options+=(--base="$base")
else
	say "note: there is no base-commit line, since KERNEL= is not a git tree"
fi
kgit -C "$REPO" format-patch -q "${options[@]}" -o "$SCRATCH/mail" "$tip~$((end - skipped))..$tip"

cover=(mail/*0000-cover-letter.patch)
subject=$(sed -n '1s/^Subject: //p' "$letter")
[[ $subject ]] || bad_input "${letter#"$TOP"/} has to start with a 'Subject: ' line"
tail -n +3 "$letter" >blurb
for section in background end; do
	[[ ${PART:-}/$section != fixes/background ]] || continue
	{ echo && cat "$TOP/patches/cover-letter-$section.txt"; } >>blurb
done
text=$(sed -e '/^\*\*\* BLURB HERE \*\*\*$/ { r blurb' -e 'd }' "${cover[0]}")
echo "${text/'*** SUBJECT HERE ***'/"$subject"}" >"${cover[0]}"

folder=$(new_out_dir mail)
cp mail/* "$folder"
echo "Wrote $(find mail -type f | wc -l) mails from $GIT_AUTHOR_NAME <$GIT_AUTHOR_EMAIL>," \
	"to $(cat to cc | wc -l) addresses."
((SIGNOFF)) || echo "They are not signed off. SIGNOFF=1 adds your Signed-off-by, once you can certify it."
echo "Nothing has been sent. Read them, and then run:"
echo
echo "    git send-email --no-thread ${folder@Q}"
