#!/bin/bash
# Measures what the LLVM shim costs PostgreSQL's JIT, and how large its logs are, on the tests' 40
# queries. The JIT's time is the backend's processor time, less that with jit=off. Each variant has a
# server, and all share one processor at once, so that the machine's noise hits them alike.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=testdata/dumps/dumps.bash
source "$here/../../testdata/dumps/dumps.bash"
# shellcheck source=libjitlog/tests/llvm/postgresql.bash
source "$here/../tests/llvm/postgresql.bash"

rounds=${ROUNDS:-3}
compressions=(none fast small)
declare -A repeats=([off]=4 [plain]=4 [optimised]=1) servers=()
queries=$LLVM_TEST_DATA/queries.sql
unset JITLOG_BUDGET JITLOG_OMIT

# set_up VARIANT: "bare" has no shim, and the others are values of JITLOG_COMPRESSION.
set_up() {
	create_server
	servers[$1]=$SERVER
	stop_server
	if [ "$1" = bare ]; then start_server LD_PRELOAD=; else start_server "JITLOG_COMPRESSION=$1"; fi
}

tear_down() {
	remove_server
	for SERVER in "${servers[@]}"; do remove_server; done
}

# time_queries MODE: prints the milliseconds that the queries take, after one that loads LLVM.
time_queries() {
	{
		echo 'SET client_min_messages = log; SELECT 1 + 1; SET log_statement_stats = on;'
		for ((repeat = 0; repeat < repeats[$1]; repeat++)); do cat "$queries"; done
	} | sql "$1" 2>&1 >/dev/null | awk -v repeats="${repeats[$1]}" \
		'/ s user, .* s elapsed/ { sum += $2 + $5 } END { print 1000 * sum / repeats }'
}

run_round() {
	local mode variant
	for mode in "${!repeats[@]}"; do
		for variant in "${!servers[@]}"; do
			SERVER=${servers[$variant]} time_queries "$mode" >>"$mode.$variant" &
		done
		wait
	done
}

# median MODE VARIANT OTHER EXPRESSION: of the rounds, in terms of the JIT's time and of how much
# longer the variant took than the other.
median() {
	paste "$1.$2" "$1.$3" "$1.bare" off.bare | awk "{ more = \$1 - \$2; jit = \$3 - \$4; print $4 }" |
		sort -g | sed -n "$(((rounds + 1) / 2))p"
}

# report MODE LABEL GOAL
report() {
	local compression
	printf '%s: %.0f ms without the shim; recording %+.1f%% (goal: at most %s%%)\n' "$2" \
		"$(median "$1" bare bare jit)" "$(median "$1" none bare '100 * more / jit')" "$3"
	for compression in "${compressions[@]}"; do
		SERVER=${servers[$compression]}
		stop_server
		start_server "JITLOG_COMPRESSION=$compression"
		abort_in_query core "$1" 'client backend' <"$queries"
		"$BUILD/bin/replayc" info --json core |
			jq '.anchors[0] | .log_bytes / .logs / 1000, .log_bytes / .code_bytes' |
			xargs printf "  compression %-5s %+5.1f%% more, %4.1f kB a module, %4.1f times its code\n" \
				"$compression" "$(median "$1" "$compression" none '100 * more / jit')"
	done
}

taskset -cp "$(awk '/^Cpus_allowed_list/ { print $2 + 0 }' /proc/$$/status)" $$ >/dev/null
trap tear_down EXIT
for variant in bare "${compressions[@]}"; do set_up "$variant"; done
cd "${servers[bare]}"
for ((round = 0; round < rounds; round++)); do run_round; done
echo "LLVM under PostgreSQL, $(wc -l <"$queries") queries"
report plain unoptimised 15
report optimised optimised 3
