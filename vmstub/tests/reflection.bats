#!/usr/bin/env bats
# replayc print on vmstub, against what Scene.java says of itself under java, and against jdb.
# bats file_tags=unsanitized
# shellcheck disable=SC2016 # the dollar signs are those of nested classes
# shellcheck disable=SC2030,SC2031,SC2154 # bats sets stderr, and each test its own program_pid

load debug
load ../../replayc/tests/replayc

setup_file() {
	setup
	small_java Scene >by-java
	exit_core scene --compile-threshold 100 -cp "$DEBUG_PROGRAMS" Scene
}

teardown() {
	stop_program
}

# value EXPRESSION [FILTER]: prints the value, or what a jq filter makes of it, in $CORE.
value() {
	replayc print "${CORE:-scene}" "$1" --json | jq -cr "${2:-.value}"
}

# as_java_says SOURCE...: the threads' states and stacks are those that java printed.
as_java_says() {
	exits 0 print "$@" --json
	[ -z "$stderr" ]
	jq -r '.threads | .[(map(.name) | index("left")):][] | select(.name | IN("egg", "hen") | not) |
		"thread \(.name) \(.state)", (.frames[] | select(.line) |
		"thread at \(.function | sub("\\(.*"; "") | sub(".*\\."; "")):\(.line)")' <<<"$output" |
		diff <(grep -a '^thread' by-java) -
}

@test "threads have the states and stacks that java gives, through compiled and inlined frames" {
	as_java_says scene
	gives '.threads[] | select(.name == "hot").frames[0] | [.jit, .inlined]' '[true,true]'
	as_java_says scene --relocate
}

@test "each thread says what it waits for and who holds that, and rings of them are deadlocks" {
	exits 0 print scene --json
	jq -r '.threads[] | select(.waits and .name != "Common-Cleaner") | [.name, .waits.for,
		(.waits.type | sub(".*/"; "")), (.waits.holder // "-")[0:7], .deadlocked] | join(" ")' \
		<<<"$output" | diff - <(
		cat <<-'END'
			left lock class Scene right true
			right lock Scene$Node left true
			joiner end Thread left false
			egg initialisation class Scene$Hen hen true
			hen initialisation class Scene$Egg egg true
			parked lock ReentrantLock$NonfairSync sleeper false
			hot lock int[] sleeper false
			latched release CountDownLatch$Sync - false
			waiter notification Object - false
		END
	)
	[ "$(value "$(jq -r '.threads[] | select(.name == "right").waits.address' <<<"$output").label")" = '"monitor"' ]
	exits 0 print scene --locals
	grep -A 1 '^"right" .*: BLOCKED, daemon, deadlocked$' <<<"$output" |
		grep -x '  waits for the lock of Scene$Node at 0x.*, held up by "left" (thread [0-9]*)'
	[[ $output == *'"sleeper €\x1b" (thread'* && $output == *'int turn = 5000'* ]]
}

@test "values of each type read as java prints them" {
	[ "plain $(value Scene '[.members[] | select(.name | IN("yes", "small", "medium", "letter",
		"number", "large", "third", "nothing")).value] | join(" ")')" = "$(grep -a ^plain by-java)" ]
	[ "reals [$(value Scene.reals '[.elements[].value] | join(", ")')]" = "$(grep -a ^reals by-java)" ]
	[ "many $(value 'Scene.many[3]') $(value 'Scene.many[998]@5' '[.elements[].value] | join(" ")')" = \
		"$(grep -a ^many by-java)" ]
	[ "$(value Scene.many '[.length, (.elements | length), .cut]')" = '[1000,256,true]' ]
	[ "$(value Scene.many.length)" = 1000 ]
	[ "$(value Scene.mixed '[.elements[] | .value // .type] | join(",")')" = \
		"7,'x',2.5,GREEN,class java/lang/String[],null,int[]" ]
}

@test "strings are literals, and only those inside other values are cut" {
	[ "$(value Scene.latin)" = '"café \"q\" \\ \n\u0000\u001b[31m"' ]
	[ "$(value Scene.wide '.value | fromjson')" = '€ 😀' ]
	[ "$(value Scene.lengthy '.value | fromjson | length')" = 2000 ]
	[ "$(value Scene '.members[] | select(.name == "lengthy") | [.length, .cut]')" = '[2000,true]' ]
}

@test "objects open to the depth that is asked for, and each only once" {
	exits 0 print scene Scene.ring --depth 1
	diff <(printf '%s\n' "${lines[@]/0x*: /}") - <<-'END'
		(Scene$Node) at {
		  hidden = 1
		  inherited = -5497558138880
		  hidden = 2
		  label = "a"
		  next = (Scene$Node) at {...}
		}
	END
	exits 0 print scene Scene.ring --depth 64
	[[ $output == *'"b"'*'"c"'*'<shown elsewhere>'* ]]
	[ "$(value Scene.ring.hidden)" = 2 ]
	[ "$(value "$(value Scene.ring.next .address).next.label")" = '"c"' ]
	[ "$(value "$(value Scene.ring .address)" .type)" = 'Scene$Node' ]
	[ "$(value "$(($(value Scene.ring .address) + 8))" .type)" = 'void *[8]' ]
}

@test "a class is found by any spelling, and one of two namesakes by its address" {
	for name in java.lang.Long java/lang/Long Long; do
		[ "$(value $name.MAX_VALUE)" = 9223372036854775807 ]
	done
	[[ $(value Scene.Node.made) == 4 && $(value '/Scene$Node.made') == 4 ]]
	[ "$(value Scene.Unused '[.state, .members[0].value]')" = '["not initialised","0"]' ]
	refuses '2 classes are named Scene.Base: Scene$Base at 0x*, Scene$Base at 0x*' print scene Scene.Base
	[ "$(value "$(grep -om 1 '0x[0-9a-f]*' <<<"$stderr" | head -n 1)" '[.type, .statics]')" = '["Scene$Base",true]' ]
	[ "$(value vm_options.main_class '.value | sub(".* "; "")')" = '"Scene"' ]
	[[ $(value optind.own) == 5 && $(value '(optind)') == 1 && $(value opterr) == 1 ]]
}

@test "print says what is wrong with a path" {
	refuses "scene: no global is named 'Sene', and*no class that is loaded" print scene Sene.ring
	refuses "Scene has no static field 'rung'; it has hatching, *" print scene Scene.rung
	refuses "Scene.nothing is null, which has no fields or elements" print scene Scene.nothing.x
	refuses "Scene.many has no element 1000: its length is 1000" print scene 'Scene.many[1000]'
	refuses 'Scene.ring is no array, but of type Scene$Node' print scene 'Scene.ring[0]'
	refuses "expected an index from 0 before '-1]'*" print scene 'Scene.many[-1]'
	refuses "the count after @ must be*" print scene 'Scene.many[0]@0'
	refuses "scene: 0x10 cannot be read as an object*" print scene 0x10.label
	refuses "--depth can be at most 64*" print scene Scene --depth 65
}

# ruin ADDRESS WORD: stores a word in the copy "ruined".
ruin() {
	coretool poke ruined "$(($1))" "$(word_bytes "$(($2))")"
}

# place EXPRESSION: prints the address of a C value.
place() {
	value "$1" .address
}

@test "a damaged object spoils only itself" {
	cp scene ruined
	ruin "$(place Scene.ring.next)" 0x1234560
	ruin "$(place Scene.wide.value) + 16" -1
	ruin "$(place Scene.many) + 16" 0x7fffffff
	exits 0 print ruined Scene --depth 3
	[[ $output == *'next = (Scene$Node) at 0x'*': <it leads to 0x1234'*'not in the dump>'* ]]
	[[ $output == *'wide = '*'<the characters of the string at '*' are damaged>'* ]]
	[[ $output == *'length 2147483647 {'*'label = "a"'* ]]
	refuses "ruined: Scene.ring.next cannot be read*" print ruined Scene.ring.next.label
}

@test "lists and superclasses that have become rings end with a message" {
	local node
	cp scene ruined
	node=$(place Scene.Node)
	ruin "$(place "((struct class *)$node)->super")" "$node"
	refuses "ruined: Scene.ring cannot be read: its superclasses have no end" print ruined Scene.ring
	ruin "$(place 'class_lists->next')" "$(place '*class_lists')"
	refuses "ruined: the classes cannot all be found: the list*" print ruined Scene.ring
	ruin "$(place 'live_threads->next->next')" "$(place '*live_threads')"
	exits 0 print ruined --json
	gives '[.threads[].name] | index("waiter") != null and length == 2' true
	[[ $stderr == *"threads cannot all be found: the list is damaged"* ]]
}

@test "random damage to the heap never crashes or hangs print" {
	local words seed
	mapfile -t words < <(replayc print scene Scene --depth 4 --json | jq -r '.. | .address? // empty')
	for seed in 1 2 3 4; do
		RANDOM=$seed
		cp scene ruined
		for _ in {1..12}; do
			ruin "${words[RANDOM % ${#words[@]}]} + RANDOM % 6 * 8" \
				"RANDOM % 2 ? ${words[RANDOM % ${#words[@]}]} : RANDOM"
		done
		exits 0 print ruined
		run timeout 60 replayc print ruined Scene --depth 8
		[[ $status == [02] && $output != *SIG* ]]
	done
}

@test "a live program reads the same, by gcore too, running or stopped, and then goes on" {
	local pid input
	cd "$BATS_TEST_TMPDIR"
	ln -s "$BATS_FILE_TMPDIR/by-java" .
	mkfifo input
	timeout -s KILL "$PATIENCE" vmstub --compile-threshold 100 -cp "$DEBUG_PROGRAMS" Scene read \
		<input >out 3>&- &
	program_pid=$!
	exec {input}>input
	await grep -qa waiting out
	pid=$(pgrep -P "$program_pid")
	as_java_says --pid "$pid"
	timeout "$PATIENCE" gdb -nx -batch -readnever -p "$pid" -ex 'gcore by-gdb'
	as_java_says by-gdb
	kill -STOP "$pid"
	await grep -q ') T ' "/proc/$pid/stat"
	exits 0 print --pid "$pid" Scene.ring.label
	[[ $output == *': "a"' ]]
	await grep -q ') T ' "/proc/$pid/stat"
	kill -CONT "$pid"
	echo 'the end' >&"$input"
	exec {input}>&-
	wait "$program_pid"
	program_pid=
	[ "$(tail -n 1 out)" = 'the end' ]
}

# peek ARGUMENT...: for a jdb script. Adds what print says of the program to "peeked".
peek() {
	replayc print --pid "$(pgrep -P "$program_pid")" --json "$@" >>peeked
}

@test "while jdb has the program suspended, print agrees with it and leaves it on course" {
	cd "$BATS_TEST_TMPDIR"
	printf '%s\n' 'stop in Scene.report' cont next '!peek' '!peek Scene.ring.next.label' where \
		'print Scene.ring.next.label' cont >script
	debug_session script Scene vmstub --compile-threshold 100 >transcript
	jq -r '.threads[]? | select(.name == "main").frames[] |
		"\(.function | sub("\\(.*"; "")) (\(.file):\(.line))"' peeked |
		diff <(sed -n 's/^.*\[[0-9]\] \(Scene\..* (Scene.java:.*)\)$/\1/p' transcript) -
	grep -aF "Scene.ring.next.label = $(jq -r '.value // empty' peeked)" transcript
	grep -a '^ \[2\] Scene.main' transcript
	diff <(grep -a '^plain' "$BATS_FILE_TMPDIR/by-java") <(grep -a '^plain' transcript)
	[ "$(tail -n 1 transcript)" = 'exit status 0' ]
}
