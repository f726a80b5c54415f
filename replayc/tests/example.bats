#!/usr/bin/env bats
# The whole path on the example JIT, here and from another processor.
# bats file_tags=unsanitized

load replayc
export REPLAYC_PATH=

HOST=$BUILD/example/host

# verifies CORE COUNTS: checks the counts of verdicts, in place and relocated and reversed.
verifies() {
	exits 0 verify "$1" --json
	gives .counts "$2"
	exits 0 verify "$1" --json --relocate --reverse -j 2
	gives .counts "$2"
}

# blames TAKER PROGRAM SCENE STATUS ANSWER NAME: checks what triage makes of a scene's crash.
blames() {
	"$1" crash "$2" "$3"
	exits "$4" triage crash --json --exe "$2" --sysroot "$SYSROOT"
	gives '"\(.answer) \(.compilation.name)"' "$5 $6"
	gives 'any(.frames[]; .function == "main")' true
}

gives_five_answers() {
	blames "$@" code-crash 0 compiled-code lookup
	gives '[.frames[0:3][].function]' '["peek","lookup","report"]'
	blames "$@" compiler-crash 1 compiler outer
	gives '[.reproduces, .crash.pass]' '[true,"fold"]'
	blames "$@" overwritten 1 overwritten-code price
	blames "$@" freed-code 0 freed-code gone
	blames "$@" unrelated 0 unrelated null
}

@test "a kernel core, a gcore and a recorded core of the example all verify" {
	local counts='{"match":204,"no-code":1}'
	kernel_core kernel "$HOST" --abort many 200
	verifies kernel "$counts"
	live_core running "$HOST" --wait many 200
	verifies running "$counts"
	replayc record -o recorded -- "$HOST" many 200
	verifies recorded "$counts"
}

@test "compilations whose fixed data was freed verify" {
	kernel_core unloaded "$HOST" --abort unload 50
	exits 0 verify unloaded --json
	gives '.counts["match-digest"] >= 49' true
	verifies unloaded "$(jq -c .counts <<<"$output")"
}

@test "each anchor of a process has its own ids" {
	kernel_core two "$HOST" --abort two-anchors
	exits 0 verify two --json
	gives '[.results[].anchor] | unique' '[1,2]'
	refuses "*'id:1' is ambiguous*id:1@1*id:1@2*" show two id:1
	exits 0 replay two id:1@2 --json
	gives '[.anchor, .verdict]' '[2,"match"]'
}

@test "triage gives each of its five answers on the example" {
	SYSROOT=/ gives_five_answers kernel_core "$HOST"
}

@test "an AArch64 core from qemu-user verifies, and is disassembled as AArch64" {
	qemu_core arm "$HOST-aarch64" --abort many 200
	exits 0 info arm --json
	gives .arch aarch64
	exits 0 verify arm --exe "$HOST-aarch64" --json
	gives .counts '{"match":204,"no-code":1}'
	exits 0 verify arm --exe "$HOST-aarch64" --json --relocate
	gives .counts '{"match":204,"no-code":1}'
	exits 0 replay arm total --exe "$HOST-aarch64"
	[[ $output == *'stp x29, x30'* ]]
}

@test "triage gives each of its five answers on AArch64" {
	SYSROOT=$AARCH64_ROOT gives_five_answers qemu_core "$HOST-aarch64"
}
