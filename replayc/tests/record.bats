#!/usr/bin/env bats
# record: a core of any command, whatever the system's settings.
# shellcheck disable=SC2154 # bats sets stderr.
# bats file_tags=unsanitized

load replayc

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	ulimit -c 0
}

@test "record writes a core of a crash though ulimit -c is 0, and exits as a shell would" {
	exits 139 record -o crash -- unruly many 5 loads victim run
	[[ $stderr == *'died of SIGSEGV'*'replayc triage crash' ]]
	[ "$(stat -c %a crash)" = 600 ]
	exits 0 triage crash --json
	gives '[.answer, .compilation.name, .verdict]' '["compiled-code","victim","match"]'
}

@test "gdb reads the core that record writes" {
	exits 139 record -o crash -- unruly fault
	gdb -nx -batch -ex bt "$(command -v unruly)" crash 2>&1 | grep '^#0 .*native_fault'
}

@test "record writes a core of a command that ends by itself, and passes on its status" {
	exits 0 record -o ended -- unruly many 5
	exits 0 verify ended
	exits 7 record -o failed -- sh -c 'exit 7'
	exits 0 info failed
}

@test "the command keeps its options and its standard streams" {
	# shellcheck disable=SC2016 # The inner shell expands it.
	exits 0 record -o ended sh -c 'cat; echo "$1"' - --json <<<input
	[ "$output" = $'input\n--json' ]
}

@test "behind a wrapper, the process with the anchor is chosen" {
	exits 0 record --json -o ended -- sh -c 'unruly many 5; sleep 0; true'
	gives '[.process, .signal, .status]' '["unruly",0,0]'
}

@test "a command that cannot be run gets a shell's status and leaves no file" {
	run -127 replayc record -o none -- ./missing
	touch text
	exits 126 record -o none -- ./text
	[ ! -e none ]
}

@test "--shim preloads a shim by its name, before what was preloaded already" {
	mkdir shims
	cc -shared -o shims/shim-empty.so -x c /dev/null
	LD_PRELOAD=libm.so.6 ASAN_OPTIONS=verify_asan_link_order=0 REPLAYC_PATH=shims \
		exits 0 record -o ended --shim empty -- printenv LD_PRELOAD
	[ "$output" = "$(pwd -P)/shims/shim-empty.so:libm.so.6" ]
	exits 0 info ended --json
	gives '[.modules[].path | select(endswith("/shim-empty.so"))] | length' 1
	REPLAYC_PATH=shims refuses "no shim 'full' in *the shims are: empty*" \
		record -o none --shim full -- touch ran
	mv shims 'my shims'
	REPLAYC_PATH='my shims' refuses '*a space or a colon*' record -o none --shim empty -- touch ran
	[ ! -e ran ]
}

@test "an output that cannot be written is refused before the command runs" {
	refuses 'record needs -o FILE*' record -- touch ran
	refuses '*missing/out*' record -o missing/out -- touch ran
	[ ! -e ran ]
}
