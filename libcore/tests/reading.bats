#!/usr/bin/env bats
# What libcore reads from real cores, checked against the dumped program's own output and elfutils.

source libcore/tests/common.bash

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	kernel_core kernel "$CRASHER" memory threads fault
	gdb_core gcore "$CRASHER" memory threads fault
	inspect record captured "$CRASHER" memory threads fault >captured.out || true
	export KERNEL=$PWD/kernel GCORE=$PWD/gcore CAPTURED=$PWD/captured
	cd "$OLDPWD" || return
}

# bytes_at CORE NAME: prints the first two bytes of what the crasher showed under that name.
bytes_at() {
	inspect read "$1" "$(shown "$1" "$2")" 2
}

@test "the writer, the signal and the threads are known from each kind of core" {
	for pair in "$KERNEL kernel" "$GCORE gcore" "$CAPTURED libcore"; do
		inspect file "${pair% *}" | grep -x "writer ${pair##* }"
		inspect info "${pair% *}" >facts
		grep -x 'signal SIGSEGV at 0x1234 (address not mapped)' facts
		grep -x 'threads 4' facts
		grep -x "executable $(realpath "$CRASHER")" facts
	done
}

@test "the registers are those that gdb shows" {
	inspect registers "$KERNEL" | head -n 17 | cut -d ' ' -f 2,3 >ours
	names=$(cut -d ' ' -f 1 ours | xargs)
	gdb -nx -batch -readnever -ex "info registers $names" -c "$KERNEL" |
		tail -n 17 | awk '{ print $1, $2 }' | diff - ours
}

@test "modules and build ids are those that eu-unstrip finds" {
	eu-unstrip -n --core "$KERNEL" | sed -E 's/\+[^ ]* ([0-9a-f]*)@.*/ \1/' | sort >expected
	inspect modules "$KERNEL" | cut -d ' ' -f 1,2 | sort | diff expected -
}

@test "written memory comes from the dump, and constants from the binary" {
	for dump in "$KERNEL" "$GCORE" "$CAPTURED"; do
		[ "$(inspect string "$dump" "$(shown "$dump" static)")" = "crasher's marker" ]
		[ "$(inspect string "$dump" "$(shown "$dump" heap)")" = "crasher's marker" ]
		[ "$(inspect string "$dump" "$(shown "$dump" constant)")" = constant ]
		[ "$(bytes_at "$dump" memfd)" = 6d6d ]
	done
}

@test "memory that the dump lacks is refused with the reason" {
	for dump in "$KERNEL" "$CAPTURED"; do
		run -2 bytes_at "$dump" withheld
		[[ $output == "absent: "*MADV_DONTDUMP* ]]
		run -2 bytes_at "$dump" shared-file
		[[ $output == "absent: "*shared.data* ]]
		run -2 inspect read "$dump" 0x1234 1
		[[ $output == "unmapped: "* ]]
	done
}

@test "execute-only memory never reads as the zeros that the kernel may write for it" {
	run bytes_at "$KERNEL" execute-only
	[[ $output == 7878 || $output == "absent: "*execute-only* ]]
}

@test "search finds what a plain scan of the file finds, the modules' data first" {
	for dump in "$KERNEL" "$GCORE"; do
		coretool find-text "$dump" "crasher's marker" | sort >expected
		inspect search "$dump" "crasher's marker" | sort | diff expected -
		[ "$(inspect search "$dump" "crasher's marker" 1)" = "$(shown "$dump" static)" ]
	done
}

@test "unpacking stops at the limit" {
	gzip -1 <"$KERNEL" >packed
	UNPACK_LIMIT=100000 run -2 inspect info packed
	[[ $output == "limit: "*100000* ]]
}

@test "a wild count of segments is refused" {
	coretool widen "$KERNEL" wide
	overwrite wide $(($(stat -c %s wide) - 20)) '\xff\xff\xff\x7f'
	run -2 inspect info wide
	[[ $output == "limit: it claims 2147483647 segments"* ]]
}

@test "a binary's path that now names a FIFO does not block" {
	cp "$CRASHER" program
	kernel_core dump ./program fault
	rm program
	mkfifo program
	timeout 20 "$BUILD/tests/libcore/inspect" modules dump | grep 'program missing'
}
