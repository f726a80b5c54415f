# What vmstub's benchmarks share. Ratios come from runs that take turns, and show their quartiles.
# shellcheck shell=bash

set -euo pipefail
# shellcheck source=vmstub/tests/java.bash
source vmstub/tests/java.bash

PATH=$BUILD/bin:$PATH
RUNS=${RUNS:-7}
WORKLOADS=${WORKLOADS:-Xz Jzlib Codec Collections Regex BigInteger Threads}
unset VMSTUB_JIT_OPTIONS VMSTUB_ADVICE JITLOG_BUDGET JITLOG_OMIT
ulimit -c 0
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# wall COMMAND...: prints the seconds that it takes.
wall() {
	local start=$EPOCHREALTIME
	"$@" >/dev/null
	jq -n "${EPOCHREALTIME/,/.} - ${start/,/.}"
}

# pairs FIRST SECOND: runs two commands that each print a figure RUNS times, and prints the pairs.
pairs() {
	local run a b
	for ((run = 0; run < RUNS; run++)); do
		if ((run % 2)); then b=$($2) a=$($1); else a=$($1) b=$($2); fi
		echo "[$a, $b]"
	done
}

# spread FILTER: applies a jq filter to each pair, and prints the median and the quartiles.
spread() {
	jq -rs "map($1) | sort | [.[length / 2, length / 4, length * 3 / 4 | floor]] | @tsv"
}

as_percentages() {
	awk '{ printf "%+.1f%% (%+.1f..%+.1f)", $1, $2, $3 }'
}

ratio() {
	pairs "$@" | spread '.[0] / .[1]' | awk '{ printf "%.2f (%.2f..%.2f)", $1, $2, $3 }'
}

# statistic FILTER VMSTUB ARGUMENT...: runs it, and applies a jq filter to its statistics.
statistic() {
	local filter=$1 program=$2
	shift 2
	"$program" --stats statistics.json "$@" >/dev/null 2>&1
	jq -r "$filter" statistics.json
}
