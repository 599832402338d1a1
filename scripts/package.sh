#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Build the series with bindeb-pkg, install it in a Debian system, boot what was installed,
# and run the selftests as a service of systemd.
export VARIANT=systemd
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/lib/common.sh"

[[ ${TIMEOUT:=1800} =~ ^[1-9][0-9]*$ ]] || bad_input "TIMEOUT=$TIMEOUT is not a number of seconds"
"$TOP/scripts/lib/packages.sh" build boot package
mirror=$("$TOP/scripts/kernel/debian-mirror.sh")
[[ $mirror ]] || die "apt's sources name no Debian mirror, and DEBIAN_MIRROR= is unset"

"$TOP/scripts/kernel/build-with-selftests.sh" "${SERIES:-on}" "$SCRATCH"
"$TOP/scripts/kernel/build.sh" "${SERIES:-on}" "$SCRATCH" package
version=$(<"$SCRATCH/version")

cd "$SCRATCH"
mkdir data
# shellcheck disable=SC2016
step "Installing the package in a new Debian system" mmdebstrap --variant=apt \
	--include=systemd-sysv,udev,perl \
	--customize-hook="upload image.deb /tmp/image.deb" \
	--customize-hook='chroot "$1" apt-get install -y /tmp/image.deb' \
	--customize-hook="download /boot/vmlinuz-$version vmlinuz" \
	trixie data/root.tar "$mirror"

logs=$(new_out_dir package)
cat >job <<EOF
set -e
systemctl is-active multi-user.target
dpkg --status "linux-image-\$(uname -r)"
exec /kselftest/run_kselftest.sh --override-timeout $TIMEOUT
EOF
status=0
say "Running the selftests under systemd"
"$TOP/qemu/boot.sh" --memory 1792 --timeout "$TIMEOUT" --append rdinit=/start \
	--root root --root "$TOP/qemu/guest/systemd" --data "$SCRATCH/data" \
	vmlinuz job "$logs/systemd" &
await testing $! || status=$?

echo "Linux $version. Logs: $logs"
STRICT=1 "$TOP/scripts/lib/ktap-summary.sh" "$status" "$logs/systemd"
