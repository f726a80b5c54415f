#!/usr/bin/env bats
# Tests the example JIT on both architectures, and the whole path from its cores to verdicts.
# bats file_tags=unsanitized

setup() {
	# shellcheck source=testdata/dumps/dumps.bash
	source testdata/dumps/dumps.bash
	HOST=$BUILD/example/host
	cd "$BATS_TEST_TMPDIR" || return
}

teardown() {
	rm -f "$BATS_TEST_TMPDIR/dump"
}

# counts OPTION...: prints the verdicts on the dump, as "4 match 1 no-code".
counts() {
	"$BUILD/bin/replayc" verify --json "$@" dump |
		jq -r '[.counts | to_entries | sort_by(.key)[] | select(.value > 0) |
			"\(.value) \(.key)"] | join(" ")'
}

@test "the code for both architectures computes what the shell computes" {
	while IFS=: read -r formula expression; do
		for x in 7 -123456789; do
			[ "$("$HOST" eval "$formula" "$x")" = $((expression)) ]
			[ "$(qemu-aarch64 -L "$AARCH64_ROOT" "$HOST-aarch64" eval "$formula" "$x")" = \
				$((expression)) ]
		done
	done <<-END
		x x * 3 x * - 1 +:x * x - 3 * x + 1
		2 3 + 4 * 1 - x -:(2 + 3) * 4 - 1 - x
		0x1234000056780000 x +:0x1234000056780000 + x
	END
}

@test "a bad formula is refused with its reason" {
	while IFS=: read -r formula reason; do
		run "$HOST" eval "$formula" 1
		[ "$status" -eq 1 ]
		[[ $output == *"$reason" ]]
	done <<-END
		x +:a word lacks an operand
		x x:a formula must leave one value
		x nobody:a name is not defined
		$(seq -s ' ' 20):the stack is too deep
		x$(printf ' 1 +%.0s' {1..200}):too long
	END
}

@test "replay matches although each input changed after it was read" {
	kernel_core dump "$HOST" --abort basic
	[ "$(counts)" = "4 match 1 no-code" ]
	[ "$(counts --relocate)" = "4 match 1 no-code" ]
}

@test "with any one input left unrecorded, a replay diverges" {
	for kind in binding frozen callee-address level; do
		JITLOG_OMIT=$kind kernel_core dump "$HOST" --abort basic
		[[ $(counts) == *diverged* ]]
	done
}

@test "formulas that were unloaded replay from the copies of their data" {
	kernel_core dump "$HOST" --abort unload 300
	[ "$(counts)" = "5 match 300 match-digest 1 no-code" ]
	[ "$("$BUILD/bin/replayc" list --json dump id:205 | jq -r '.logs[0].name')" = f199 ]
}

@test "an AArch64 core verifies here, by its recorded architecture" {
	qemu_core dump "$HOST-aarch64" --abort threads 200
	[ "$(counts)" = "204 match 1 no-code" ]
	JITLOG_OMIT=architecture qemu_core dump "$HOST-aarch64" --abort basic
	[ "$(counts)" = "4 diverged 1 no-code" ]
}
