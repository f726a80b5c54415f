#!/usr/bin/env bats
# Cores of vmstub that crashed, were damaged, or were taken at any moment.
# bats file_tags=unsanitized

load jit_helpers

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	kernel_core crash vmstub --inject-fault null-check --compile-threshold 100 -cp "$PROGRAMS" Orders
}

setup() {
	cd "$BATS_FILE_TMPDIR" || return
}

@test "the demo runs" {
	run env BUILD="$BUILD" "$ROOT/testdata/jit/demo"
	[[ $status == 0 && $output == *costOfFirst*"is never null"*match* ]]
	[[ ${lines[-1]} == "culprit: "*"is never null" ]]
}

@test "replay shows the guilty method from its inputs to its verdict" {
	replayc replay crash >replayed
	grep -m1 '^compilation:.*costOfFirst' replayed
	for wanted in '^== inputs' 'getfield .*cents' '^== pass null-checks' 'removed: v[0-9]* is never null' \
		'register allocation' 'Orders.java:21' '=>.*mov'; do
		grep -q -e "$wanted" replayed || { echo "no $wanted"; false; }
	done
	tail -n 1 replayed | grep -w match
}

@test "bt shows compiled and interpreted Java frames, and reaches the thread's start" {
	replayc bt crash >frames
	grep -A30 'costOfFirst.*Orders.java:21' frames | grep -A30 'Orders.main.*Orders.java:' | grep run_thread
}

@test "one flipped code byte gives code-changed" {
	cp --sparse=always crash flipped
	coretool flip flipped $(($(first_of crash "Orders.order(" address) + 30))
	run replayc verify flipped
	[ "$status" = 1 ]
	replayc verify --json flipped | jq -e '.counts["code-changed"] == 1 and .counts.match == .total - 1'
}

@test "with the code zeroed, replay still emits it, and other code without inlining" {
	read -r id address size < <(logs_of crash 'Orders.order(' | jq -rs '.[0] | "\(.id) \(.address) \(.size)"')
	coretool read crash "$address" "$size" >original
	cp --sparse=always crash zeroed
	coretool zero zeroed "$address" "$size"
	run replayc replay zeroed "id:$id" --emit emitted
	[[ $status == 1 && $output == *code-changed* ]]
	cmp original emitted
	run replayc replay zeroed "id:$id" --emit other --set inline=off
	[ -s other ]
	run cmp -s original other
	[ "$status" = 1 ]
}

@test "a crash of the compiler two inlined calls deep is found, and happens again" {
	kernel_core inside vmstub --jit-option 'Faults.inlineCrash:fault=inline-crash' --compile-threshold 100 \
		-cp "$PROGRAMS" Faults inline-crash
	replayc list --json inside |
		jq -e '[.logs[] | select(.state == "in-progress") | .name] == ["Faults.inlineCrash(I)I"]'
	run replayc replay inside
	[[ $status == 1 && $output == *"inlined: Faults.middle"*"inlined: Faults.inner"*crashed* ]]
	run replayc triage inside
	[[ $output == *"inside the compiler"*Faults.inlineCrash* && $output == *inline* ]]
	replayc replay inside --set fault=none | tail -n 1 | grep in-progress
}

# A moment is a seeded delay. The program compiles all the time, as it starts again every so often.
@test "cores taken at 200 random moments of a multi-threaded run all verify" {
	RANDOM=1
	for ((moment = 0; moment < ${MOMENTS:-200}; moment++)); do
		(ulimit -c unlimited && exec vmstub --compile-threshold 3 -cp "$JAVA_CLASS_PATH" Threads 1000) \
			>/dev/null 3>&- &
		sleep "0.$(printf %03d $((10 + RANDOM % 150)))"
		kill -ABRT $!
		wait $! || true
		take_core moment 'core core.[0-9]*'
		replayc verify --json moment >>moments.json || true
	done 2>/dev/null
	jq -s 'map(.counts | to_entries[]) | group_by(.key) | map({ (.[0].key): map(.value) | add }) | add' \
		moments.json | tee counts.json
	jq -e 'keys - ["match", "match-digest", "in-progress"] == [] and .match > 1000 and .["in-progress"] > 0' counts.json
}
