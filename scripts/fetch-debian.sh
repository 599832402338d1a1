#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# fetch-debian.sh DIR: leave Debian's Linux 7.3 tarball as DIR/linux.tar.xz.
# apt runs on a private state, and verifies the download with the archive keyring.
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

package=linux-source-7.3
suite=trixie-backports
keyring=/usr/share/keyrings/debian-archive-keyring.gpg
hint="Set KERNEL= to a Linux 7.3 git tree, tarball or git URL"

if ! command -v apt-get >/dev/null || [[ ! -r $keyring ]]; then
	die "the default kernel source is a Debian package, and this is not Debian. $hint"
fi

# Without --no-release-info apt only lists the sources that it has been updated from.
# shellcheck disable=SC2016
mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' \
		'Created-By: Packages' 'Component: main' |
	awk '!seen && $1 ~ /^(bullseye|bookworm|trixie|forky|sid|(old)*stable|testing|unstable)$/ &&
	     $2 ~ /debian/ { print $2; seen = 1 }')
[[ $mirror ]] || die "apt's sources name no Debian mirror. $hint"

cd "$SCRATCH"
mkdir -p lists/partial cache/archives/partial parts
echo "deb [signed-by=$keyring] $mirror $suite main" >sources.list
: >status
# Keep the system's proxy settings, but not its hooks.
cat >apt.conf <<EOF
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
Dir::Etc::SourceList "$SCRATCH/sources.list";
Dir::Etc::SourceParts "$SCRATCH/parts";
Dir::State::Lists "$SCRATCH/lists";
Dir::State::status "$SCRATCH/status";
Dir::Cache "$SCRATCH/cache";
APT::Sandbox::User "$(id -un)";
EOF

step "Reading Debian's $suite index" apt-get -c apt.conf --error-on=any update
versions=$(apt-cache -c apt.conf madison "$package" | awk '{ print $3 }' | sort -rV)
[[ $versions ]] || die "$suite has no $package. $hint"
if ! version=$(grep -m1 "^${TESTED_BASE//./\\.}-" <<<"$versions"); then
	version=${versions%%$'\n'*}
	say "note: Debian no longer has the tested Linux $TESTED_BASE; taking $version"
fi

step "Downloading $package $version" apt-get -c apt.conf download "$package=$version"
dpkg-deb -x ./*.deb deb
mv "deb/usr/src/$package.tar.xz" "$1/linux.tar.xz"
