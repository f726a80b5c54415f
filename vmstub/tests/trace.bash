# Records whole runs of the programs in testdata/trace, replays them, and compares what they do.
# RECORDINGS=20 REPLAYS=5 makes a thorough run, and MODES=serial a run in one mode.
# shellcheck shell=bash

PATIENCE=${PATIENCE:-60}
# shellcheck source=vmstub/tests/debug.bash
source "$(dirname "${BASH_SOURCE[0]}")/debug.bash"

MODES=${MODES:-serial parallel}
RECORDINGS=${RECORDINGS:-1}
REPLAYS=${REPLAYS:-3}
# How many recordings may be made for one that shows what depends on luck.
TRIES=60
DEBUG_PROGRAMS=$BUILD/trace-programs
MORE_CLASSES=${JAVA_CLASS_PATH#*:}
CLASS_PATH=programs:$MORE_CLASSES
unset VMSTUB_ADVICE

# enter FOLDER: makes it and goes there. The class path is the same in each, and in debug_session.
enter() {
	mkdir -p "$1" && cd "$1" && ln -sfn "$DEBUG_PROGRAMS" programs
}

setup() {
	enter "$BATS_TEST_TMPDIR"
	ulimit -S -c 0
}

teardown() {
	stop_program
	stop_load
}

# in_each_mode COMMAND...: runs it with $mode set, each time in a new folder.
in_each_mode() {
	for mode in $MODES; do
		echo "$mode: $*"
		enter "$(mktemp -d "$BATS_TEST_TMPDIR/$mode.XXX")"
		"$@"
	done
}

# choose [OPTION... --] CLASS [ARGUMENT...]: what to record. A replay is not given the options.
choose() {
	options=()
	if [[ $1 == -* ]]; then
		while [ "$1" != -- ]; do
			options+=("$1")
			shift
		done
		shift
	fi
	operands=(-cp "$CLASS_PATH" "$@")
}

# capture NAME COMMAND...: leaves NAME.out, NAME.err and NAME.status.
capture() {
	local name=$1 status=0
	shift
	timeout -s KILL "$PATIENCE" "$@" >"$name.out" 2>"$name.err" 3>&- || status=$?
	echo "$status" >"$name.status"
}

# show NAME: prints the end of what was captured, and fails.
show() {
	tail -v -n 20 "$1.out" "$1.err" "$1.status" | cut -c -200
	return 1
}

# record: leaves "trace", and captures the run as "recorded". It reads the file "input", if any.
record() {
	local input=input
	[ -f input ] || input=/dev/null
	capture recorded vmstub --record trace --record-mode "$mode" "${options[@]}" "${operands[@]}" <"$input"
	if [ "$(<recorded.status)" = 137 ] || grep -q '^vmstub: trace: ' recorded.err; then
		show recorded
	fi
}

# record_until COMMAND...: records until that succeeds.
record_until() {
	local try
	for ((try = 0; try < TRIES; try++)); do
		record
		if "$@"; then return; fi
	done
	echo "none of $TRIES recordings passed: $*"
	show recorded
}

# start_recording: records in the background, and sets $vmstub_pid once a line is in recorded.out.
start_recording() {
	local line
	start_program vmstub --record trace --record-mode "$mode" "${options[@]}" "${operands[@]}"
	read -r -t "$PATIENCE" -u "$program_output" line
	echo "$line" >recorded.out
	# shellcheck disable=SC2034 # for the caller
	vmstub_pid=$(pgrep -P "$program_pid") || true
}

# finish NAME: captures the rest of the program in the background.
finish() {
	local status=0
	cat <&"$program_output" >>"$1.out"
	exec {program_output}<&-
	wait "$program_pid" || status=$?
	program_pid=
	cp program-errors "$1.err"
	echo "$status" >"$1.status"
}

# replay TRACE [OPTION...]: captures it as "replayed", on the cores in $cores if that is set.
replay() {
	capture replayed ${cores:+taskset -c "$cores"} vmstub --replay "$@" "${operands[@]}" </dev/null
}

ended_as_recorded() {
	local part
	for part in err status out; do
		cmp -s "recorded.$part" "replayed.$part" && continue
		diff -au "recorded.$part" "replayed.$part" | head -n 40 | cut -c -200
		return 1
	done
}

replays_exactly() {
	replay "$@"
	ended_as_recorded
}

# first_cores COUNT: prints a list for taskset, of cores that this process may use.
first_cores() {
	sed -n 's/^Cpus_allowed_list:\s*//p' /proc/self/status | tr , '\n' |
		awk -F- '{ for (core = $1; core <= $NF; core++) print core }' | sed -n "1,$1p" | paste -sd,
}

# start_load: keeps each of $cores busy.
start_load() {
	local core
	for core in ${cores//,/ }; do
		timeout "$PATIENCE" taskset -c "$core" yes >/dev/null 3>&- &
		load_pids+=("$!")
	done
}

stop_load() {
	[ -n "${load_pids:-}" ] || return 0
	kill "${load_pids[@]}" 2>/dev/null || true
	wait "${load_pids[@]}" || true
	load_pids=()
}

# replays_everywhere: replays "trace" REPLAYS times: freely, on one core, and under load, in turn.
replays_everywhere() {
	local turn cores
	for ((turn = 0; turn < REPLAYS; turn++)); do
		case $((turn % 3)) in
		0) cores= ;;
		1) cores=$(first_cores 1) ;;
		2) cores=$(first_cores 2) && start_load ;;
		esac
		replay trace
		stop_load
		ended_as_recorded || { echo "in replay $turn, on cores ${cores:-of any number}" && return 1; }
	done
}

# stopped_with PATTERN: the replay printed a beginning of the recorded output, then that error.
stopped_with() {
	if [ "$(<replayed.status)" != 2 ] || ! grep -qE "^vmstub: $1" replayed.err; then
		echo "expected status 2 and: $1"
		show replayed
	fi
	cmp -n "$(stat -c %s replayed.out)" recorded.out replayed.out
}

# trace_is TRACE FILTER: a jq filter holds for what vmstub-trace says of it, with $mode set.
trace_is() {
	vmstub-trace info --json "$1" >info.json || [ -s info.json ]
	jq -e --arg mode "$mode" "$2" info.json >/dev/null || { echo "not $2:" && cat info.json && return 1; }
}

# noise LINES: prints lines of 400 characters that do not compress, the same each time.
noise() {
	awk -v lines="$1" 'BEGIN {
		srand(1)
		for (i = 1; i <= lines * 400; i++)
			printf "%c%s", 48 + int(rand() * 75), i % 400 ? "" : "\n"
	}'
}

# needs_two_cores: skips a test whose threads must really run at once.
needs_two_cores() {
	(($(nproc) > 1)) || skip "it needs two cores"
}
