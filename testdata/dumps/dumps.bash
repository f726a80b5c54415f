# Recipes for dumps in odd forms, for bats files to source. They work in the current folder.
# shellcheck shell=bash

unset DEBUGINFOD_URLS
DUMP_SOURCES=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
export DUMP_SOURCES
export AARCH64_ROOT=/usr/aarch64-linux-gnu
export NT_FILE=0x46494c45

# coretool COMMAND CORE OPERANDS: reads or edits a core in place; alone, it lists its commands.
coretool() {
	"$BUILD/testdata/coretool" "$@"
}

# take_core OUT PATTERN: moves to OUT the core that was just written, if the system writes them.
take_core() {
	local file
	for file in $2; do
		[ ! -f "$file" ] || { mv "$file" "$1" && return; }
	done
	echo "no core was written; core_pattern is $(cat /proc/sys/kernel/core_pattern)" >&2
	return 1
}

# kernel_core OUT COMMAND...: runs a command that crashes. Its output goes to OUT.out.
# CORE_LIMIT (KiB) and CORE_FILTER set ulimit -c and coredump_filter.
kernel_core() {
	local out=$1
	shift
	bash -c 'ulimit -c "$1"; echo "$2" >/proc/self/coredump_filter; shift 2; "$@"; true' - \
		"${CORE_LIMIT:-unlimited}" "${CORE_FILTER:-0x33}" "$@" >"$out.out" 2>"$out.err"
	take_core "$out" 'core core.[0-9]*'
}

# gdb_core OUT COMMAND...: runs a command under gdb, without ASLR, and dumps it at its first signal.
gdb_core() {
	local out=$1
	shift
	timeout 60 gdb -nx -batch -readnever -ex run -ex "gcore $out" --args "$@" >"$out.out" 2>&1
	[ -f "$out" ]
}

# live_core OUT COMMAND...: starts a command that prints "waiting", attaches gcore, and ends it.
live_core() {
	local out=$1 pid
	shift
	"$@" >"$out.out" 3>&- &
	pid=$!
	await grep -q waiting "$out.out"
	timeout 60 gdb -nx -batch -readnever -p "$pid" -ex "gcore $out" >"$out.err" 2>&1
	kill "$pid"
	wait "$pid" || true
	[ -f "$out" ]
}

# qemu_core OUT COMMAND...: runs an AArch64 command that crashes, and drops qemu's own core.
qemu_core() {
	local out=$1
	shift
	bash -c 'ulimit -c unlimited; echo 0 >/proc/self/coredump_filter; "$@"; true' - \
		qemu-aarch64 -L "$AARCH64_ROOT" "$@" >"$out.out" 2>"$out.err"
	rm -f core core.[0-9]*
	take_core "$out" 'qemu_*.core'
}

# apport_report CORE COMPRESSOR...: prints a report as Ubuntu's apport writes it.
apport_report() {
	local core=$1
	shift
	printf 'ProblemType: Crash\nArchitecture: amd64\nProcMaps:\n 00400000-00401000 r--p\n'
	printf 'CoreDump: base64\n'
	# shellcheck disable=SC2016 # The inner shell expands it.
	"$@" <"$core" | split -b 10000 --filter='echo " $(base64 -w 0)"'
	printf 'Signal: 11\nUname: Linux\n'
}

# in_parts CORE COMPRESSOR...: prints the core as several streams, one after the other.
in_parts() {
	local core=$1
	shift
	split -n 3 --filter="$*" "$core"
}

# await COMMAND...: waits up to ten seconds for a command to succeed.
await() {
	local try
	for ((try = 0; try < 500; try++)); do
		! "$@" 2>/dev/null || return 0
		sleep 0.02
	done
	"$@"
}

# shown CORE NAME: prints the value that the dumped program printed after NAME.
shown() {
	awk -v name="$2" '$1 == name { print $2 }' "$1.out"
}

# aborted_core OUT COMMAND...: starts a command, and aborts it once all its threads are asleep.
aborted_core() {
	local out=$1 pid
	shift
	bash -c 'ulimit -c unlimited; exec "$@"' - "$@" <&0 >"$out.out" 3>&- &
	pid=$!
	await is_asleep "$pid" "$(basename "$1")"
	kill -ABRT "$pid"
	wait "$pid" 2>/dev/null || true
	take_core "$out" 'core core.[0-9]*'
}

is_asleep() {
	[ "$(cat "/proc/$1/comm")" = "${2:0:15}" ] && ! grep -qv ') S ' "/proc/$1"/task/*/stat
}

# eu_stack_frames CORE [OPTION...]: prints the thread and pc of each frame that eu-stack finds.
eu_stack_frames() {
	eu-stack -q -n 0 --core "$@" |
		awk '/^TID/ { tid = $2 + 0 } /^#/ { sub(/0x0*/, "0x", $2); print tid, $2 }'
}

# debian_cores: dumps four of Debian's programs as NAME.core. xz has three threads.
debian_cores() {
	local feed
	mkfifo silence
	exec {feed}<>silence
	aborted_core sleep.core sleep 100
	aborted_core grep.core grep pattern <&"$feed"
	# shellcheck disable=SC2016 # Perl expands it.
	PERL_SIGNALS=unsafe aborted_core perl.core \
		perl -e '$SIG{USR1} = sub { sleep 100 }; kill USR1 => $$'
	head -c 30000 /dev/urandom >&"$feed"
	aborted_core xz.core xz -0 -T2 --block-size=4096 <&"$feed"
	exec {feed}>&-
}

# build_id FILE
build_id() {
	readelf -n "$1" 2>/dev/null | awk '/Build ID/ { print $3 }'
}

# odd_core OUT ODDITY COMMAND...: a kernel core of a JIT with one of the oddities in oddities.c.
odd_core() {
	local out=$1 oddity=$2
	shift 2
	kernel_core "$out" env ODDITY="$oddity" LD_PRELOAD="$BUILD/testdata/oddities.so" \
		SECOND_JIT="$BUILD/testdata/second-jit.so" "$@"
}

# overwrite FILE OFFSET BYTES: the bytes are as for printf %b.
overwrite() {
	printf %b "$3" | dd of="$1" seek="$2" bs=1 conv=notrunc status=none
}

# word_bytes NUMBER: prints a 64-bit value as the hex bytes that it is stored in.
word_bytes() {
	printf '%016x\n' "$1" | fold -w 2 | tac | tr -d '\n'
}
