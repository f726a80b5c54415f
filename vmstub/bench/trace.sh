#!/bin/bash
# The cost of recording and replaying whole runs, in time and trace, on threads that share objects.
WORKLOADS=${WORKLOADS:-Archive Pipeline Phonebook Bank Routes Scene}
RUNS=${RUNS:-7}
# shellcheck source=vmstub/bench/common.bash
source vmstub/bench/common.bash

SIZE=${SIZE:-30}
CLASS_PATH=$BUILD/trace-programs:$JAVA_CLASS_PATH
ONE_CORE=$(sed -En 's/^Cpus_allowed_list:\s*([0-9]+).*/\1/p' /proc/self/status)

# A variant is KIND-THREADS. Each run stands beside the one that it is compared with.
MAIN_VARIANTS=(one_core-2 serial-2 plain-2 parallel-2)
ALL_VARIANTS=(serial_replay-2 one_core-2 serial-2 parallel_replay-2 plain-2 parallel-2 unanalysed-2
	one_core-1 serial-1 one_core-8 serial-8 plain-1 parallel-1 plain-8 parallel-8)

# command_for KIND: sets $command. Serial runs get one core, like the run that they are set against.
command_for() {
	case $1 in
	plain | one_core) command=(vmstub) ;;
	serial | parallel) command=(vmstub --record trace --record-mode "$1") ;;
	unanalysed) command=(vmstub --record trace --record-mode parallel --record-analysis off) ;;
	*_replay) command=(vmstub --replay "${1%_replay}.trace") ;;
	esac
	[[ $1 != one_core && $1 != serial* ]] || command=(taskset -c "$ONE_CORE" "${command[@]}")
}

# run_workload SIZE THREADS: runs $command, and leaves "output".
run_workload() {
	"${command[@]}" -cp "$CLASS_PATH" "$workload" "$2" "$1" >output
}

# own_bytes TRACE: prints its size, recorded input apart.
own_bytes() {
	vmstub-trace info --json "$1" | jq '.bytes - .input_bytes'
}

# measure VARIANT SIZE: prints its seconds, and the bytes of its trace, if it leaves one.
measure() {
	local seconds bytes=null
	rm -f trace
	command_for "${1%-*}"
	seconds=$(set -e && wall run_workload "$2" "${1#*-}")
	cmp -s "expected-$2" output || { echo "$workload, $1: the checksum is wrong" >&2 && exit 1; }
	[ ! -e trace ] || bytes=$(own_bytes trace)
	echo "{\"${1/-/_}\": {\"seconds\": $seconds, \"bytes\": $bytes}}"
}

# round NUMBER: prints one object. Odd rounds run backwards, and the first half have all variants.
round() {
	local variants=("${MAIN_VARIANTS[@]}") variant order=cat
	(($1 > RUNS / 2)) || variants=("${ALL_VARIANTS[@]}")
	(($1 % 2 == 0)) || order=tac
	for variant in $(printf '%s\n' "${variants[@]}" | $order); do
		measure "$variant" "$SIZE"
	done | jq -cs add
}

# Leaves a trace of each mode to replay, and in long.json the figures of longer recordings.
prepare() {
	local size mode
	for size in "$SIZE" $((SIZE * 4)); do
		vmstub -cp "$CLASS_PATH" "$workload" 2 "$size" >"expected-$size"
	done
	for mode in serial parallel; do
		measure $mode-2 "$SIZE" >/dev/null
		mv trace $mode.trace
		measure $mode-2 $((SIZE * 4))
	done | jq -s add >long.json
	vmstub-trace filter parallel.trace filtered.trace >/dev/null
}

# over VARIANT FILTER: prints the median and quartiles of a filter, over the rounds with that variant.
over() {
	jq "select(.$1)" rounds.json | spread "$2"
}

median() { over "$@" | cut -f1; }
excess() { echo "(.$1.seconds / .$2.seconds - 1) * 100"; }
cost() { printf '%+.0f%%' "$(median "$1" "$(excess "$1" "$2")")"; }
slowdown() { printf '%.2f' "$(median "$1" ".$1.seconds / .$2.seconds")"; }
hourly() { printf '%.1f' "$(median "$1" ".$1 | .bytes / .seconds * 3600 / 1e6")"; }
saved() { printf '%.0f%%' "$(median unanalysed_2 "(1 - .parallel_2.$1 / .unanalysed_2.$1) * 100")"; }

# warm VARIANT: the megabytes an hour by which the longer run's trace exceeds the others'.
warm() {
	jq "(.$1.bytes - $(median "$1" ".$1.bytes")) / (.$1.seconds - $(median "$1" ".$1.seconds")) *
		3600 / 1e5 | round / 10" long.json
}

time_row() { printf '%-10s  %-28s %-28s %13s %15s\n' "$@"; }
size_row() { printf '%-10s %8s %8s %9s %8s %15s %15s %14s\n' "$@"; }
thread_row() { printf '%-10s %9s %7s %7s %12s %7s %7s\n' "$@"; }

export LC_NUMERIC=C
echo "Recording and replaying 2 threads against a plain run: serial on one core, parallel on $(nproc)"
echo "(targets: serial +10%; parallel +108% on average as in the paper, with +50% the aim)"
time_row program serial parallel 'serial replay' 'parallel replay'
for workload in $WORKLOADS; do
	prepare
	for ((number = 0; number < RUNS; number++)); do round $number; done >rounds.json
	time_row "$workload" "$(over serial_2 "$(excess serial_2 one_core_2)" | as_percentages)" \
		"$(over parallel_2 "$(excess parallel_2 plain_2)" | as_percentages)" \
		"$(slowdown serial_replay_2 one_core_2)" "$(slowdown parallel_replay_2 plain_2)"
	median serial_2 "$(excess serial_2 one_core_2)" >>serial.costs
	median parallel_2 "$(excess parallel_2 plain_2)" >>parallel.costs
	size_row "$workload" "$(hourly serial_2)" "$(warm serial_2)" "$(hourly parallel_2)" \
		"$(warm parallel_2)" "$(saved seconds)" "$(saved bytes)" \
		"$(jq -n "100 - 100 * $(own_bytes filtered.trace) / $(own_bytes parallel.trace) | round")%" >>sizes
	thread_row "$workload" "$(cost serial_1 one_core_1)" "$(cost serial_2 one_core_2)" \
		"$(cost serial_8 one_core_8)" "$(cost parallel_1 plain_1)" "$(cost parallel_2 plain_2)" \
		"$(cost parallel_8 plain_8)" >>threads
done
printf '%-10s  %-28s %+.1f%%\n' average "$(printf '%+.1f%%' "$(jq -s 'add / length' serial.costs)")" \
	"$(jq -s 'add / length' parallel.costs)"

echo
echo "MB of trace an hour, recorded input apart (target: under 100), over a whole run and once it is"
echo "warm; and what the analysis and the filter each save of a parallel recording"
size_row program serial warm parallel warm 'analysis: time' 'analysis: size' 'filter: size'
cat sizes

echo
echo "The cost of recording, by the number of threads"
thread_row program 'serial: 1' 2 8 'parallel: 1' 2 8
cat threads
