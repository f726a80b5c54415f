#!/bin/bash
# On dumps of vmstub: verify with two workers against one, and bt against gdb and eu-stack.
# shellcheck source=vmstub/bench/common.bash
source vmstub/bench/common.bash
unset DEBUGINFOD_URLS REPLAYC_PATH

# dump NAME ARGUMENT...: writes a core of vmstub, which may crash.
dump() {
	replayc record -o "$1" -- vmstub "${@:2}" >/dev/null 2>&1 || [ -s "$1" ]
}

row() {
	printf '%-10s %7s %8s  %-22s %-22s %s\n' "$@"
}

milliseconds() {
	pairs "$1" 'echo 0' | spread '.[0] * 1000 | round' | cut -f 1
}

one_job() { wall replayc verify -j 1 "$core"; }
two_jobs() { wall replayc verify -j 2 "$core"; }

# Two processes that share nothing show what the machine's two cores can give.
two_shards() { wall verify_both_shards; }
verify_both_shards() {
	replayc verify --shard 1/2 "$core" &
	replayc verify --shard 2/2 "$core"
	wait $!
}

# peak COMMAND...: prints the megabytes of its largest process.
peak() {
	command time -qf %M -o peak "$@" >/dev/null 2>&1 || true
	echo $(($(<peak) * 1024 / 1000000))
}

choose_debuggers() {
	bt=(replayc bt "$core")
	gdb=(gdb -nx -batch -ex 'thread apply all bt' "$BUILD/bin/vmstub" "$core")
	# As the other two do, it is to give source lines and inlined calls.
	eu_stack=(eu-stack --source --inlines --core "$core" --executable "$BUILD/bin/vmstub")
}

bt_time() { wall "${bt[@]}"; }
gdb_time() { wall "${gdb[@]}" 2>/dev/null; }
eu_stack_time() { wall unwind_with_eu_stack; }
# It fails where a stack ends in compiled code.
unwind_with_eu_stack() { "${eu_stack[@]}" 2>/dev/null || (($? == 1)); }

for core in $WORKLOADS; do
	dump "$core" --compile-threshold 1000 -cp "$JAVA_CLASS_PATH" "$core" 3
done
dump java.base --compile-all java.base
dump crash --inject-fault null-check --compile-threshold 100 -cp "$BUILD/jit-programs" Orders

echo "verify on $(nproc) cores: how many times as fast as -j 1 (to reach: 1.7)"
row dump logs '-j 1, ms' '-j 2' 'two shards' ''
for core in $WORKLOADS java.base; do
	runs=$RUNS
	[ "$core" != java.base ] || runs=3
	row "$core" "$(replayc info --json "$core" | jq '.anchors[0].logs')" \
		"$(RUNS=1 milliseconds one_job)" "$(RUNS=$runs ratio one_job two_jobs)" \
		"$(RUNS=$((runs > 3 ? 3 : 1)) ratio one_job two_shards)" ''
done

echo
echo "bt: how many times as fast as each (to reach: 5 times gdb, in less memory)"
row dump threads 'bt, ms' gdb eu-stack 'peak MB: bt, gdb, eu-stack'
for core in crash "${WORKLOADS##* }" java.base; do
	choose_debuggers
	row "$core" "$(replayc bt --json "$core" | jq '.threads | length')" "$(milliseconds bt_time)" \
		"$(ratio gdb_time bt_time)" "$(ratio eu_stack_time bt_time)" \
		"$(peak "${bt[@]}"), $(peak "${gdb[@]}"), $(peak "${eu_stack[@]}")"
done
