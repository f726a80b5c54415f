#!/usr/bin/env bats
# Programs that differ from run to run, and programs with bugs, replay to what each recording did.
# bats file_tags=unsanitized
# shellcheck disable=SC2154 # trace.bash sets the variables

load trace

differs_from_first() {
	! cat recorded.out recorded.status | cmp -s first -
}

ended_normally() {
	if [ "$(<recorded.status)" != 0 ] || [ ! -s recorded.out ]; then show recorded; fi
}

# varies_and_replays CHOICE...: each recording replays, and so does one that differs from the first.
varies_and_replays() {
	local count has_varied=
	choose "$@"
	for ((count = 0; count < RECORDINGS; count++)); do
		record
		"${check:-ended_normally}"
		[ -e first ] || cat recorded.out recorded.status >first
		if differs_from_first; then has_varied=yes; fi
		replays_everywhere
	done
	[ -z "$has_varied" ] || return 0
	record_until differs_from_first
	"${check:-ended_normally}"
	replays_exactly trace
}

# caught_and_replays CLASS SYMPTOM
caught_and_replays() {
	local count
	choose "$1"
	for ((count = 0; count < RECORDINGS; count++)); do
		record_until grep -qE "^BUG: $2" recorded.out
		[ "$(<recorded.status)" = 1 ]
		replays_everywhere
	done
}

@test "updates that are lost across a yield point replay" {
	loses_slowly() {
		varies_and_replays SlowUpdates
		record_until grep -qv '^total 240000 ' recorded.out
		replays_exactly trace
	}
	in_each_mode loses_slowly
}

@test "updates that are lost between two cores replay" {
	needs_two_cores
	loses() {
		varies_and_replays LostUpdates
		record_until grep -qE '^total [1-8]?[0-9]{1,5} of' recorded.out
		replays_exactly trace
	}
	MODES=parallel in_each_mode loses
}

@test "races for monitors, locks and atomics replay" {
	in_each_mode varies_and_replays LockRaces
}

@test "wait and notify replay" {
	in_each_mode varies_and_replays WaitNotify
}

@test "timed waits and parks replay" {
	in_each_mode varies_and_replays Timeouts
}

@test "interrupts and the states of threads replay" {
	in_each_mode varies_and_replays Interrupts
}

@test "executors replay" {
	in_each_mode varies_and_replays Pools
}

@test "clocks replay" {
	in_each_mode varies_and_replays Clocks
}

@test "random numbers replay" {
	in_each_mode varies_and_replays Dice
}

@test "threads that compete for standard input replay" {
	competes() {
		seq 300 >input
		varies_and_replays Input
		[ "$(grep -c ' read ' replayed.out)" = 300 ]
		grep -qx 'the input has ended' replayed.err
	}
	in_each_mode competes
}

@test "identity hashes replay" {
	in_each_mode varies_and_replays Hashes
}

@test "races to initialise classes replay" {
	in_each_mode varies_and_replays Initialisers
}

@test "classes that are loaded while hot code runs replay" {
	in_each_mode varies_and_replays Latecomers
}

@test "weak references, cleaners and free memory replay" {
	in_each_mode varies_and_replays Weak
}

@test "the heap runs out where it did" {
	in_each_mode varies_and_replays -Xmx32m -- Exhaustion
}

@test "the stack overflows where it did" {
	in_each_mode varies_and_replays -Xss256k -- Overflow
}

@test "a race to exit replays to its status" {
	ran_its_hook() {
		grep -q '^trail ' recorded.out || show recorded
	}
	check=ran_its_hook in_each_mode varies_and_replays Exits
}

@test "a signal arrives where it did" {
	is_terminated() {
		choose Signals
		start_recording
		kill -TERM "$vmstub_pid"
		finish recorded
		grep -q '^stopped at ' recorded.out
		[ "$(<recorded.status)" = 143 ]
		replays_everywhere
	}
	in_each_mode is_terminated
}

@test "a violation of atomicity is caught, and happens in every replay" {
	in_each_mode caught_and_replays Atomicity 'the account was overdrawn'
}

@test "a violation of order is caught, and happens in every replay" {
	in_each_mode caught_and_replays Order 'the connection was used before'
}

@test "an unsafe publication is caught, and happens in every replay" {
	in_each_mode caught_and_replays Publication '[0-9]+ objects were seen half built'
}

@test "a racy HashMap is caught, and loses the same keys in every replay" {
	in_each_mode caught_and_replays RacyMap '[0-9]+ keys are missing'
}

@test "a race between a check and the next write is caught in parallel, and happens in every replay" {
	TRIES=5 MODES=parallel in_each_mode caught_and_replays Singleton '[0-9]+ instances were made twice'
}

@test "a deadlock is caught, and happens in every replay" {
	in_each_mode caught_and_replays Deadlock 'deadlock after'
}

@test "a cycle of class initialisers is caught, and happens in every replay" {
	in_each_mode caught_and_replays InitCycle 'Codec and Registry wait'
}

@test "the workloads compute under recording what they do on java, and replay" {
	computes() {
		choose "$1" 3 2
		record
		diff -u "$BATS_TEST_TMPDIR/expected" recorded.out
		replays_exactly trace
	}
	for workload in Archive Bank Phonebook Pipeline Routes Scene; do
		"${JAVA[@]}" -cp "$CLASS_PATH" "$workload" 3 2 >"$BATS_TEST_TMPDIR/expected"
		in_each_mode computes "$workload"
	done
}

# Unloading is left out, as a traced run frees no loader.
@test "the corner cases and the library programs do under recording what they do untraced, and replay" {
	export LC_ALL=C.UTF-8
	behaves() {
		choose --compile-threshold 20 -- "$1"
		capture untraced vmstub "${operands[@]}" </dev/null
		record
		for part in out err status; do diff -au "untraced.$part" "recorded.$part"; done
		trace_is trace '.bytes < 5e6' # Filing maps the JDK's image
		replays_exactly trace
	}
	CLASS_PATH=$JAVA_CLASS_PATH
	for program in $(cd "$BATS_TEST_DIRNAME/../.." && programs_in corners && programs_in library); do
		[ "$program" = Unloading ] || in_each_mode behaves "$program"
	done
}
