#!/usr/bin/env bats
# A trace that is cut, damaged or short of disk replays its good part, and then says so.
# shellcheck disable=SC2154 # trace.bash sets the variables

load trace

LINES_READ=1500
SEEDS=${SEEDS:-3}

# Its trace is long, and grows with its output.
choose_reader() {
	noise $LINES_READ >input
	choose Input
}

# offsets: prints a place in the trace for each seed, and its last byte.
offsets() {
	local seed size
	size=$(stat -c %s trace)
	for ((seed = 1; seed <= SEEDS; seed++)); do
		RANDOM=$seed
		echo $((64 + (RANDOM << 15 | RANDOM) % (size - 64)))
	done
	echo $((size - 1))
}

cut_at() {
	head -c "$1" trace >spoilt
}

flip_at() {
	cp trace spoilt
	overwrite spoilt "$1" "$(printf '\\x%02x' $(($(od -An -tu1 -j "$1" -N 1 trace) ^ 0x10)))"
}

# is_spoilt_by COMMAND MESSAGE ENDING
is_spoilt_by() {
	local offset
	choose_reader
	record
	for offset in $(offsets) $(($(stat -c %s trace) * 3 / 4)); do
		echo "$1 $offset"
		"$1" "$offset"
		replay spoilt
		stopped_with "spoilt: .*$2"
	done
	(($(wc -l <replayed.out) > LINES_READ / 4 && $(wc -l <replayed.out) < LINES_READ))
	trace_is spoilt ".ending == \"$3\""
}

@test "a cut trace replays its good part, and then says that it is cut short" {
	in_each_mode is_spoilt_by cut_at 'is cut short' cut
}

@test "a trace with one flipped bit replays its good part, and then says that it is damaged" {
	in_each_mode is_spoilt_by flip_at 'is damaged' damaged
}

@test "a full disk is reported once, the program goes on, and what was written replays" {
	fills() {
		choose_reader
		# The output goes through a pipe, as the limit on files would cut it too.
		# shellcheck disable=SC2016 # the inner shell expands it
		capture recorded bash -o pipefail -c '(ulimit -f 300 && exec "$@") | cat' - \
			vmstub --record trace --record-mode "$mode" "${operands[@]}" <input
		[ "$(grep -c '^vmstub: trace: .*File too large' recorded.err)" = 1 ] || show recorded
		[ "$(<recorded.status)" = 0 ]
		[ "$(grep -c '^[01] read ' recorded.out)" = $LINES_READ ]
		replay trace
		stopped_with 'trace: .*is cut short'
		(($(wc -l <replayed.out) > LINES_READ / 10))
	}
	in_each_mode fills
}

@test "with no room for the header, the program does not start" {
	[ -w /dev/full ] || skip "there is no /dev/full"
	choose Dice
	capture recorded vmstub --record /dev/full "${operands[@]}"
	grep '^vmstub: /dev/full: .*No space left on device' recorded.err
	[ "$(<recorded.status)" = 2 ]
	[ ! -s recorded.out ]
}

@test "a recording that is killed in a deadlock replays into it, and lists the threads" {
	has_reached_the_disk() {
		cp trace so-far
		replay so-far
		cmp -s recorded.out replayed.out
	}
	hangs() {
		choose Deadlock hang
		for ((try = 0; try < TRIES; try++)); do
			start_recording
			if grep -q '^BUG: deadlock' recorded.out; then break; fi
			finish recorded
		done
		await has_reached_the_disk
		kill -KILL "$vmstub_pid"
		finish recorded
		replay trace
		stopped_with 'trace: .*is cut short'
		cmp recorded.out replayed.out
		for wanted in ash beech 'Deadlock\.dine'; do
			grep -qw "$wanted" replayed.err || show replayed
		done
	}
	in_each_mode hangs
}
