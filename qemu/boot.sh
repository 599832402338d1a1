#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# boot.sh [OPTION...] BZIMAGE JOB LOGDIR
#
# Run the shell script JOB in a guest and exit with its status. Its output goes
# to LOGDIR/output and the kernel's to LOGDIR/console. A guest that panics,
# warns, is tainted or runs out of time exits with 70. An x86 guest that runs
# out of time first lists its tasks and memory on the console.
#
#   --root DIR       add DIR's files to the guest's root (repeatable)
#   --program FILE   add a host program and its libraries (repeatable)
#   --data DIR       put DIR's files on the ext4 disk, which is mounted on /data
#   --memory MIB, --cpus N, --timeout SECONDS, --append KERNEL_ARGS
#   --nodes N        split the guest in 1 or 2 nodes; the default is NODES=, or 1
#   --inodes N       room for this many files on /data
#   --slow-disks     limit reads from /data and swap to 125 MiB and 3,000 a second
#   --taint MASK     taint flags that are expected
#   --allow TEXT     kernel reports that contain TEXT are expected
#   --parallel       run emulated CPUs at the same time, not in turns
#   --icount         make the guest's clock count instructions
#   --interactive    connect the console to the terminal
#
# The disks are vda (/data), vdb (swap) and vdc (a terabyte of zeroes).
# VARIANT= chooses the architecture.
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/../scripts/lib/common.sh"
# shellcheck source=scripts/lib/variant.sh
. "$TOP/scripts/lib/variant.sh"

root=$SCRATCH/root
memory=1024 cpus=2 timeout=900 append=" ${APPEND:-}" taint=0 icount='' parallel='' interactive='' data=()
allow='^$' inodes=65536 throttle=''
mkdir -p "$root/bin"

add_program() {
	local path file
	path=$(type -P "$1") || die "$1 is not installed"
	install -D "$path" "$root/$2/${path##*/}"
	for file in $(ldd "$path" 2>/dev/null | grep -o '\s/[^ ]*' || true); do
		[[ -e $root$file ]] || install -D "$file" "$root$file"
	done
}

while [[ ${1:-} == --* ]]; do
	case $1 in
	--icount) icount=1; shift; continue ;;
	--parallel) parallel=1; shift; continue ;;
	--interactive) interactive=1; shift; continue ;;
	--slow-disks) throttle=,throttling.bps-read=$((125 << 20)),throttling.iops-read=3000; shift; continue ;;
	--root) cp -a "$2/." "$root" ;;
	--program) add_program "$2" usr/bin ;;
	--data) data=(-d "$2") ;;
	--memory) memory=$2 ;;
	--cpus) cpus=$2 ;;
	--nodes) NODES=$2 ;;
	--inodes) inodes=$2 ;;
	--timeout) timeout=$2 ;;
	--append) append+=" $2" ;;
	--taint) taint=$2 ;;
	--allow) allow=$2 ;;
	*) bad_input "unknown option $1" ;;
	esac
	shift 2
done
(($# == 3)) || bad_input "usage: boot.sh [OPTION...] BZIMAGE JOB LOGDIR"
[[ $timeout =~ ^[1-9][0-9]*$ ]] || bad_input "the time-out '$timeout' is not a number of seconds"
[[ -f $1 && -f $2 ]] || bad_input "no such kernel or job: $1, $2"
[[ ${NODES:=1} == [12] ]] || bad_input "NODES=$NODES: expected 1 or 2"
command -v "$emulator" >/dev/null || die "$emulator is not installed"
kernel=$(realpath "$1")
mkdir -p "$3"
logs=$(realpath "$3")
accel=tcg
[[ $arch == arm64 ]] || accel=$("$TOP/qemu/accel.sh" "$kernel")

if [[ $cross ]]; then
	install "$("$TOP/qemu/busybox.sh" "$arch")" "$root/bin/busybox"
else
	add_program busybox bin
	# For the dynamically linked programs that arrive through --root
	add_program true usr/bin
fi
install "$TOP/qemu/guest/init" "$root/init"
cp "$TOP/qemu/guest/ktap" "$root"
cp "$2" "$root/job"
[[ -z $interactive ]] || touch "$root/interactive"
(cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$SCRATCH/initrd"

cd "$SCRATCH"
truncate -s 256G data.img
truncate -s $((memory * 2))M swap.img
mke2fs -q -t ext4 -b 4096 -N "$inodes" -J size=16 -O sparse_super2 -E lazy_itable_init=1,nodiscard \
	"${data[@]}" data.img

disk=if=virtio,format=raw,cache=unsafe,discard=unmap,detect-zeroes=unmap$throttle
panic="panic=-1 oops=panic unknown_nmi_panic panic_sys_info=tasks,mem"
# ramfs keeps the guest's own files off the LRU lists. The timer check fails on a busy host.
# Without ACPI, the kernel finds just one CPU in each socket.
qemu=("$emulator" -nodefaults -display none -no-reboot -m "$memory" -smp "$cpus,sockets=$cpus"
	-kernel "$kernel" -initrd initrd
	-append "console=ttyS0 $panic no_timer_check rootfstype=ramfs ${interactive:+quiet}$append"
	-drive "file=data.img,$disk" -drive "file=swap.img,$disk"
	-drive "if=virtio,driver=null-co,read-zeroes=on,size=1T"
	-chardev "file,id=output,path=${logs//,/,,}/output")
if [[ $interactive ]]; then
	qemu+=(-chardev "stdio,id=console,signal=off,mux=on,logfile=${logs//,/,,}/console" -mon console)
else
	mkfifo monitor.in
	: >monitor.out
	qemu+=(-chardev "file,id=console,path=${logs//,/,,}/console" -monitor pipe:monitor)
fi
qemu+=(-chardev "file,id=status,path=status")
[[ $arch != arm64 ]] || qemu+=(-machine virt -cpu cortex-a57)
[[ -z $icount ]] || accel=tcg
[[ $arch == arm64 ]] || qemu+=(-cpu "$(x86_cpu "$accel")")
for port in console output status; do
	if [[ $arch == arm64 ]]; then
		qemu+=(-device "pci-serial,chardev=$port")
	else
		qemu+=(-serial "chardev:$port")
	fi
done
for ((node = 0; NODES > 1 && node < NODES; node++)); do
	qemu+=(-object "memory-backend-ram,id=ram$node,size=$((memory / NODES))M"
		-numa "node,memdev=ram$node")
done

if [[ $icount ]]; then
	qemu+=(-accel tcg -icount "shift=0,sleep=off")
elif [[ $accel == tcg && ! $parallel ]]; then
	# A thread of QEMU can run stale code while another patches it: "Oops: int3".
	qemu+=(-accel "tcg,thread=single")
else
	qemu+=(-accel "$accel")
fi
echo "${qemu[*]@Q}" >"$logs/command"

# The NMI makes the kernel panic, which ends QEMU.
show_where_it_hangs() {
	echo nmi 1<>monitor.in
	timeout 20 tail --pid "$guest" -s 0.2 -f /dev/null || true
}

# pdeathsig takes QEMU along even if this script is killed outright.
qemu=(setpriv --pdeathsig KILL "${qemu[@]}")
: >"$logs/console"
problem=
if [[ $interactive ]]; then
	"${qemu[@]}" || problem="QEMU failed"
else
	"${qemu[@]}" </dev/null &
	guest=$!
	deadline=$((SECONDS + timeout))
	while kill -0 "$guest" 2>/dev/null; do
		if ((SECONDS > deadline)); then
			problem="the guest timed out after $timeout s"
			[[ $arch == arm64 ]] || show_where_it_hangs
			kill -KILL "$guest" 2>/dev/null || true
			break
		fi
		sleep 0.2
	done
	wait "$guest" 2>/dev/null || problem=${problem:-QEMU failed}
fi

if [[ $problem ]]; then
	:
elif splat=$(grep -a -m1 -E 'Kernel panic|WARNING:|BUG:|Oops:|rcu: INFO:|INFO: task' \
	<(grep -av "$allow" "$logs/console")); then
	problem="the guest's kernel reported: ${splat%$'\r'}"
elif ! [[ $(<status) =~ status=([0-9]+)\ taint=([0-9]+) ]]; then
	problem="the guest stopped before its job ended"
elif ((BASH_REMATCH[2] & ~taint)); then
	problem="the guest's kernel is tainted (${BASH_REMATCH[2]})"
else
	exit "${BASH_REMATCH[1]}"
fi
tail -n 25 "$logs/console" >&2
FAIL_STATUS=70 die "$problem. The logs are in $logs"
