#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# packages.sh GROUP...: install the Debian packages that are missing, or list them.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/common.sh"

# Each entry is package:probe. A probe is a command, one of git's, a /file, a <header>,
# or a module of Python's or Perl's.
declare -A groups=(
	[build]="git:git make:make gcc:gcc libc6-dev:<stdio.h> flex:flex bison:bison bc:bc
		 perl:perl libelf-dev:<gelf.h> ccache:ccache xz-utils:xz rsync:rsync procps:pgrep"
	[boot]="qemu-system-x86:qemu-system-x86_64 busybox-static:busybox cpio:cpio
		e2fsprogs:mke2fs"
	[bench]="python3:/usr/bin/python3 zlib1g-dev:<zlib.h> python3-matplotlib:matplotlib.py
		 liblzma-dev:<lzma.h> libzstd-dev:<zstd.h> libbz2-dev:<bzlib.h>"
	[record]="gcc:gcc libc6-dev:<stdio.h> zlib1g-dev:<zlib.h> procps:pgrep"
	[fidelity]="ripgrep:rg sqlite3:sqlite3"
	[programs]="fio:fio ripgrep:rg sqlite3:sqlite3 mariadb-server-core:mariadbd"
	[test]="python3-pytest:pytest.py python3-aiosmtpd:aiosmtpd.py b4:b4 gpg:gpg gpg-agent:gpg-agent
		 zstd:zstd curl:curl"
	[i386]="gcc-i686-linux-gnu:i686-linux-gnu-gcc libc6-dev-i386-cross:/usr/i686-linux-gnu/lib/libc.a"
	[arm64]="gcc-aarch64-linux-gnu:aarch64-linux-gnu-gcc qemu-system-arm:qemu-system-aarch64
		 libc6-dev-arm64-cross:/usr/aarch64-linux-gnu/lib/libc.a"
	[clang]="clang-19:clang-19 lld-19:ld.lld-19 llvm-19:llvm-ar-19"
	[stress]="stress-ng:stress-ng"
	[suites]="libcap-dev:<sys/capability.h>"
	[mail]="git:git perl:perl git-email:git-send-email libmailtools-perl:Mail/Address.pm"
	[package]="debhelper:dh build-essential:/usr/share/build-essential/list kmod:kmod
		 libdw-dev:<dwarf.h> libssl-dev:<openssl/ssl.h> mmdebstrap:mmdebstrap"
	[download]="curl:curl"
	[docs]="python3-sphinx:sphinx.py python3-yaml:yaml.py"
	[lint]="shellcheck:shellcheck flake8:flake8.py mypy:mypy.py sparse:sparse
		codespell:codespell python3-ply:ply.py python3-git:git.py"
)

present() {
	case $1 in
	\<*) echo "#include $1" | gcc -E - ;;
	*.py) /usr/bin/python3 -c "import importlib.util as u; exit(not u.find_spec('${1%.py}'))" ;;
	*.pm) perl -e "require '$1'" ;;
	git-*) test -x "$(git --exec-path)/$1" || command -v "$1" ;;
	/*) test -e "$1" ;;
	*) command -v "$1" ;;
	esac >/dev/null 2>&1
}

missing=()
for group; do
	for entry in ${groups[$group]}; do
		present "${entry#*:}" || missing+=("${entry%%:*}")
	done
done
((${#missing[@]})) || exit 0

command -v apt-get >/dev/null ||
	die "install your distribution's equivalents of these Debian packages: ${missing[*]}"

as_root=()
if ((EUID)); then
	as_root=(sudo)
	sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; } ||
		die "packages are missing. As root, run: apt-get install ${missing[*]}"
fi
lock packages
# A broken third-party source must not stop us; the install says if lists are missing.
"${as_root[@]}" apt-get update >/dev/null 2>&1 || true
step "Installing ${missing[*]}" "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
	apt-get -o DPkg::Lock::Timeout=120 install -y --no-install-recommends "${missing[@]}"
