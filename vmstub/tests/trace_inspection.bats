#!/usr/bin/env bats
# A replay reaches the recorded crash, and stays on course under jdb and replayc print.
# bats file_tags=unsanitized
# shellcheck disable=SC2154 # trace.bash sets the variables

load trace

# compilations CORE: prints each finished one with its level, and then those of Ledger's decisions.
compilations() {
	local id
	replayc list --json "$1" | jq '[.logs[] | select(.state != "in-progress")]' >logs.json
	jq -r '.[] | "\(.name) at level \(.level)"' logs.json | sort
	for id in $(jq 'sort_by(.name, .level)[] | select(.name | startswith("Ledger.")).id' logs.json); do
		replayc replay "$1" "id:$id" | sed -n 's/^ *decision at //p'
	done
}

crashed_in() {
	replayc bt --json "$1" | jq -r 'first(.threads[].frames[] | select(.jit)).function'
}

# follows CLASS: replays under jdb with the script on standard input, and leaves "session".
follows() {
	cat >script
	debug_session script "$1" vmstub --replay trace >session
	{
		cat recorded.out program-errors
		echo "exit status $(<recorded.status)"
	} >expected
	sed '1,/^The application exited/d' session | grep . | diff -u expected - || { cat session && false; }
	sed '/^vmstub: jdwp: refused to /d' program-errors | diff -u recorded.err -
}

# shows TEXT...: jdb said each.
shows() {
	local text
	for text; do
		grep -qF -- "$text" session || { echo "no \"$text\" in:" && cat session && return 1; }
	done
}

# look NAME [EXPRESSION]: leaves in NAME.json what replayc sees in the program in the background.
look() {
	replayc print --json --pid "$(pgrep -P "$program_pid")" "${@:2}" >"$1.json"
}

@test "a miscompile that depends on the profile crashes again, with the same compilations" {
	crashes() {
		ulimit -S -c unlimited
		choose --inject-fault null-check -- Ledger
		record_until grep -qx 139 recorded.status
		take_core recorded.core 'core core.[0-9]*'
		grep -q ': headed$' recorded.out
		trace_is trace '.ending == "crash"'
		replay trace
		take_core replayed.core 'core core.[0-9]*'
		cmp recorded.out replayed.out
		cmp recorded.status replayed.status
		for core in recorded replayed; do
			[[ $(crashed_in $core.core) == Ledger.sum* ]]
			replayc verify $core.core
			compilations $core.core >$core.list
		done
		grep -q 'is never null' recorded.list
		diff -u recorded.list replayed.list
		rm ./*.core

		ulimit -S -c 0
		cores=$(first_cores 1) replay trace
		cmp recorded.out replayed.out
		cmp recorded.status replayed.status
	}
	in_each_mode crashes
}

@test "in the interpreter, the replay of that miscompile departs from the trace, and says where" {
	departs() {
		choose --inject-fault null-check -- Ledger headed
		record_until grep -qx 139 recorded.status
		replay trace --interpret
		stopped_with 'trace: the replay departs from the trace: thread "main" .* had its crash'
		cmp recorded.out replayed.out
		grep -qF 'at Ledger.sum(Ledger.java:' replayed.err || show replayed
	}
	in_each_mode departs
}

@test "with another profile, the same faulty compiler crashes neither the run nor its replay" {
	survives() {
		choose --inject-fault null-check --compile-threshold 1000 -- Ledger mixed
		record
		grep -qx 'the ledger is short' recorded.out
		replays_exactly trace
	}
	in_each_mode survives
}

@test "jdb stops, steps and watches racing threads, and the replay ends as recorded" {
	steps() {
		choose Publication
		record_until grep -q '^BUG: .* half built' recorded.out
		follows Publication <<-END
			watch Publication.firstSeen
			cont
			dump seen
			unwatch Publication.firstSeen
			stop in Publication.inspect
			cont
			cont
			cont
			clear Publication.inspect
			step
			next
			locals
			step up
			threads
			where all
			stop in Verdict.give
			cont
			print Publication.halfBuilt
			cont
		END
		shows 'Breakpoint hit: "thread=beech", Publication.inspect()' 'Step completed: "thread=beech"' \
			"will be $(awk '{ print $NF }' recorded.out):" \
			"Publication.halfBuilt = $(awk '{ print $2 }' recorded.out)"
	}
	in_each_mode steps
}

@test "jdb may not set, call or allocate, and the replay ends as recorded" {
	meddles() {
		choose Ledger
		record
		follows Ledger <<-END
			stop in Ledger.entries
			cont
			clear Ledger.entries
			set count = 3
			set Ledger.ballot = 1
			print Ledger.entries(1)
			print "text"
			locals
			print Ledger.ballot
			catch java.lang.NullPointerException
			cont
			where
			cont
		END
		shows 'count = 12' "Ledger.ballot = $(sed -n 's/^ballot \(.*\):.*/\1/p' recorded.out)" \
			'Exception occurred: java.lang.NullPointerException' '[1] Ledger.sum (' \
			'refused to set a local variable' 'refused to set a static field' \
			'refused to call a method' 'refused to create a string'
	}
	in_each_mode meddles
}

@test "replayc print reads a replay that jdb has stopped, and the replay ends as recorded" {
	is_read_at_a_stop() {
		choose Deadlock
		record_until grep -q '^BUG: deadlock' recorded.out
		follows Deadlock <<-END
			stop in Verdict.give
			cont
			!look threads
			!look first Deadlock.MEALS[0]
			!look second Deadlock.MEALS[1]
			cont
		END
		jq -e '[.threads[] | select(.deadlocked) | [.name, .waits.holder]] | sort ==
			[["ash", "beech"], ["beech", "ash"]]' threads.json
		grep -x "BUG: deadlock after $(jq -r .value first.json) and $(jq -r .value second.json) meals" recorded.out
	}
	in_each_mode is_read_at_a_stop
}

@test "replayc print reads a replay that has no debugger, and the replay ends as recorded" {
	is_read() {
		local line
		noise 500 >input
		choose Input
		record
		# It cannot end before its output is read, which is more than a pipe holds.
		start_program vmstub --replay trace "${operands[@]}"
		for _ in 1 2 3; do
			IFS= read -r -t "$PATIENCE" -u "$program_output" line
			echo "$line" >>replayed.out
		done
		look threads
		look name 'Team.NAMES[1]'
		finish replayed
		ended_as_recorded
		jq -e '["main", "ash", "beech"] - [.threads[].name] == []' threads.json
		jq -e 'any(.threads[].frames[].function; . // "" | startswith("Input.main"))' threads.json
		grep -w beech name.json
	}
	in_each_mode is_read
}
