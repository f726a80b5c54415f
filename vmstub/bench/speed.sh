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
sampled() { run vmstub --compile-threshold 1000 --sampling on; }
unsampled() { run vmstub --compile-threshold 1000 --sampling off; }

echo "vmstub's run time (targets: 3 times, 3 times, +2%)"
printf '%-12s %-22s %-22s %s\n' program 'against java, tier 1' 'interpreter, -Xint' sampling
rounds=${ROUNDS:-50}
for program in $WORKLOADS; do
	printf '%-12s %-22s %-22s %s\n' "$program" "$(ratio compiled client)" \
		"$(ratio interpreted xint)" "$(excess sampled unsampled)"
done
