#!/usr/bin/env bats
# Unwinding, checked against eu-stack and gdb, or against the calls that the crasher is known to make.
# bats file_tags=unsanitized

source libcore/tests/common.bash

STARTUP='main __libc_start_call_main __libc_start_main_impl _start'
STEP_FRAME_POINTER=1 STEP_LEAF=2 STEP_SCAN=3

agrees_with_eu_stack() {
	inspect bt "$1" >frames
	eu_stack_frames "$@" >expected
	[ "$(wc -l <expected)" -gt 3 ]
	cut -d ' ' -f 1,2 frames | diff expected -
	run ! grep guessed frames
}

# agrees_with_gdb PROGRAM: compares the pc and stack pointer of the crashed thread's frames.
agrees_with_gdb() {
	# shellcheck disable=SC2016 # gdb expands them.
	timeout 60 gdb-multiarch -nx -batch -iex 'set debug-file-directory' -ex 'set backtrace past-main' \
		-ex 'frame apply all -q printf "at %#lx %#lx\n", $pc, $sp' "$1" dump |
		sed -n 's/^at //p' | uniq >expected
	inspect bt dump | awk 'NR == 1 { tid = $1 } $1 == tid { print $2, $3 }' | diff expected -
}

aarch64_functions() {
	local program=$1
	shift
	qemu_core dump "$program" "$@"
	EXE=$program SYSROOT=$AARCH64_ROOT functions dump
}

@test "all threads unwind as in eu-stack, through a signal frame, however the program was built" {
	for form in '' -dwarf4 -clang -static -no-pie -far-id; do
		kernel_core dump "$CRASHER$form" threads handler fault
		agrees_with_eu_stack dump -e "$CRASHER$form"
		[ "$(grep -c trampoline frames)" = 1 ]
	done
}

@test "Debian's programs unwind as in eu-stack" {
	debian_cores
	for dump in sleep grep perl xz; do
		agrees_with_eu_stack "$dump.core"
	done
	[ "$(cut -d ' ' -f 1 frames | uniq | wc -l)" -gt 1 ]
}

@test "a fault in the vdso and a stack overflow unwind as in eu-stack" {
	kernel_core dump "$CRASHER" vdso
	agrees_with_eu_stack dump
	(ulimit -s 256 && kernel_core dump "$CRASHER" overflow)
	agrees_with_eu_stack dump
	[ "$(grep -c overflow frames)" -gt 500 ]
}

@test "a crash in a library's constructor unwinds to the loader's entry point" {
	echo '__attribute__((constructor)) void early(void) { __builtin_trap(); }' |
		gcc -shared -x c -o early.so -
	kernel_core dump env LD_PRELOAD=./early.so "$CRASHER"
	inspect bt dump >frames
	[[ $(functions dump) == 'early '*' _dl_start_user' ]]
}

@test "the stack pointer of each frame is gdb's" {
	kernel_core dump "$CRASHER" handler fault
	agrees_with_gdb "$CRASHER"
}

@test "AArch64 unwinds as in gdb" {
	aarch64-linux-gnu-gcc -D_GNU_SOURCE -O2 -pthread -static -o program "$DUMP_SOURCES/crasher.c"
	qemu_core dump ./program threads abort
	agrees_with_gdb program
}

@test "the frame that a handled fault interrupted has its signal and address" {
	for handler in handler plain-handler; do
		kernel_core dump "$CRASHER" "$handler" fault
		inspect bt dump | grep -A 1 trampoline | grep 'in fault .* signal SIGSEGV at 0x1234'
	done
}

@test "the caller of a call through NULL is found, and marked as a guess" {
	kernel_core dump "$CRASHER" null-call
	[ "$(functions dump)" = "? call_null run_steps $STARTUP" ]
	inspect bt dump | grep 'call_null .* guessed'
}

@test "generated code is stepped over, whatever it did to its frame pointer" {
	for kind in generated ruined-frame; do
		kernel_core dump "$CRASHER" "$kind" fault
		for step in 0 "$STEP_FRAME_POINTER" "$STEP_SCAN"; do
			[ "$(functions dump "$(shown dump generated)" "$step")" = \
				"store_inlined run_steps ? call_through run_steps $STARTUP" ]
		done
	done
}

@test "a step that the caller vouched for is no guess" {
	kernel_core dump "$CRASHER" generated leaf
	[ "$(inspect bt dump | grep -c guessed)" = 2 ]
	inspect bt dump "$(shown dump leaf)" "$STEP_LEAF" | grep 'generated_leaf [^ ]*$'
	inspect bt dump "$(shown dump generated)" "$STEP_FRAME_POINTER" | grep 'call_through [^ ]*$'
}

@test "a frame rule finds the caller without a frame pointer, and a wrong one gives way to a guess" {
	kernel_core dump "$CRASHER" ruined-frame fault
	inspect bt dump "$(shown dump generated)" 0 32 >frames
	[ "$(cut -d ' ' -f 4 frames | xargs)" = "store_inlined run_steps ? call_through run_steps $STARTUP" ]
	run ! grep guessed frames
	inspect bt dump "$(shown dump generated)" 0 -32 | grep 'call_through .* guessed'
}

@test "a thread that has only just been cloned has one frame, and its creator all of its own" {
	# shellcheck disable=SC2016 # gdb expands them.
	timeout 60 gdb -nx -batch -ex 'catch syscall clone3 clone' -ex run -ex 'gcore creator' -ex delete \
		-ex 'break *$pc + 3 if $rax == 0' -ex continue -ex 'gcore newborn' \
		--args "$CRASHER" in-thread exit >log 2>&1
	[[ $(functions creator) == *clone*" run_steps $STARTUP" ]]
	inspect bt newborn >frames
	[[ $(grep "^$(head -n 1 frames | cut -d ' ' -f 1) " frames | cut -d ' ' -f 4) == ?(__)clone?(3) ]]
}

@test "AArch64 unwinds through a signal frame, also with signed return addresses" {
	for form in aarch64 aarch64-pac; do
		[[ $(aarch64_functions "$CRASHER-$form" handler fault) == \
			*" abort on_fault on_fault_with_info ? store_inlined run_steps main "*" _start" ]]
	done
}

@test "AArch64 unwinds through generated code and a call through NULL" {
	for kind in generated ruined-frame; do
		[[ $(aarch64_functions "$CRASHER-aarch64-pac" "$kind" null-call) == \
			"? call_null run_steps ? call_through run_steps main "*" _start" ]]
	done
}

@test "a stack that was cut off gives the first frame and the reason" {
	kernel_core dump "$CRASHER" fault
	truncate -s -100K dump
	run -2 inspect bt dump
	[[ ${lines[0]} == *" in fault "* && ${lines[1]} == "absent: "*"cut off" ]]
}

@test "a scribbled stack ends the walk without a crash or a hang" {
	kernel_core whole "$CRASHER" generated handler fault
	inspect bt whole | cut -d ' ' -f 3 >pointers
	for seed in {1..40}; do
		cp whole dump
		coretool corrupt-at dump "$seed" "$(($(sed -n "$((seed % 10 + 1))p" pointers) - 16))" 32
		run timeout 20 "$BUILD/tests/libcore/inspect" bt dump
		((status == 0 || status == 2))
	done
}
