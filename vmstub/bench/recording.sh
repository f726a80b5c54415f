#!/bin/bash
# The cost of recording and replaying vmstub's compilations: time, memory and replay time.
# shellcheck source=vmstub/bench/common.bash
source vmstub/bench/common.bash

# With a threshold, both builds make the same compilations.
choose() {
	arguments=(--compile-threshold 1000 -cp "$JAVA_CLASS_PATH" "$1" 10)
	[ "$1" != java.base ] || arguments=(--compile-all java.base)
}

recorded() { statistic .compile_seconds vmstub "${arguments[@]}"; }
unrecorded() { statistic .compile_seconds vmstub-nolog "${arguments[@]}"; }
replayed() { replayc verify --json core | jq .replay_seconds; }
share() { statistic '.log_bytes / .code_bytes * 1000 | round / 10' vmstub "$@" "${arguments[@]}"; }

echo "Recording and replay (the paper: compile time +1.1%, logs under 10% of the code, replay +9.4%)"
format='%-12s %6s  %-22s %7s %10s  %s\n'
# shellcheck disable=SC2059 # one format for the heading and the rows
row() { printf "$format" "$@"; }
row program logs 'compile time' log/code bytes/log 'replay time'
for program in $WORKLOADS java.base; do
	choose "$program"
	replayc record -o core -- vmstub --stats core.json "${arguments[@]}" >/dev/null 2>&1
	row "$program" "$(jq .compilations core.json)" "$(excess recorded unrecorded)" "$(share)%" \
		"$(jq '.log_bytes / .compilations | round' core.json)" "$(excess replayed unrecorded)"
done
