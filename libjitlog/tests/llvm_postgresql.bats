#!/usr/bin/env bats
# Debian's PostgreSQL server under the LLVM shim, and replayc on the kernel's cores of it.
# bats file_tags=unsanitized
# shellcheck disable=SC2154 # bats sets stderr.

# shellcheck source=libjitlog/tests/llvm/llvm.bash
source "$BATS_TEST_DIRNAME/llvm/llvm.bash"
# shellcheck source=libjitlog/tests/llvm/postgresql.bash
source "$BATS_TEST_DIRNAME/llvm/postgresql.bash"

MODES=(plain inlined optimised both)
WILD='SELECT count(*) FROM orders WHERE wild_interval(id) > delay'

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	create_server
	sql off <"$LLVM_TEST_DATA/queries.sql" >off.out
	for mode in "${MODES[@]}"; do
		abort_in_query "$mode" "$mode" 'client backend' <"$LLVM_TEST_DATA/queries.sql"
	done
	sql both -c "$WILD" || server_core fault
}

teardown_file() {
	remove_server
}

# verifies CORE: each query made a module or more, and only the last one's is still there.
verifies() {
	exits 0 verify --json "$1"
	gives '[.counts.match, .counts["match-digest"] >= 40, .results[-1].verdict]' '[1,true,"match"]'
	gives '.total - .counts["match-digest"]' 1
}

# restart_with VARIABLE=VALUE...: the server has this environment until its next crash.
restart_with() {
	stop_server
	start_server "$@"
}

@test "the server has no TCP listener, and does not run as root" {
	[ -z "$(sql off -c 'SHOW listen_addresses')" ]
	[ "$(stat -c %u "/proc/$(head -1 "$SERVER/data/postmaster.pid")")" != 0 ]
}

@test "40 queries give the results of jit=off at every setting of optimisation and inlining" {
	[ "$(wc -l <"$LLVM_TEST_DATA/queries.sql")" -eq 40 ]
	[ "$(wc -l <off.out)" -gt 40 ]
	for mode in "${MODES[@]}"; do
		diff off.out "$mode.out"
	done
}

@test "an aborted backend's unoptimised modules give match if live, and match-digest if earlier" {
	verifies plain
	exits 0 show plain
	[[ $output == *'"function mem2reg O0"'*'"module O0 always-inline"'* ]]
}

@test "modules with inlining verify" {
	verifies inlined
	exits 0 show inlined
	[[ $output == *'"module O0 always-inline inline"'* ]]
}

@test "optimised modules verify" {
	verifies optimised
	exits 0 show optimised
	[[ $output == *'"function O3"'*'"module O3,inline=512"'* ]]
}

@test "optimised modules with inlining verify" {
	verifies both
}

@test "a parallel worker's core verifies" {
	abort_in_query worker both 'parallel worker' \
		<<<'SET force_parallel_mode = on; SET max_parallel_workers_per_gather = 2;'
	exits 0 verify --json worker
	gives .counts.match 1
	exits 0 bt worker
	[[ $output == *evalexpr_0_*ParallelWorkerMain*' main '* ]]
}

@test "after a fault in compiled code, triage names the function and the query" {
	run replayc triage fault
	[[ $output == *'where:'*' evalexpr_0_1 [compiled'*'a crash in compiled code'* ]]
	[[ $output == *'verdict:'*' match '*"$WILD"*'faulting instruction'* ]]
}

@test "bt names compiled frames and goes on to main, as gdb does where LLVM tells it of the code" {
	for mode in plain both; do
		JIT_MODES[$mode]+=' -c jit_debugging_support=on'
		sql "$mode" -c "$WILD" || server_core told
		# shellcheck disable=SC2016 # It is gdb's variable.
		gdb -nx -batch -ex 'frame apply all -q printf "pc 0x%lx\n", $pc' -ex bt \
			"$POSTGRESQL/postgres" told >gdb.out
		function=$(grep -om1 'evalexpr_[0-9_]*' gdb.out)
		exits 0 bt --json told
		gives '.threads[0].frames | map(select(.jit).function) | join(" ")' "$function"
		gives '.threads[0].frames | any(.guessed)' false
		gives '.threads[0].frames | .[:map(.function) | index("main") + 1][].pc' \
			"$(sed -n 's/^pc //p' gdb.out)"
	done
}

@test "one flipped byte of code, or of its constants, gives code-changed" {
	exits 0 show both
	mapfile -t addresses < <(grep -oP '"\K0x\w+(?= \.(text|rodata\.str))' <<<"$output")
	[ "${#addresses[@]}" -eq 2 ]
	for address in "${addresses[@]}"; do
		cp both flipped
		coretool flip flipped $((address + 5))
		exits 1 verify --json flipped --only "$address"
		gives '.results[0].verdict' code-changed
	done
}

@test "replay shows the IR before and after the passes, and the machine code with its callees" {
	exits 0 replay both
	for expected in '== pass input' 'alloca' '== pass sroa' '-- deform_' '== pass inline' \
		"decision: 'pg_sleep' inlined into" '== pass optimized' '== pass greedy' \
		'# Machine code for function evalexpr_' '== replayed code' '; WaitLatch'; do
		grep -qF -e "$expected" <<<"$output"
	done
	[[ ${lines[-1]} == 'verdict: match '* ]]
}

@test "replay --pass shows a function before and after that pass alone" {
	exits 0 replay plain --json --pass mem2reg
	gives '[.passes[].name] | unique | join(" ")' mem2reg
	gives '[.passes[].sections[] | select(.title | startswith("deform")) |
		[(.title | split(" ")[1]), (.text | contains("alloca"))]]' '[["before",true],["after",false]]'
}

@test "opt and llc make the JIT's IR and object from the saved bitcode, at every setting" {
	for mode in "${MODES[@]}"; do
		reproduces "$mode"
	done
}

@test "the gates have the numbers of opt -opt-bisect-limit" {
	reproduces both
	for limit in 8 150; do
		exits 1 replay both --set "opt-bisect-limit=$limit" --save "limit$limit"
		(cd saved && OPT="opt-14 -opt-bisect-limit=$limit" sh reproduce.sh 2>/dev/null)
		diff <(ir_of saved/opt.bc) <(ir_of "limit$limit/optimized.bc")
	done
	exits 1 replay both --set opt-bisect-limit=7 --save limit7
	run ! diff <(ir_of limit7/optimized.bc) <(ir_of limit8/optimized.bc)
}

@test "turning a pass off changes the code, and a bad option is refused" {
	exits 1 replay both --set inline=off --save uninlined
	ir_of uninlined/optimized.bc | grep -q 'call .*@deform_'
	refuses "*no such optional pass*" replay plain --set vectorise=off
	refuses "*set opt-bisect-limit=NUMBER or PASS=off" replay plain --set opt-bisect-limit=x
}

@test "a log without its passes, or its symbols' addresses, gives diverged" {
	for omitted in passes symbol; do
		restart_with "JITLOG_OMIT=$omitted"
		abort_in_query omitted optimised 'client backend' </dev/null
		exits 1 verify --json omitted
		gives .counts.diverged 1
	done
}

@test "JITLOG_OMIT=query keeps the statement out of the log" {
	exits 0 show plain
	[[ $output == *'FROM orders WHERE quantity > 8'* ]]
	restart_with JITLOG_OMIT=query JITLOG_COMPRESSION=small
	abort_in_query discreet plain 'client backend' </dev/null
	exits 0 replay discreet
	[[ $output != *'FROM orders'* ]]
}

@test "a backend goes on recording after errors, and keeps each live module of its cursors" {
	abort_in_query cursors plain 'client backend' <<-'END'
		\set ON_ERROR_STOP off
		SELECT 1 / (id - 3) FROM orders;
		BEGIN;
		DECLARE a CURSOR FOR SELECT id + 1 FROM orders;
		DECLARE b CURSOR FOR SELECT name || '!' FROM customers;
		FETCH a;
		FETCH b;
	END
	grep -q 'division by zero' cursors.err
	exits 0 verify --json cursors
	gives '[.results[].verdict] | join(" ")' 'match-digest match match match'
}

@test "a core without the shared buffers verifies" {
	echo 0x31 >"/proc/$(head -1 "$SERVER/data/postmaster.pid")/coredump_filter"
	abort_in_query slim plain 'client backend' <"$LLVM_TEST_DATA/queries.sql"
	(($(stat -c %s plain) - $(stat -c %s slim) > 4000000))
	verifies slim
}
