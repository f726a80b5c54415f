#!/usr/bin/env bats
# Dumps of processes that ended, forked or were put together in odd ways.
# shellcheck disable=SC2154 # bats sets output and stderr.

load forms

# frames_are DUMP PATTERN: matches the crashed thread's functions, on one line, with a glob.
frames_are() {
	exits 0 bt --json "$1"
	local names
	names=$(jq -r '[.threads[0].frames[].function] | join(" ")' <<<"$output")
	echo "$names"
	# shellcheck disable=SC2053 # It is a pattern.
	[[ $names == $2 ]]
}

# agrees_with_eu_stack DUMP: compares the pc of each frame that is on a thread's machine stack.
agrees_with_eu_stack() {
	eu_stack_frames "$1" | sort -s -k 1,1 >expected
	replayc bt --json "$1" |
		jq -r '.threads[] | "\(.tid) \(.frames[] | select(.inlined or .interpreted | not).pc)"' |
		sort -s -k 1,1 | diff expected -
}

@test "the native frames of bt agree with eu-stack on four of Debian's programs" {
	debian_cores
	for dump in sleep grep perl xz; do
		agrees_with_eu_stack "$dump.core"
	done
	[ "$(cut -d ' ' -f 1 expected | uniq | wc -l)" -gt 1 ]
}

# bats test_tags=unsanitized
@test "the native frames of bt agree with eu-stack on vmstub" {
	for ending in --abort-on-exit '--inject-fault null-check'; do
		# shellcheck disable=SC2086 # An ending can have two words.
		kernel_core dump vmstub $ending --compile-threshold 100 -cp "$BUILD/jit-programs" Orders
		agrees_with_eu_stack dump
		[ "$(wc -l <expected)" -gt 20 ]
	done
}

@test "the caller of a call to nowhere is found, in C and in compiled code" {
	kernel_core dump "$BUILD/testdata/crasher" null-call
	frames_are dump '\?\? call_null run_steps main *_start'
	kernel_core dump "$HOST" wild-call
	frames_are dump '\?\? outer show call_nowhere play main *_start'
	exits 0 show dump
	[[ $output == *outer* ]]
}

@test "the repeated frames of a stack overflow are folded" {
	kernel_core dump "$HOST" overflow
	exits 0 bt dump
	[[ ${#lines[@]} -lt 20 && $output == *forever*' more times'*overflow_stack*_start* ]]
	(ulimit -s 8192 && kernel_core dump "$BUILD/testdata/crasher" overflow)
	exits 0 bt dump
	[[ ${#lines[@]} -lt 20 && $output == *overflow*' more times'*run_steps*_start* ]]
}

@test "with a ruined frame pointer, the method is found from the pc alone" {
	kernel_core dump "$HOST" frame-pointer
	exits 0 triage --json dump
	gives '[.answer, .compilation.name]' '["compiled-code","victim"]'
	frames_are dump 'victim *main *_start'
}

@test "after a handler aborted, triage and the default selector use the first fault" {
	kernel_core dump "$HOST" --catch code-crash
	exits 0 triage --json dump
	gives '[.signal, .handled, .fault_address, .answer, .compilation.name]' \
		'[11,true,"0x10","compiled-code","lookup"]'
	exits 0 replay dump
	[[ $output == *lookup*'mov rax, qword ptr [rax]'*'faulting instruction'* ]]
}

@test "the first fault is also used when the handler caught a stack overflow" {
	kernel_core dump "$HOST" --catch overflow
	exits 0 triage --json dump
	gives '[.signal, .handled, .compilation.name]' '[11,true,"forever"]'
}

@test "the core of a forked child has the child's logs" {
	kernel_core dump "$HOST" --abort fork
	exits 0 verify --json dump
	gives '[.results[4:][] | .name, .verdict]' '["total","match","child","match"]'
}

@test "two JITs in one process are both listed, and both verify" {
	odd_core dump second-jit "$HOST" code-crash
	exits 0 info --json dump
	gives '[.anchors[] | [.compiler, .logs]] | sort' '[["example",7],["unruly",1]]'
	exits 0 list dump
	[[ $output == *guest* && $output == *lookup* ]]
	exits 0 verify --json dump
	gives .counts '{"match":7,"no-code":1}'
}

@test "a stale copy of the anchor is ignored" {
	kernel_core dump "$HOST" --abort stale-anchor
	exits 0 info --json dump
	gives '[.anchors[].logs]' '[6]'
	marker=$(coretool peek dump "$(jq -r '.anchors[0].address' <<<"$output")" 24)
	[ "$(coretool find dump "$marker" | wc -l)" -gt 1 ]
}
