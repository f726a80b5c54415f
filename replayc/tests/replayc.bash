# What the tests of the command share. Each test runs in the folder that its file's tests share.
# shellcheck shell=bash disable=SC2154 # bats sets status, output and stderr.

bats_require_minimum_version 1.5.0
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck source=testdata/dumps/dumps.bash
source "$ROOT/testdata/dumps/dumps.bash"

export PATH=$BUILD/bin:$BUILD/tests/replayc:$PATH
export REPLAYC_PATH=$BUILD/tests/replayc/plugins
export OTHER_PLUGINS=$BUILD/tests/replayc/others
unset JITLOG_BUDGET JITLOG_OMIT NO_COLOR

setup() {
	cd "$BATS_FILE_TMPDIR" || return
}

# dump OUT STEP...: gets a core of the unruly JIT after these steps. Its output goes to OUT.out.
dump() {
	local out=$1
	shift
	(ulimit -c 0 && replayc record -o "$out" -- unruly "$@" >"$out.out" 2>"$out.err") || true
	[ -s "$out" ]
}

# exits STATUS ARGUMENT...: runs replayc, and sets output, lines, stderr and stderr_lines.
exits() {
	local wanted=$1
	shift
	run --separate-stderr replayc "$@"
	printf 'replayc %s: status %s\n%s\n%s\n' "$*" "$status" "${output:0:4000}" "$stderr"
	[ "$status" -eq "$wanted" ]
}

# kernel_dump STEP...: the same through the kernel, for the file "core".
kernel_dump() {
	kernel_core kernel unruly "$@"
	mv kernel core
	mv kernel.out core.out
}

# gives FILTER EXPECTED: checks what a jq filter makes of the last output, in compact form.
gives() {
	local actual
	actual=$(jq -cr "$1" <<<"$output")
	echo "$1 gives $actual"
	[ "$actual" = "$2" ]
}

# refuses PATTERN ARGUMENT...: checks for status 2, no output, and one message that matches a glob.
refuses() {
	local pattern=$1
	shift
	exits 2 "$@"
	[ -z "$output" ]
	[ "${#stderr_lines[@]}" -eq 1 ]
	# shellcheck disable=SC2053 # It is a pattern.
	[[ $stderr == replayc:\ $pattern ]]
}

# code_at CORE ID [OFFSET]: prints the address that the unruly JIT gave for a compilation's code.
code_at() {
	printf '0x%x\n' $(($(shown "$1" "code$2") + ${3:-0}))
}

# on_terminal COMMAND: runs a shell command with a terminal for its output.
on_terminal() {
	TERM=xterm script -qec "$1" /dev/null </dev/null
}
