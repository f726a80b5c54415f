#!/bin/bash
# vmstub's run time against java's, and the cost of taking samples.
# shellcheck source=vmstub/bench/common.bash
source vmstub/bench/common.bash

RUNS=$((RUNS / 2 | 1))
run() { wall "$@" -cp "$JAVA_CLASS_PATH" "$program" "$rounds"; }
compiled() { run vmstub; }
client() { run "$(jdk_tool java)" -XX:TieredStopAtLevel=1; }
interpreted() { rounds=3 run vmstub --interpret; }
xint() { rounds=3 run "$(jdk_tool java)" -Xint; }

# processor_time on|off: prints what a run takes on one CPU, its sampler's thread included.
processor_time() {
	command time -f '%U + %S' -o "$1.time" taskset -c "$(taskset -pc $$ | grep -o '[0-9]*$')" \
		vmstub --compile-threshold 1000 --sampling "$1" -cp "$JAVA_CLASS_PATH" "$program" 25 >/dev/null
}

# The effect is smaller than the machine's noise, so both runs share one CPU at the same time.
sampling_cost() {
	for ((turn = 0; turn < RUNS; turn++)); do
		processor_time on &
		processor_time off
		wait $!
		jq -n "[$(<on.time), $(<off.time)]"
	done | spread '(.[0] / .[1] - 1) * 100' | as_percentages
}

echo "vmstub's run time (targets: 3 times, 3 times, +2%)"
printf '%-12s %-22s %-22s %s\n' program 'against java, tier 1' 'interpreter, -Xint' sampling
rounds=${ROUNDS:-50}
for program in $WORKLOADS; do
	printf '%-12s %-22s %-22s %s\n' "$program" "$(ratio compiled client)" \
		"$(ratio interpreted xint)" "$(sampling_cost)"
done
