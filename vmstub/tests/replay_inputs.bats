#!/usr/bin/env bats
# Each input of the paper's Table 1: it shapes the code, and replay has the value that it had then.
# bats file_tags=unsanitized

load jit_helpers

# Only the subjects are compiled, so that none is inlined away.
dump_inputs() {
	local out=$1
	shift
	exit_core "$out" --compile-threshold 50 --jit-option 'Inputs$*:compile=off' \
		--jit-option 'Inputs.lambda*:compile=off' --jit-option Inputs.repeat:compile=off \
		--jit-option Inputs.address:inline=off --jit-option Inputs.summary:inline=off \
		--jit-option Inputs.resolution:cold-paths=off "$@" -cp "$PROGRAMS" Inputs
}

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	dump_inputs recorded
}

setup() {
	cd "$BATS_FILE_TMPDIR" || return
}

# inputs_of CORE METHOD N: prints the inputs of the method's compilation number N, from 0.
inputs_of() {
	replayc show "$1" "id:$(logs_of "$1" "$2(" | jq -s ".[$3].id")"
}

# needs KIND METHOD: the method's compilations match, but not if that input goes unrecorded.
needs() {
	[[ $(verdicts_of recorded "$2") =~ ^match(\ match)*$ ]]
	JITLOG_OMIT=$1 dump_inputs omitted
	[[ $(verdicts_of omitted "$2") == *diverged* ]]
	run replayc verify omitted
	[ "$status" = 1 ]
}

# code_of CORE METHOD: prints the size of the method's first compilation.
code_of() {
	first_of "$1" "$2(" size
}

@test "a class was initialised after the compilation" {
	inputs_of recorded Inputs.initialization 0 | grep -F "class-initialized(Inputs\$Slow) = false"
	needs class-initialized Inputs.initialization
}

@test "a constant was resolved after the compilation" {
	inputs_of recorded Inputs.resolution 0 | grep 'constant-resolved(Inputs, [0-9]*) = false'
	needs constant-resolved Inputs.resolution
}

@test "a second implementation was loaded after the compilation" {
	inputs_of recorded Inputs.hierarchy 0 | grep -F "= Inputs\$First.encode"
	replayc replay recorded "id:$(first_of recorded Inputs.hierarchy id)" |
		grep 'only one implementation was loaded'
	needs only-implementation Inputs.hierarchy
}

@test "a callee's code moved after the compilation" {
	inputs_of recorded Inputs.address 0 | grep "callee-address.* = $(first_of recorded Inputs.callee address)"
	[ "$(logs_of recorded Inputs.callee | wc -l)" = 2 ]
	needs callee-address Inputs.address
}

@test "a callee's summary was saved after one compilation, and used by the next" {
	[[ $(inputs_of recorded Inputs.summary 0) != *callee-summary* ]]
	inputs_of recorded Inputs.summary 1 | grep 'callee-summary(Inputs.pure(I)I) = writes-nothing'
	needs callee-summary Inputs.summary
}

@test "the branch profile changed after the compilation" {
	inputs_of recorded Inputs.branch 0 | grep 'branch-taken.* = always'
	[[ $(inputs_of recorded Inputs.branch 1) != *"= always"* ]]
	needs branch-taken Inputs.branch
}

@test "the receiver profile changed after the compilation" {
	inputs_of recorded Inputs.receiver 0 | grep "usual-receiver.* = Inputs\$Base"
	[[ $(inputs_of recorded Inputs.receiver 1) != *"= Inputs\$Base"* ]]
	needs usual-receiver Inputs.receiver
}

@test "the value profile changed after the compilation" {
	inputs_of recorded Inputs.value 0 | grep 'only-divisor.* = 8'
	[[ $(inputs_of recorded Inputs.value 1) != *only-divisor* ]]
	needs only-divisor Inputs.value
}

@test "the level changed after the compilation" {
	mkdir -p levels
	printf 'compile %s Orders.order(II)LOrders%sItem;\n' '1 1' '$' '2 2' '$' >levels/compilations.txt
	exit_core two --advice levels -cp "$PROGRAMS" Orders
	[ "$(replayc list --json two | jq -c '[.logs[].level]')" = "[1,2]" ]
	[[ $(verdicts two) == match* ]]
	JITLOG_OMIT=level exit_core omitted --advice levels -cp "$PROGRAMS" Orders
	[[ $(verdicts omitted) == *diverged* ]]
}

@test "the CPU count changes the code, and replay uses the recorded one" {
	[ "$(nproc)" -gt 1 ] || skip "this machine has one CPU"
	cpu=$(taskset -pc $$ | grep -o '[0-9]*$')
	(taskset -pc "$cpu" $BASHPID && dump_inputs single)
	[ "$(code_of single Inputs.machine)" -lt "$(code_of recorded Inputs.machine)" ]
	[ "$(verdicts_of single Inputs.machine)" = match ]
	taskset -c "$cpu" replayc verify recorded
}

@test "the CPU features change the code, and replay uses the recorded ones" {
	dump_inputs plain --cpu-features none
	replayc replay recorded 'Inputs.machine(I)I' | grep -w popcnt
	replayc replay plain 'Inputs.machine(I)I' | grep 'no instruction for bitCount: the CPU lacks it'
	[ "$(verdicts_of plain Inputs.machine)" = match ]
}

@test "an option from the environment changes one method, and replay does not need it" {
	VMSTUB_JIT_OPTIONS=Inputs.value:value-profiles=off dump_inputs option
	[ "$(code_of option Inputs.value)" != "$(code_of recorded Inputs.value)" ]
	[ "$(code_of option Inputs.callee)" = "$(code_of recorded Inputs.callee)" ]
	VMSTUB_JIT_OPTIONS=fold=off replayc verify option
}

@test "a method that was compiled twice is found by each address" {
	logs_of recorded 'Inputs.value(' | jq -r '"\(.id) \(.address) \(.size)"' >twice
	[ "$(wc -l <twice)" = 2 ]
	while read -r id address size; do
		for inside in $((address)) $((address + size - 1)); do
			replayc replay recorded "$(printf %#x "$inside")" >replayed
			grep -q "id:$id Inputs.value" replayed
		done
	done <twice
}
