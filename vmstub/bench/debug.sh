#!/bin/bash
# Throughput with jdb attached and a breakpoint that is never hit: fsd against mifs and normal mode.
chosen=${WORKLOADS:-}
# shellcheck source=vmstub/tests/debug.bash
source vmstub/tests/debug.bash
# shellcheck source=vmstub/bench/common.bash
source vmstub/bench/common.bash

RUNS=$((RUNS / 2 | 1))
MORE_CLASSES=$JAVA_CLASS_PATH
rounds=${ROUNDS:-50}
trap 'stop_program; rm -rf "$scratch"' EXIT

seconds() { sed -n 's/^seconds //p'; }
attached() { debug_session "$SOURCES/idle.jdb" "Timed $program $rounds" vmstub "$@" | seconds; }
fsd() { attached --debug-mode fsd; }
mifs() { attached --debug-mode mifs; }
normal() { vmstub -cp "$DEBUG_PROGRAMS:$MORE_CLASSES" Timed "$program" "$rounds" | seconds; }

echo "fsd's throughput with jdb attached (targets: 1.5 times mifs, 0.90 of normal mode)"
printf '%-12s %-22s %s\n' program 'against mifs' 'against normal mode'
for program in ${chosen:-$WORKLOADS}; do
	printf '%-12s %-22s %s\n' "$program" "$(ratio mifs fsd)" "$(ratio normal fsd)"
done
