#!/usr/bin/env bats
# From a core to the cause: replayc's bisect, diff, audit and advice on each injectable bug.
# bats file_tags=unsanitized

bats_require_minimum_version 1.5.0
load jit_helpers

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# bitten BUG: gets a core of Faults with that bug, whether it crashed or ran to its end.
bitten() {
	exit_core dump --compile-threshold 100 --jit-option "Faults.*:fault=$1" -cp "$PROGRAMS" \
		Faults "$1"
}

# guilty_id METHOD: prints the selector of a method's first compilation.
guilty_id() {
	echo "id:$(first_of dump "$1(" id)"
}

# blames METHOD PASS NEEDS [OPTION...]: checks bisect's answer, and that diff shows the repair.
# NEEDS is a kind of input that the failure must need, or empty.
blames() {
	local id pass=$2 needs=$3
	id=$(guilty_id "$1")
	shift 3
	replayc bisect dump "$id" --json "$@" >bisect.json
	jq 'del(.ir_before, .ir_after)' bisect.json
	[ "$(jq -r .pass bisect.json)" = "$pass" ]
	jq -e '.position[0].line > 0 and (.ir_before | length > 0)' bisect.json
	[ -z "$needs" ] || jq -e --arg kind "$needs(" 'any(.needs[]; startswith($kind))' bisect.json

	run -1 replayc diff dump --only "$id" --set fault=none --json
	jq -e --arg pass "$pass" '.changes[0] | .first_pass == $pass and .after.ending == "code"' \
		<<<"$output"
	run -2 replayc bisect dump "$id" --set fault=none "$@"
}

@test "a dropped null check is found in null-checks, from the crash alone" {
	kernel_core dump vmstub --inject-fault null-check --compile-threshold 100 -cp "$PROGRAMS" Orders
	blames "Orders\$Item.costOfFirst" null-checks ''
	run -0 replayc bisect dump
	[[ ${lines[-1]} == 'culprit: '*'is never null' && $output == *'at Orders.java:'* ]]
}

@test "a crash while inlining is found in inline" {
	bitten inline-crash
	blames Faults.run inline ''
}

@test "a crash on a profiled divisor is found in value-profiles, and needs that profile" {
	bitten divisor-crash
	blames Faults.divisorCrash value-profiles only-divisor
}

@test "a value taken from a rare branch is found in value-numbering, and needs that profile" {
	bitten rare-value
	blames Faults.rareValue value-numbering branch-taken
}

@test "a hoisted loop index is found in licm" {
	bitten loop-index
	blames Faults.loopIndex licm ''
}

@test "a guard's lost state is found in dead-code, and needs the class hierarchy" {
	bitten guard-state
	blames Faults.run dead-code only-implementation
}

@test "a dropped range check, which no verifier sees, is found by a command" {
	bitten range-check
	run -2 replayc bisect dump "$(guilty_id Faults.rangeCheck)"
	blames Faults.rangeCheck range-checks '' --run 'grep -qE " (jae|jbe) "'
}

@test "diff with a bug off changes only the methods that it bit" {
	kernel_core dump vmstub --inject-fault null-check --compile-threshold 100 -cp "$PROGRAMS" Orders
	run -1 replayc diff dump --set fault=none --json
	jq -e '.changed < .total / 4 and all(.changes[]; .after.size > .before.size)' <<<"$output"
	jq -e 'any(.changes[].instructions[]?; startswith("+ test"))' <<<"$output"
}

@test "audit finds nothing in vmstub, with each read of fixed data checked" {
	kernel_core dump "$BUILD/tests/vmstub/vmstub-checked" --abort-on-exit \
		--compile-threshold 100 -cp "$JAVA_CLASS_PATH" Collections 2
	run -0 replayc audit dump --json
	jq -e '.findings == [] and .not_replayed == 0 and .compilations > 100 and
		.checked_reads > 10000' <<<"$output"
}

@test "advice from a core makes a new run repeat its compilations and its inlining" {
	exit_core dump --advice-out own -cp "$JAVA_CLASS_PATH" Collections 2
	replayc advice dump -o advice
	exit_core again --advice advice --advice-out followed -cp "$JAVA_CLASS_PATH" Collections 2
	compilations() { replayc list --json "$1" | jq -r '.logs[] | "\(.level) \(.name)"'; }
	[ "$(compilations dump | wc -l)" -gt 10 ]
	diff <(compilations dump) <(compilations again)
	diff own/inlining.txt followed/inlining.txt
}
