# What the tests of the forms of dumps share. Most compare with a kernel core of the example JIT,
# which crashed in compiled code.
# shellcheck shell=bash

# shellcheck source=replayc/tests/replayc.bash
source "$(dirname "${BASH_SOURCE[0]}")/replayc.bash"

export HOST=$BUILD/example/host PLAIN=$BATS_FILE_TMPDIR/plain

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	kernel_core plain "$HOST" code-crash
	answers plain >plain.answers
	[ "$(grep -cx 'status 0' plain.answers)" = 5 ]
	grep -q '"match":6' plain.answers
	grep -q 'crash_in_code at ' plain.answers
}

setup() {
	cd "$BATS_TEST_TMPDIR" && mkdir scratch || return
	export TMPDIR=$PWD/scratch
}

# answers DUMP [OPTION...]: prints what the commands say, without the dump's name and the timing.
answers() {
	local command status
	for command in list 'verify --json' 'verify --json --relocate' bt triage; do
		status=0
		# shellcheck disable=SC2086 # A command has several words.
		replayc $command "$@" 2>&1 || status=$?
		echo "status $status"
	done | sed -E 's/"dump":"[^"]*",|"replay_seconds":[^,]*,//g; s/^(next: +replayc [a-z]+) .*/\1/'
}

# same DUMP [OPTION...]: checks that another form of the plain core gives its answers.
same() {
	answers "$@" | diff "$PLAIN.answers" -
}

# Drops what differs between two runs: addresses, ids of processes, and the program's name.
of_any_run() {
	sed -E '/^process:/d; s/ *0x[0-9a-f]{3,}/ ADDRESS/g; s/thread [0-9]+/thread/; s/(_start) in .*/\1/'
}

# alike DUMP [OPTION...]: the same for a core of another run. UNLIKE is a sed script that drops more.
alike() {
	diff <(of_any_run <"$PLAIN.answers" | sed -E "${UNLIKE:-}") \
		<(answers "$@" | of_any_run | sed -E "${UNLIKE:-}")
}

# binary_is STATE DUMP [OPTION...]: checks what info says of the executable's file.
binary_is() {
	local state=$1
	shift
	exits 0 info --json "$@"
	# shellcheck disable=SC2016 # It is jq's variable.
	gives '.executable as $path | .modules[] | select(.path == $path) | .binary' "$state"
}
