#!/usr/bin/env bats
# Generated programs against java. FIRST_SEED and PROGRAM_COUNT choose a longer series.

load jit_helpers

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	java -cp "$PROGRAMS" Generator "${FIRST_SEED:-1}" "${PROGRAM_COUNT:-25}" .
	javac -J-XX:TieredStopAtLevel=1 -nowarn ./*.java
	java -Xint Batch >expected
	[ "$(wc -l <expected)" = "${PROGRAM_COUNT:-25}" ]
}

agrees() {
	cd "$BATS_FILE_TMPDIR" || return
	vmstub --jit-option verify=on "$@" -cp . Batch >actual
	diff expected actual
}

@test "generated programs print what java prints in the interpreter" {
	agrees --interpret
}

@test "generated programs print what java prints at level 0" {
	agrees --compile-threshold 20 --top-level 0
}

@test "generated programs print what java prints at level 1" {
	agrees --compile-threshold 20 --top-level 1
}

@test "generated programs print what java prints at level 2, with short and long profiles" {
	agrees --compile-threshold 20
	agrees --compile-threshold 150
}

@test "generated programs print what java prints when compiled before they first run" {
	agrees --compile-threshold 1
}

@test "generated programs print what java prints on one CPU without extensions" {
	taskset -pc "$(taskset -pc $BASHPID | grep -o '[0-9]*$')" $BASHPID
	agrees --compile-threshold 20 --cpu-features none
}

@test "generated programs print what java prints under forced transitions, in both debug modes" {
	for mode in fsd mifs; do
		agrees --compile-threshold 20 --debug-mode $mode --stress-transitions 7 --stats stats.json
		jq -e '.forced_transitions > 1000' stats.json
	done
}

# bats test_tags=unsanitized
@test "generated programs print what java prints under recording, and replay in the interpreter" {
	for mode in serial parallel; do
		agrees --compile-threshold 20 --record trace --record-mode $mode
		agrees --replay trace --interpret
	done
}

# bats test_tags=unsanitized
@test "generated programs show an injected miscompile" {
	ulimit -c 0
	cd "$BATS_FILE_TMPDIR"
	run vmstub --compile-threshold 20 --jit-option 'P*:fault=loop-index' -cp . Batch
	[ "$output" != "$(<expected)" ]
}
