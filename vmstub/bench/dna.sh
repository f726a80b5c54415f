#!/bin/bash
# Measures the figures of the controller's model, which adaptive/model.c holds.
# shellcheck source=vmstub/bench/common.bash
source vmstub/bench/common.bash

# time_per_round ROUNDS OPTION...: leaves out the start and the compiling, by a difference.
time_per_round() {
	local rounds=$1 command=(vmstub "${@:2}" -cp "$JAVA_CLASS_PATH" "$program")
	jq -n "($(wall "${command[@]}" $((rounds + 1))) - $(wall "${command[@]}" 1)) / $rounds"
}

# Fits a line to the compile times in the controller's log, by the sizes of the methods.
fit() {
	awk '/compiled at level/ { x = $(NF - 5); y = $(NF - 1); n++; sx += x; sy += y; sxx += x * x; sxy += x * y }
		END { b = (n * sxy - sx * sy) / (n * sxx - sx * sx); printf "%-12.4f %.5f", (sy - b * sx) / n, b }' "$@"
}

echo "The compiler's speed-ups over the interpreter, and its times in milliseconds"
printf '%-6s %-9s %-12s %s\n' level speed-up 'per method' 'per byte'
for program in $WORKLOADS; do
	time_per_round 2 --interpret >"$program.interpreted"
done
for level in 0 1 2; do
	for program in $WORKLOADS; do
		jq -n "$(<"$program.interpreted") / $(time_per_round 10 --compile-threshold 1000 \
			--top-level $level --controller-log "$program.log")"
	done >speedups
	printf '%-6s %-9.1f %s\n' $level "$(jq -s 'map(log) | add / length | exp' speedups)" "$(fit ./*.log)"
done
