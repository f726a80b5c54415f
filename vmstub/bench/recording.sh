#!/bin/bash
# The cost of recording and replaying vmstub's compilations, in time, instructions and memory.
# shellcheck source=vmstub/bench/common.bash
source vmstub/bench/common.bash

COUNTED=${COUNTED:-Collections Regex BigInteger commons-codec.jar}
SAMPLED_LOGS=10

# With a threshold, both builds make the same compilations.
choose() {
	case $1 in
	java.base) arguments=(--compile-all java.base) ;;
	*.jar) arguments=(--compile-all "/usr/share/java/$1") ;;
	*) arguments=(--compile-threshold 1000 -cp "$JAVA_CLASS_PATH" "$1" "$2") ;;
	esac
}

# timed VMSTUB: prints the seconds of its compiler and of its whole run.
timed() {
	local seconds
	seconds=$(wall "$1" --stats statistics.json "${arguments[@]}" 2>/dev/null)
	jq -c "{compile: .compile_seconds, run: $seconds}" statistics.json
}

unrecorded() { timed vmstub-nolog; }
recorded() {
	local replay
	replay=$(replayc verify -j 1 --json core | jq .replay_seconds)
	timed vmstub | jq -c ".replay = $replay"
}

# above MEMBER BASE: by how much the recording side's figure exceeds the baseline's.
above() {
	spread "(.[0].$1 / .[1].$2 - 1) * 100" <pairs.json | as_percentages
}

share() {
	statistic '"\(.log_bytes / .code_bytes * 1000 | round / 10)%"' vmstub "$@" "${arguments[@]}"
}

# Prints the mean size of what "replay" prints, for logs spread over the run.
diagnostic_bytes() {
	local logs id
	logs=$(jq .compilations core.json)
	for ((id = 0; id < SAMPLED_LOGS; id++)); do
		replayc replay core "id:$((id * logs / SAMPLED_LOGS + 1))"
	done | wc -c | jq ". / $SAMPLED_LOGS | round"
}

# instructions VMSTUB: prints how many its compiler's thread executes.
instructions() {
	valgrind --tool=callgrind --smc-check=all-non-file --toggle-collect=serve \
		--callgrind-out-file=counts "$1" --stats statistics.json "${arguments[@]}" >/dev/null 2>&1
	awk '$1 == "totals:" { print $2 }' counts
}

time_row() { printf '%-12s %7s %8s  %-23s %-23s %s\n' "$@"; }
size_row() { printf '%-12s %8s %8s %8s %8s %8s %8s %12s\n' "$@"; }
count_row() { printf '%-18s %7s %12s %12s %8s\n' "$@"; }

echo "Time against vmstub-nolog (the paper: compiling +1.1%, running +1%, replaying +9.4%)"
time_row program logs us/log compiling running replaying
for program in $WORKLOADS java.base; do
	choose "$program" 3
	replayc record -o core -- vmstub --stats core.json "${arguments[@]}" >/dev/null 2>&1
	replayc verify core >/dev/null
	pairs recorded unrecorded >pairs.json
	logs=$(jq .compilations core.json)
	time_row "$program" "$logs" "$(spread ".[1].compile / $logs * 1e6 | round" <pairs.json | cut -f1)" \
		"$(above compile compile)" "$(above run run)" "$(above replay compile)"
	size_row "$program" "$(share --log-compression off)" "$(share)" "$(share --log-filter system)" \
		"$(jq '.code_bytes / .compilations | round' core.json)" \
		"$(jq '.log_bytes / .compilations | round' core.json)" \
		"$(jq '.log_bytes / 1024 | round' core.json)" "$(diagnostic_bytes)" >>sizes
done

echo
echo "Log memory against code (the paper: under 10% with zlib and the filter), and bytes for a log"
size_row program 'no zlib' default filter code log 'all, KiB' diagnostics
cat sizes

echo
echo "Instructions of the compiler's thread for a log, by callgrind"
count_row program logs vmstub-nolog recording share
for program in $COUNTED; do
	choose "$program" 1
	base=$(instructions vmstub-nolog) added=$(($(instructions vmstub) - base))
	logs=$(jq .compilations statistics.json)
	count_row "$program" "$logs" $((base / logs)) $((added / logs)) \
		"$(awk "BEGIN { printf \"%+.2f%%\", 100 * $added / $base }")"
done
