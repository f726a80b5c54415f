#!/usr/bin/env bats
# core_capture(), with the kernel's own dumps turned off.

source libcore/tests/common.bash

capture() {
	(ulimit -c 0 && inspect record dump "$@" >dump.out)
}

@test "gdb and eu-stack read a captured crash" {
	run -139 capture "$CRASHER" threads fault
	gdb -nx -batch -readnever -ex bt "$CRASHER" dump | grep '^#1 .* run_steps'
	eu_stack_frames dump >expected
	[ "$(cut -d ' ' -f 1 expected | uniq | wc -l)" = 4 ]
	inspect bt dump | cut -d ' ' -f 1,2 | diff expected -
}

@test "a command that exits is dumped, and its status kept" {
	run -7 capture "$CRASHER" threads exit
	inspect info dump | grep -x 'signal none'
	[[ $(functions dump) == *" exit_seven run_steps "* ]]
}

@test "all threads stand still while the core is written" {
	run -134 capture "$CRASHER" threads churn abort
	lead=$(($(coretool word dump "$(shown dump leading)") -
		$(coretool word dump "$(shown dump trailing)")))
	((lead == 0 || lead == 1))
}

@test "the thread that crashed comes first, also after the main thread has ended" {
	for step in in-thread main-exits; do
		run -139 capture "$CRASHER" "$step" fault
		[[ $(inspect bt dump) == "$(shown dump thread) "* ]]
	done
}

@test "signals that the command handles or ignores do not end it" {
	run -7 capture "$CRASHER" survive exit
	grep survived dump.out
}

@test "a child that crashes is preferred to the wrappers around it" {
	run -0 capture timeout 20 "$CRASHER" in-child fault
	inspect info dump | grep -x "pid $(shown dump child)"
}

@test "without a crash, the process with the marker is preferred" {
	MARKER="crasher's marker" run -0 capture sh -c "'$CRASHER' exit; /bin/true; exit 0"
	inspect info dump | grep -x 'name crasher'
}

@test "a terabyte that was reserved and hardly touched costs nothing" {
	run -134 capture "$CRASHER" reserve abort
	(($(stat -c %s dump) < 20000000))
	[ "$(inspect read dump "$(shown dump touched)" 2)" = 7300 ]
	[ "$(inspect read dump "$(shown dump untouched)" 2)" = 0000 ]
}

@test "a command that cannot run, or a core that cannot be written, is reported at once" {
	run -2 inspect record dump ./absent
	[[ $output == "no-command: cannot run ./absent"* ]]
	run -2 inspect record dump /etc/passwd
	[[ $output == "bad-command: "* ]]
	run -2 inspect record nowhere/dump touch ran
	[[ $output == "system: cannot write nowhere/dump"* && ! -e ran && ! -e dump ]]
}
