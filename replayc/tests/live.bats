#!/usr/bin/env bats
# print --pid leaves a process as it found it.
# shellcheck disable=SC2030,SC2031,SC2154 # bats sets stderr, and each test its own pid.

load replayc

# start STEP...: runs the crasher with a pipe for input, up to its last step, and sets $pid.
start() {
	cd "$BATS_TEST_TMPDIR" || return
	mkfifo input
	"$BUILD/testdata/crasher" "$@" <input >out 3>&- &
	pid=$!
	exec {input}>input
	await grep -q waiting out
}

teardown() {
	[ -z "${pid:-}" ] || { kill -KILL "$pid" && wait "$pid"; } 2>/dev/null || true
}

# all_are STATE: each thread of the process is in this state of /proc.
all_are() {
	[ "$(cut -d ' ' -f 3 "/proc/$pid"/task/*/stat | sort -u)" = "$1" ]
}

count_now() {
	replayc print --pid "$pid" leading_count --json | jq -r .value
}

has_counted_past() {
	(($(count_now) > $1))
}

@test "a running process goes on, while its threads come and go" {
	start threads churn wait
	for _ in 1 2 3; do
		await has_counted_past "$(count_now)"
	done
	exits 0 print --pid "$pid" sink --json
	gives '[.pid, .dump]' "[$pid,\"process $pid\"]"
}

@test "a stopped process stays stopped, and keeps the signal that awaits it" {
	start threads wait
	kill -STOP "$pid"
	await all_are T
	kill -USR2 "$pid"
	before=$(count_now)
	await all_are T
	((before > 0 && $(count_now) == before))
	kill -CONT "$pid"
	wait "$pid" || status=$?
	pid=
	[ "$(kill -l "$status")" = USR2 ]
}

@test "a system call that any stop would break goes on waiting" {
	start poll
	await all_are S
	exits 0 print --pid "$pid" sink
	await all_are S
	echo >&"$input"
	wait "$pid"
	pid=
}

@test "print says why it cannot read a process" {
	start wait
	TMPDIR=$PWD/none refuses "process $pid: cannot make a file in */none*TMPDIR*" print --pid "$pid"
	refuses "process $pid: with no anchor*" print --pid "$pid"
	timeout 60 gdb -nx -batch -readnever -p "$pid" -ex "shell replayc print --pid $pid 2>said"
	grep "is tracing it already; detach that debugger" said
	kill "$pid"
	wait "$pid" || true
	refuses "process $pid: there is no such process" print --pid "$pid"
	pid=
	refuses "--pid needs a whole number from 1, not 'java'" print --pid java
}
