#!/usr/bin/env bats
# jdb says the same of vmstub, in both debug modes, as of java, and the compilations replay.
# bats file_tags=unsanitized
# shellcheck disable=SC2016 # the dollar signs are those of nested classes

load debug

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

teardown() {
	stop_program
}

# same_session NAME CLASS: runs a script on java and in each mode. It leaves java's transcript in
# "expected", and for each mode the controller's log in MODE.log.
same_session() {
	local script=$SOURCES/$1.jdb mode
	debug_session "$script" "$2" "${JAVA[@]}" >expected
	for mode in fsd mifs; do
		debug_session "$script" "$2" vmstub --debug-mode $mode --compile-threshold 200 \
			--controller-log $mode.log >actual
		diff -u --label java --label $mode expected actual
	done
}

# shows TEXT...: the transcripts hold each, so the script did what it is meant to.
shows() {
	local text
	for text; do
		grep -qF -- "$text" expected || { echo "no \"$text\" in:" && cat expected && return 1; }
	done
}

# logged MODES PATTERN: the controller's log of each mode has such a line.
logged() {
	local mode
	for mode in $1; do
		grep -qE "$2" "$mode.log"
	done
}

# dump_after NAME CLASS MODE: runs a script, and leaves the dump of the program's end in "dump".
dump_after() {
	ulimit -c unlimited
	debug_session "$SOURCES/$1.jdb" "$2" vmstub --debug-mode "$3" --compile-threshold 200 \
		--abort-on-exit >transcript
	grep -qx 'exit status 134' transcript
	mv core* dump
}

@test "line and method breakpoints, deferred ones too, stop hot code until they are cleared" {
	same_session breakpoints Stops
	shows 'Set deferred breakpoint Stops$Late.next' 'Stops$Late.<clinit>(), line=22' \
		'[3] Stops.measure (Stops.java:36)' 'java.lang.String.length(), line=' 'i = 2990'
	logged "fsd mifs" 'Stops.factorial.* lost its code .*breakpoint'
}

@test "steps go into, over and out of compiled methods and lambdas, and calls can be traced" {
	same_session steps Stops
	shows 'Step completed: "thread=main", Stops$Shape.twice(), line=10 bci=7' \
		'Step completed: "thread=main", Stops.lambda$round$0()' 'Method entered' \
		'Method exited: return value = '
	logged "fsd mifs" 'Stops.round.* compiled'
}

@test "locals of compiled frames, fields and elements are read and set, and methods are called" {
	same_session values Values
	shows 'wide = 1099511630773' 'title = "café 😀"' 'names = "[ada, bob, eve]"' \
		'Exception in expression: java.lang.IllegalStateException' \
		'41 5000000000 0.252.5Zfalsechanged711-3x99'
	logged "fsd mifs" 'Values.middle.* compiled'
}

@test "exceptions of athrow, instructions and natives are caught where they are thrown" {
	same_session exceptions Throws
	shows 'ArithmeticException (to be caught at: Throws.attempt()' \
		'UnsupportedOperationException (to be caught at: Throws.risky()' \
		'Throws$Refusal (uncaught)' 'exit status 1'
	logged "fsd mifs" 'Throws.risky.* compiled'
}

@test "watches report the reads and writes of hot code" {
	same_session watches Watches
	shows 'Field (Watches.level) is 2999, will be 3000' 'Field (Watches.total) access' \
		'Field (Watches$Rare.count) is 0, will be 5' 'is 4498500, will be 5498500'
	logged "fsd mifs" 'Watches.round.* lost its code .*watched'
}

@test "a redefinition takes effect at the next call, and old frames finish their old code" {
	same_session redefine Edit
	shows '[2] Edit.<obsolete>' 'Edit.label(1) = "new 1"' 'new 3000 9009002' 'old 7500' \
		'class names do not match'
	logged "fsd mifs" 'Edit.price.* lost its code .*redefined'
}

@test "threads are listed with their states and stacks" {
	same_session threads Spin
	shows 'sleeper sleeping' 'blocked waiting in a monitor' 'java.lang.Object.wait (native method)' \
		'the spinner has ended'
	logged "fsd mifs" 'Spin.spin.* for its running loop'
}

@test "a breakpoint is hit in a callee that is inlined into a loop that is already running" {
	same_session running Spin
	shows '[1] Spin.callee' 'i > 200000 = true' 'the loop has ended'
	logged "fsd mifs" 'Spin.spin.* for its running loop'
	logged fsd 'Spin.spin.* lost its code .*breakpoint'
}

@test "dumps verify in each mode, after a watch was set" {
	for mode in fsd mifs; do
		dump_after watches Watches $mode
		[[ $(verdicts dump) =~ ^match(\ match-digest)?(\ no-code)?$ ]]
		[[ $(verdicts_of dump Watches.write) =~ ^match[a-z-]*(\ match[a-z-]*)+$ ]]
	done
}

@test "dumps verify in each mode, after a redefinition" {
	for mode in fsd mifs; do
		dump_after redefine Edit $mode
		[[ $(verdicts dump) =~ ^match(\ match-digest)?(\ no-code)?$ ]]
		[[ $(verdicts_of dump Edit.price) =~ ^match[a-z-]*(\ match[a-z-]*)+$ ]]
	done
}
