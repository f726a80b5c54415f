#!/usr/bin/env bats
# The worker: its address space, its sandbox, and plug-ins that misbehave.
# bats file_tags=unsanitized

load replayc

# stops REASON VICE NAME [OPTION...]: checks that a replay is stopped, and that the next ones run.
stops() {
	local reason=$1 vice=$2 name=$3
	shift 3
	dump core plain before "$vice" "$name" plain after
	exits 1 verify core --json "$@"
	gives '[.results[].verdict]' '["match","crashed","match"]'
	gives '.results[1].crash.pass' misbehave
	# shellcheck disable=SC2053 # It is a pattern.
	[[ $(jq -r '.results[1].reason' <<<"$output") == $reason ]]
}

# A read that bypasses the macros succeeds only where the dump is at its own addresses.
maps_in_place() {
	run "$@" --json
	gives '[.relocated, .counts]' '[false,{"match":101}]'
}

@test "a kernel core is mapped at its own addresses" {
	kernel_dump many 100 bypasses direct abort
	maps_in_place replayc verify core
}

@test "a gcore of a running process is mapped at its own addresses" {
	live_core core unruly many 100 bypasses direct thread wait
	maps_in_place replayc verify core
}

@test "the worker stays out of the way when both it and the dumped process run without ASLR" {
	kernel_core fixed setarch -R unruly many 100 bypasses direct abort
	maps_in_place replayc verify fixed
	maps_in_place setarch -R replayc verify fixed
}

@test "the worker stays out of the way of a process that reserved terabytes" {
	dump core many 100 bypasses direct reserve 2048
	for _ in {1..20}; do
		maps_in_place replayc verify core
	done
}

@test "--relocate exposes a read that bypasses the macros" {
	dump core bypasses direct
	exits 1 verify core --relocate
	[[ ${lines[0]} == crashed*'without a macro, in pass fold, in fold_constant at '* ]]
}

@test "a plug-in that loops is stopped" {
	stops 'ran out of time after 0.3 s*' loops subject --timeout 0.3
}

@test "a plug-in that eats memory is stopped" {
	stops 'ran out of memory at 100 MiB*' eats subject --memory-limit 100
}

@test "a plug-in that overflows its stack is stopped" {
	ulimit -s 8192
	stops 'SIGSEGV*' recurses subject
}

@test "a plug-in cannot open a file" {
	stops '*stopped an attempt to open a file*' opens "$PWD/opened"
	[ ! -e opened ]
}

@test "a plug-in cannot make a socket" {
	stops '*stopped an attempt to use the network*' makes-socket subject
}

@test "a plug-in cannot start a program or a process" {
	printf '#!/bin/sh\ntouch "%s"\n' "$PWD/started" >program
	chmod +x program
	stops '*stopped an attempt to start a program*' executes "$PWD/program"
	[ ! -e started ]
	stops '*stopped an attempt to start a process*' forks subject
}

@test "a plug-in that exits is reported" {
	stops 'exited with status 3' exits subject
}

@test "a failed assertion is reported with its text, and leaves no core" {
	mkdir -p quiet && cd quiet
	ulimit -c unlimited
	stops "SIGABRT after printing: *vice != VICE_ASSERT*" asserts subject
	[ -z "$stderr" ]
	exits 0 info core --json
	gives .process unruly
	[ "$(echo core*)" = 'core core.err core.out' ]
}

@test "the dump's code cannot be executed" {
	stops '*in the dump, which is never executed' jumps subject
}

@test "what a plug-in writes to the dump's memory reaches neither the file nor the next log" {
	dump core plain before scribbles subject plain after
	cp core original
	exits 0 verify core
	cmp core original
}

@test "a plug-in's stale state is not blamed on the logs that follow" {
	dump core poisons first many 3
	exits 0 verify core
	exits 0 verify core --compiler "$OTHER_PLUGINS/bare.so"
}

@test "the workers end when replayc is killed" {
	dump core loops subject
	replayc verify core 3>&- &
	local parent=$! worker runner
	await pgrep -P $parent
	worker=$(pgrep -P $parent)
	await pgrep -P "$worker"
	runner=$(pgrep -P "$worker")
	kill -KILL $parent
	wait $parent || true
	ended() { [[ $(ps -o stat= -p "$1") != [RSD]* ]]; }
	await ended "$worker"
	await ended "$runner"
}

@test "replayc works with its standard input closed" {
	dump core many 3
	run -0 bash -c 'replayc verify core <&-'
}
