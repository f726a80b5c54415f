#!/usr/bin/env bats
# What a replay takes from its trace and what from its command line, and vmstub-trace.
# bats file_tags=unsanitized
# shellcheck disable=SC2016 # the dollar signs are jq's, and those of nested classes
# shellcheck disable=SC2154 # trace.bash sets the variables

load trace

# refused PATTERN COMMAND...: it exits with $wanted or 2, prints nothing, and says that.
refused() {
	local pattern=$1
	shift
	capture refused "$@" </dev/null
	if [ "$(<refused.status)" != "${wanted:-2}" ] || [ -s refused.out ] || ! grep -qE -- "$pattern" refused.err; then
		echo "expected status ${wanted:-2} and \"$pattern\" of: $*"
		show refused
	fi
}

own_classes() {
	rm programs
	cp -rL "$DEBUG_PROGRAMS" programs
}

@test "a replay reads none of the recorded files, and writes none" {
	copies() {
		echo "a letter from $RANDOM" >letter
		mkdir folder && touch folder/victim
		choose Copies letter folder
		record
		grep -qxF "text $(<letter)" recorded.out
		cmp letter folder/stream
		[ ! -e folder/victim ]

		# To open a pipe that has no writer would block.
		rm -r letter folder
		mkfifo letter
		mkdir folder && echo spared >folder/victim && echo kept >folder/stream
		replays_exactly trace
		[ "$(grep -r '' folder | sort | xargs)" = "folder/stream:kept folder/victim:spared" ]
		[ "$(echo folder/*)" = "folder/stream folder/victim" ]

		rm -r letter folder
		replays_exactly trace
		[ ! -e folder ]
	}
	in_each_mode copies
}

@test "a replay leaves its own standard input unread, and its trace unchanged" {
	reads() {
		seq 20 >input
		choose Input
		record
		cp trace original
		echo other >other
		{
			capture replayed vmstub --replay trace "${operands[@]}"
			cat >unread
		} <other
		ended_as_recorded
		cmp other unread
		cmp original trace
	}
	in_each_mode reads
}

@test "the environment, properties, assertions, heap size and machine come from the trace" {
	moves() {
		choose -Dgreeting=hello -ea -Xmx48m -- Surroundings
		GREETING=welcome record
		[ "$(grep -cE '^(variable welcome of|property hello|assertions true)' recorded.out)" = 3 ]
		enter elsewhere
		cp ../recorded.* .
		GREETING=farewell EXTRA=1 cores=$(first_cores 1) replays_exactly ../trace
	}
	in_each_mode moves
}

@test "a replay may interpret, or leave compiled code at random" {
	changes_tiers() {
		choose "$@"
		record
		trace_is trace '.compilations > 0'
		replays_exactly trace --interpret
		replays_exactly trace --stress-transitions 7
	}
	in_each_mode changes_tiers LockRaces
	in_each_mode changes_tiers Latecomers
	in_each_mode changes_tiers -Xss256k -- Overflow
}

@test "runs without the compiler, with a threshold, and without the analysis replay" {
	is_recorded_with() {
		choose "$@" -- LockRaces
		record
		grep -q '^monitor ' recorded.out
		replays_exactly trace
	}
	in_each_mode is_recorded_with --interpret
	in_each_mode is_recorded_with --compile-threshold 200
	MODES=parallel in_each_mode is_recorded_with --record-analysis off
}

@test "a replay stops at a class that has changed or is gone, and names it" {
	changes() {
		own_classes
		choose Ledger
		record
		sed -i 's/Ledger\.java/Lodger.java/' 'programs/Ledger$Entry.class'
		replay trace
		stopped_with 'trace: .*(Ledger\$Entry.*differs|differs.*Ledger\$Entry)'
		[ "$(<replayed.out)" = "$(head -n 1 recorded.out)" ]
		rm 'programs/Ledger$Entry.class'
		replay trace
		stopped_with 'trace: .*Ledger\$Entry'
	}
	in_each_mode changes
}

@test "a replay with another main class or other arguments is refused" {
	is_given_others() {
		choose Ledger mixed
		record
		for others in "Ledger headed" Ledger "Ledger mixed more" "Dice mixed"; do
			# shellcheck disable=SC2086 # they are several words
			refused '^vmstub: trace: .*differ' vmstub --replay trace -cp "$CLASS_PATH" $others
		done
	}
	in_each_mode is_given_others
}

@test "info describes a trace, and counts recorded input apart" {
	describes() {
		noise 100 >input
		choose Input
		record
		trace_is trace '.mode == $mode and .ending == "exit" and .threads >= 3 and .records > 0'
		trace_is trace ".bytes == $(stat -c %s trace) and .input_bytes > 25000 and .input_bytes < .bytes"
		vmstub-trace info trace | grep -w "$mode"
	}
	in_each_mode describes
}

@test "serial is the default mode, and records preemptions" {
	choose SlowUpdates
	vmstub --record trace --interpret "${operands[@]}"
	mode=serial trace_is trace '.mode == $mode and .switches > 0 and .compilations == 0'
}

@test "a filtered trace has lost the marks of a parallel run, and replays" {
	filters() {
		choose "$@"
		record
		vmstub-trace filter trace filtered
		local records
		records=$(vmstub-trace info --json trace | jq .records)
		trace_is filtered '.mode == $mode and .ending == "exit"'
		trace_is filtered ".records < $records or (.mode == \"serial\" and .records == $records)"
		replays_exactly filtered
		cores=$(first_cores 1) replays_exactly filtered
	}
	in_each_mode filters LockRaces
	MODES=parallel in_each_mode filters LostUpdates
	MODES=parallel in_each_mode filters Pipeline 2 1
}

@test "options that cannot go with recording or replaying are refused by name" {
	choose Dice
	mode=serial record
	wanted=1 refused 'serial.*parallel' vmstub --record new --record-mode sideways "${operands[@]}"
	wanted=1 refused 'record-analysis' vmstub --record new --record-analysis maybe "${operands[@]}"
	refused 'record' vmstub --record-mode parallel "${operands[@]}"
	refused 'record-rate.*parallel' vmstub --record new --record-rate 9 "${operands[@]}"
	refused 'replay' vmstub --record new --replay trace "${operands[@]}"
	vmstub --advice-out advice "${operands[@]}"
	refused 'advice' vmstub --record new --advice advice "${operands[@]}"
	refused 'compile-all' vmstub --record new --compile-all java.base
	refused 'debugger|jdwp' vmstub --record new "$AGENT" "${operands[@]}"
	wanted=1 refused 'record' vmstub --record
	[ ! -e new ]
}

@test "a trace that cannot be opened is named, with the cause" {
	choose Dice
	refused '^vmstub: absent/trace: .*No such file' vmstub --record absent/trace "${operands[@]}"
	refused '^vmstub: absent: .*No such file' vmstub --replay absent "${operands[@]}"
	refused 'absent: .*No such file' vmstub-trace info absent
	mode=parallel record
	refused 'save it to a file' vmstub --replay <(cat trace)
	refused 'absent/out: .*No such file' vmstub-trace filter trace absent/out
}

@test "vmstub-trace shows its usage when it is called wrongly" {
	refused usage vmstub-trace
	refused usage vmstub-trace polish trace
	refused usage vmstub-trace info
	refused usage vmstub-trace filter trace
	vmstub-trace --help | grep -w filter
}

@test "a file that is no trace, or one of a newer version, is refused as that" {
	choose Dice
	mode=serial record
	cp trace newer
	overwrite newer 16 '\x7f' # the version follows the magic
	cp programs/Dice.class foreign
	: >empty
	for case in 'newer: .*version' 'foreign: .*(not a|no) .*trace' 'empty: .*(trace|empty|cut short)'; do
		refused "^vmstub: $case" vmstub --replay "${case%%:*}" "${operands[@]}"
		refused "$case" vmstub-trace info "${case%%:*}"
		refused "$case" vmstub-trace filter "${case%%:*}" filtered
		[ ! -e filtered ]
	done
}
