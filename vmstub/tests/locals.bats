#!/usr/bin/env bats
# Java locals in the backtrace of a core. The expected values are worked out from Locals.java.
# bats file_tags=unsanitized

bats_require_minimum_version 1.5.0
load jit_helpers

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# Locals of charge() and settle() at turn 1001.
CHARGE="rate=250.25 fee=$(((1 << 40) / 1000 - 1001)) share=125.125 small=$((1001 % 256 - 256))"
SETTLE='turn=1001 isOdd=true unused=7007'

# locals_of METHOD KIND [OPTION]...: prints the array of locals of the first such frame in "dump".
locals_of() {
	replayc bt --locals --json dump "${@:3}" | jq -c --arg name "$1(" --arg kind "$2" \
		'first(.threads[].frames[] | select(.[$kind] and (.function | contains($name)))).locals'
}

# values METHOD KIND NAME...: prints those locals as NAME=VALUE, in the order of their slots.
values() {
	locals_of "$1" "$2" | jq -r '[.[] | select(.name | IN($ARGS.positional[])) |
		"\(.name)=\(.value // .unavailable)"] | join(" ")' --args "${@:3}" | tee /dev/stderr
}

stop_at_turn() {
	exit_core dump "$@" -cp "$PROGRAMS" Locals 1001
}

# The same turn, but the code waits for a lock there, and so is still the compiled one.
block_at_turn() {
	exit_core dump "$@" -cp "$PROGRAMS" Locals 1001 block
}

@test "interpreter frames show locals of each type, and what references point to" {
	stop_at_turn --interpret
	[ "$(values charge interpreted rate fee share small)" = "$CHARGE" ]
	[ "$(values settle interpreted turn isOdd unused nothing)" = "$SETTLE nothing=null" ]
	replayc bt --locals dump >text
	grep -E '^ +int\[\] history = 0x[0-9a-f]+ int\[\] of length 12$' text
	grep 'java/lang/String note = 0x' text | grep -F 'java/lang/String "caf\u00e9 \"\u20ac\""'
	[ "$(locals_of charge interpreted)" = "$(locals_of charge interpreted --relocate)" ]
}

@test "inlined frames at a lock show live locals from the saved registers, and no dead ones" {
	block_at_turn --compile-threshold 100
	[ "$(values charge inlined rate fee share small)" = "$CHARGE" ]
	[ "$(values settle inlined turn isOdd unused)" = 'turn=1001 isOdd=true unused=optimised out' ]
	[ "$(values main jit turn)" = turn=1001 ]
}

@test "a frame that was handed back to the interpreter shows no value for what it did not get" {
	stop_at_turn --compile-threshold 100
	[ "$(values charge interpreted turn rate fee share small)" = "turn=optimised out $CHARGE" ]
}

@test "a frame that was handed back shows its methods once, also in a pack" {
	local file
	stop_at_turn --compile-threshold 100
	replayc pack dump -o pack
	for file in dump pack; do
		replayc bt --json $file | jq -r '.threads[0].frames[] | select(.deoptimised or
			(.function | startswith("Locals")))? | .function | sub("\\(.*"; "")' | xargs >calls
		[ "$(<calls)" = "Locals\$Account.charge Locals.settle <deoptimised frame> Locals.main" ]
	done
}

@test "compiled frames in a call show locals from their stack slots" {
	stop_at_turn --compile-threshold 100 --jit-option '*:inline=off'
	[ "$(values settle jit turn isOdd)" = 'turn=1001 isOdd=true' ]
	[ "$(locals_of settle jit | jq -r '.[] | select(.name == "history").description')" = \
		'int[] of length 12' ]
}

@test "both debug modes keep every local that is in scope" {
	for mode in fsd mifs; do
		block_at_turn --compile-threshold 100 --debug-mode "$mode"
		[ "$(values settle jit turn isOdd unused)" = "$SETTLE" ]
		[ "$(locals_of settle jit | jq -r '.[0].description')" = "Locals\$Account" ]
	done
}

@test "a crash between two sites shows the locals of the loop's present turn, and says so" {
	kernel_core dump vmstub --inject-fault null-check --compile-threshold 100 -cp "$PROGRAMS" Orders
	[ "$(values costOfFirst jit count sum item)" = 'count=2 sum=200 item=null' ]
	replayc bt --locals dump | grep -A 1 '#0 .*costOfFirst.* at Orders.java:21' |
		grep 'as they were at Orders.java:20'
}

@test "without a table of variables, locals go by their slots and arguments keep their types" {
	javac -g:none -d bare "$ROOT/testdata/jit/programs/Locals.java"
	exit_core dump --compile-threshold 100 -cp bare Locals 1001 block
	[ "$(values charge inlined L2 L7)" = 'L2=250.25 L7=125.125' ]
	exit_core dump --compile-threshold 100 -cp bare Locals 1001
	[ "$(locals_of settle interpreted | jq -r 'map("\(.type) \(.name)") | join(", ")')" = \
		"Locals\$Account L0, int L1, int[] L2" ]
}

@test "wherever a signal stops a loop, the locals that are shown agree with each other" {
	local turn triple square checked=0
	for _ in {1..60}; do
		kernel_core dump timeout --foreground -s ABRT "0.$((RANDOM % 5 + 3))" \
			vmstub --compile-threshold 100 -cp "$PROGRAMS" Locals spin
		read -r _ triple square turn <<<"$(locals_of spin jit | jq -r '[.[]? | .value // "?"] | join(" ")')"
		[[ $square$turn =~ ^[-0-9]+$ ]] || continue
		[[ $triple == '?' ]] || ((triple == 3 * turn))
		(((square - turn * turn) % (1 << 32) == 0 || (square - (turn + 1) ** 2) % (1 << 32) == 0))
		((++checked < 3)) || return 0
	done
	false
}

@test "a wild reference spoils only its own description" {
	local note
	stop_at_turn --interpret
	note=$(locals_of charge interpreted | jq -r '.[] | select(.name == "note").value')
	coretool poke dump "$note" "$(word_bytes 1)"
	replayc bt --locals dump >text
	grep "note = $note <points to nothing readable>" text
	grep 'history = .* of length 12' text
}
