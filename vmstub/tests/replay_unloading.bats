#!/usr/bin/env bats
# Code that is freed, and compilations of classes that were unloaded.
# bats file_tags=unsanitized

load jit_helpers

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# peak_memory N: prints the most KiB that loading and dropping N classes takes.
peak_memory() {
	JITLOG_BUDGET=16000000 command time -f %M -o peak \
		vmstub --compile-threshold 50 -cp "$JAVA_CLASS_PATH" Unloading "$1" >/dev/null
	cat peak
}

@test "compilations of unloaded classes replay, and their addresses are used again" {
	exit_core unloaded --compile-threshold 50 -cp "$JAVA_CLASS_PATH" Unloading 3000
	replayc verify --json unloaded |
		jq -e '.counts | keys == ["match", "match-digest"] and .["match-digest"] > 1000'
	replayc list --json unloaded | jq '.logs | group_by(.address) |
		map(select(length > 1 and any(.state == "live"))) | .[0]' >tenants.json
	address=$(jq -r '.[0].address' tenants.json)
	replayc replay unloaded "$address" | grep "^compilation: id:$(jq '.[-1].id' tenants.json) "
	replayc list unloaded "$address" | grep "^id:$(jq '.[0].id' tenants.json) .*freed"
}

@test "10,000 dropped classes leave logs within the budget, and each that is kept verifies" {
	JITLOG_BUDGET=16000000 exit_core budget --compile-threshold 50 -cp "$JAVA_CLASS_PATH" Unloading 10000
	replayc info --json budget | jq -e '.anchors[0].log_bytes <= 16000000'
	replayc verify --json budget |
		jq -e '.counts | keys - ["no-log"] == ["match", "match-digest"] and .["match-digest"] > 50'
}

@test "twice the dropped classes take no more memory to speak of" {
	[ "$(peak_memory 20000)" -lt $(($(peak_memory 10000) * 5 / 4)) ]
}
