# What the tests of the compiler and of its replay share. They work in the current folder.
# shellcheck shell=bash

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck source=testdata/dumps/dumps.bash
source "$ROOT/testdata/dumps/dumps.bash"
# shellcheck source=vmstub/tests/java.bash
source "$ROOT/vmstub/tests/java.bash"

export WORKLOADS="Xz Jzlib Codec Collections Regex BigInteger Threads"
PATH=$BUILD/bin:$PATH
export PROGRAMS=$BUILD/jit-programs
unset VMSTUB_JIT_OPTIONS JITLOG_OMIT JITLOG_BUDGET

# exit_core OUT ARGUMENTS...: runs vmstub to its end, where the kernel dumps it.
exit_core() {
	local out=$1
	shift
	kernel_core "$out" vmstub --abort-on-exit "$@"
}

# verdicts CORE ARGUMENTS...: prints the verdicts that verify gives, each once, on one line.
verdicts() {
	replayc verify --json "$@" | jq -r '[.results[].verdict] | unique | join(" ")'
}

# logs_of CORE NAME: prints the compilations of the method whose name starts so, one a line.
logs_of() {
	replayc list --json "$1" | jq -c --arg name "$2" '.logs[] | select(.name | startswith($name))'
}

# first_of CORE NAME FIELD: prints one field of a method's first compilation.
first_of() {
	logs_of "$1" "$2" | jq -rs --arg field "$3" '.[0][$field]'
}

# verdicts_of CORE NAME: prints the verdicts of a method's compilations, in their order.
verdicts_of() {
	replayc verify --json "$1" --only "$2(*" | jq -r '[.results[].verdict] | join(" ")'
}

# live_verdicts CORE ARGUMENTS...: like verdicts, but freed code may match by its digest alone.
live_verdicts() {
	jq -rn --slurpfile list <(replayc list --json "$1") --slurpfile all <(replayc verify --json "$@") '
		($list[0].logs | map({ key: (.id | tostring), value: .state }) | from_entries) as $state |
		[$all[0].results[] | select($state[.id | tostring] == "live" or .verdict != "match-digest") |
			.verdict] | unique | join(" ")'
}
