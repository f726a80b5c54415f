#!/bin/bash
# Measures what the PCRE2 shim adds to compiling a pattern, and how large its logs are.
set -euo pipefail

programs=$BUILD/tests/pcre2
replayc=$BUILD/bin/replayc
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# record SCENE COUNT: leaves the core of the test host in $work/core.
record() {
	"$replayc" record -o "$work/core" --shim pcre2 -- "$programs/host" "$@" >"$work/out" 2>&1
}

anchor() {
	"$replayc" info --json "$work/core" | jq -r ".anchors[0] | $1"
}

# cost TABLES: prints the microseconds of a pattern without the shim, and what the shim adds.
cost() {
	LD_PRELOAD=$BUILD/lib/replayc/shim-pcre2.so "$programs/cost" "$1"
}

echo "PCRE2 shim: pcre2_compile, pcre2_jit_compile and pcre2_code_free of 500 generated patterns"
printf '%-22s %9s %9s %12s %12s\n' compression 'plain us' 'with shim' 'log bytes' 'code bytes'
for compression in none fast small; do
	export JITLOG_COMPRESSION=$compression
	record keep-half 5000
	read -r plain added < <(cost own)
	read -r log code < <(anchor '[.log_bytes / .logs, .code_bytes / .logs | round] | @tsv')
	printf '%-22s %9s %9s %12s %12s\n' "$compression" "$plain" "$added" "$log" "$code"
done
unset JITLOG_COMPRESSION
for tables in made custom; do
	read -r plain added < <(cost $tables)
	printf '%-22s %9s %9s\n' "none, $tables tables" "$plain" "$added"
done

record churn 1000000
echo "a million patterns compiled and freed: logs of $(anchor .log_bytes) bytes," \
	"budget $(anchor .budget), the whole heap $(awk '$1 == "heap" { print $2 }' "$work/out")"
