#!/usr/bin/env bats
# Dumps from other writers, with odd headers, or with parts missing.
# shellcheck disable=SC2154 # bats sets output and stderr.
# bats file_tags=unsanitized

load forms

ANCHOR_VERSION=24

# no_mismatch: checks the verdicts of the last verify --json.
no_mismatch() {
	gives '.counts | keys - ["match", "match-digest", "no-code", "unreadable"]' '[]'
}

# only_digests DUMP REASON: checks that the code is missed for a reason that matches a glob.
only_digests() {
	exits 0 verify --json "$1"
	gives .counts '{"match-digest":4,"no-code":1}'
	exits 0 verify "$1"
	# shellcheck disable=SC2053 # It is a pattern.
	[[ $output == *$2* ]]
}

@test "gdb's core of a program that it ran, without ASLR, gives the same answers" {
	gdb_core dump "$HOST" code-crash
	alike dump
}

@test "gcore of a live process gives the same answers as the kernel's core of it" {
	live_core dump "$HOST" --wait many 50
	kernel_core kernel "$HOST" --abort many 50
	for command in list 'verify --json' 'verify --json --relocate'; do
		# shellcheck disable=SC2086 # A command has several words.
		for core in dump kernel; do
			replayc $command "$core" | sed 's/.*"results"//' | of_any_run >"$core.said"
		done
		diff kernel.said dump.said
	done
	exits 0 bt dump
	[[ $output == *pause*' main at '* ]]
}

@test "an AArch64 core of qemu-user verifies and unwinds, also with branch protection" {
	for program in "$HOST-aarch64" "$BUILD/testdata/host-aarch64-pac"; do
		qemu_core dump "$program" --catch code-crash
		for option in --json --relocate; do
			exits 0 verify --json "$option" dump
			gives .counts '{"match":6,"no-code":1}'
		done
		exits 0 bt --json --exe "$program" --sysroot "$AARCH64_ROOT" dump
		names=$(jq -r '[.threads[0].frames[].function] | join(" ")' <<<"$output")
		[[ $names == *' abort abort_on '*' peek lookup report show crash_in_code play main '*' _start' ]]
	done
}

@test "more than 65,535 segments give the same answers, also with the count cut off" {
	coretool widen "$PLAIN" wide
	readelf -h wide | grep 'program headers: *65535 (700'
	same wide
	truncate -s -64 wide
	answers wide | grep -v 'truncated\|raise the limit' | diff "$PLAIN.answers" -
}

@test "segments out of address order give the same answers" {
	cp "$PLAIN" dump
	coretool reverse dump
	same dump
}

@test "a dump cut by ulimit gets a warning with both sizes, and what is whole verifies" {
	CORE_LIMIT=200 kernel_core dump "$HOST" --abort many 200
	exits 0 verify --json dump
	[[ $stderr == *'truncated: '*'iB of 64.'?' MiB are here'* ]]
	gives '.counts.match + .counts["match-digest"]' 204
	CORE_LIMIT=200 kernel_core dump "$HOST" --abort many 3000
	exits 2 verify --json dump
	no_mismatch
}

@test "logs beyond a cut are unreadable, and never a mismatch" {
	kernel_core whole "$HOST" --abort many 3000
	head -c "$(coretool offset whole "$(coretool find-text whole f2000 | head -n 1)")" whole >dump
	exits 2 verify --json dump
	no_mismatch
	gives '.counts.unreadable > 0' true
}

@test "a gcore without its notes says that it has no threads, and still lists and verifies" {
	gdb_core whole "$HOST" code-crash
	head -c -30K whole >dump
	exits 0 list dump
	[[ $stderr == *'no threads'* && $output == "$(replayc list whole)" ]]
	exits 0 verify --json dump
	gives .counts '{"match":6,"no-code":1}'
}

@test "without a list of mapped files, the modules come from the link map" {
	odd_core dump many-files "$HOST" code-crash
	[[ $(readelf -n dump) != *NT_FILE* ]]
	alike dump
	binary_is confirmed dump
	gives '[.modules[].path | split("/")[-1] | split(".")[0]] | sort | join(" ")' \
		'host ld-linux-x86-64 libc libz linux-vdso oddities'
}

@test "code under MADV_DONTDUMP gives match-digest with the reason" {
	kernel_core dump "$HOST" --abort --hide-code basic
	only_digests dump MADV_DONTDUMP
}

@test "code in a shared mapping of a named file gives match-digest with the reason" {
	odd_core dump code-in-file "$HOST" --abort basic
	only_digests dump 'maps a file'
}

@test "execute-only code that the kernel wrote as zeros gives match-digest with the reason" {
	odd_core dump execute-only "$HOST" --abort basic
	# Without protection keys the kernel can read it, so this does what it would do with them.
	coretool zero dump "$(replayc list --json dump | jq -r '.logs[0].address')" 4096
	only_digests dump execute-only
}

@test "code mapped twice through a memfd gives the same answers" {
	kernel_core dump "$HOST" --map-twice code-crash
	alike dump
}

@test "coredump_filter 0x23 gives the same answers, with binaries unconfirmed" {
	CORE_FILTER=0x23 kernel_core dump "$HOST" code-crash
	alike dump
	binary_is unconfirmed dump
}

@test "coredump_filter 0x10 gets a message that names the filter" {
	CORE_FILTER=0x10 kernel_core dump "$HOST" code-crash
	refuses '*coredump_filter*' verify dump
	for command in info bt triage; do
		run replayc "$command" dump
		[[ $output == *coredump_filter* ]]
	done
}

@test "a newer log format gets exit 2, and both versions are named" {
	cp "$PLAIN" dump
	anchor=$(replayc info --json dump | jq -r '.anchors[0].address')
	coretool poke dump $((anchor + ANCHOR_VERSION)) 63
	refuses '*format version 99*up to version 1*' verify dump
}

@test "another build of the compiler gets exit 2, and both builds are named" {
	kernel_core dump unruly plain one abort
	REPLAYC_PATH=$OTHER_PLUGINS exits 2 verify dump
	[[ $stderr == *first* && $stderr == *second* ]]
}
