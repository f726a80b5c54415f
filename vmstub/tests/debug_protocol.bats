#!/usr/bin/env bats
# The agent's options, its protocol beyond jdb, and debuggers that misbehave.
# shellcheck disable=SC2154 # await_port sets port

load debug

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	small_java Values >undisturbed
	echo "exit status 0" >>undisturbed
}

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	VMSTUB=(vmstub --compile-threshold 200)
}

teardown() {
	stop_program
}

# misbehave WAY CLASS COMMAND...: prints what Rogue says, and leaves the rest in "output".
misbehave() {
	start_program "${@:3}" "$AGENT" -cp "$DEBUG_PROGRAMS" "$2"
	await_port
	small_java Rogue "$1" "$port"
	await_program >output
}

is_undisturbed() {
	diff -u "$BATS_FILE_TMPDIR/undisturbed" output
}

# call BYTES: sends them to the program, and hangs up once that has.
call() {
	local socket
	exec {socket}<>"/dev/tcp/127.0.0.1/$port"
	# The program may hang up before it has read all.
	(printf '%b' "$1" >&"$socket") 2>/dev/null || true
	[ -n "${HANGS_UP:-}" ] || cat <&"$socket" >/dev/null 2>&1 || true
	exec {socket}>&-
}

# edition NAME SED_SCRIPT: writes a changed Edit.java.
edition() {
	mkdir -p "editions/$1"
	sed "$2" "$SOURCES/Edit.java" >"editions/$1/Edit.java"
}

@test "a wrong or unknown command gets the error that java gives" {
	misbehave commonMistakes Values "${VMSTUB[@]}" >errors
	is_undisturbed
	misbehave commonMistakes Values "${JAVA[@]}" | diff -u - errors
	grep -qx 'unknown command: 99' errors
}

@test "a command that would break the VM gets the specification's error" {
	misbehave graveMistakes Values "${VMSTUB[@]}" >errors
	is_undisturbed
	diff -u - errors <<-END
		null object: 20
		too few arguments: 103
		cut short: 103
		string longer than its packet: 103
		negative count: 103
		unknown field: 25
		unknown method: 23
		instance field as static: 25
		field of another class: 25
		string into array variable: 34
		object as int argument: 34
		instance method as static: 23
		inside an instruction: 24
		breakpoint nowhere: 103
		count of 0: 512
		popping frames: 99
	END
}

@test "thousands of random commands are each answered, and the program runs on" {
	misbehave babble Values "${VMSTUB[@]}"
	is_undisturbed
}

@test "the program runs on if the debugger vanishes at a breakpoint, in a call, with requests set" {
	misbehave desert Values "${VMSTUB[@]}"
	is_undisturbed
}

@test "bytes that are no packet end the connection, and the next debugger can attach" {
	start_program "${VMSTUB[@]}" "$AGENT,suspend=n" -cp "$DEBUG_PROGRAMS" Spin
	await_port
	call 'GET / HTTP/1.1\r\n\r\n'
	call 'JDWP-Handshake\x00\x00\x00\x03'
	await_port
	call 'JDWP-Handshake\xff\xff\xff\xff'
	await_port
	HANGS_UP=1 call 'JDWP-Handshake\x00\x00\x00\x0b\x00\x00\x00\x01\x00\x01\x08\x00\x00\x01\x00half'
	await_port
	small_java Rogue endSpin "$port"
	await_program >output
	diff -u - output <<-END
		the spinner has ended
		vmstub: jdwp: dropped a caller that sent no handshake
		vmstub: jdwp: dropped the debugger, which sent a packet of 3 bytes
		vmstub: jdwp: dropped the debugger, which sent a packet of 4294967295 bytes
		exit status 0
	END
}

# bats test_tags=unsanitized
@test "a redefinition that changes more than bodies is refused as by java" {
	edition added-field 's/static int calls;/& int more;/'
	edition added-method 's/static int calls;/& void more() {}/'
	edition final-class 's/public class/final &/'
	edition interface 's/class Edit/& implements Cloneable/'
	edition removed-method '/^    static String label/,+2d; s/label(i)/i/'
	edition synchronized 's/int price/synchronized &/'
	small_java Editions editions/*/Edit.java
	misbehave redefine Edit "${JAVA[@]}" >expected
	mv output expected-output
	misbehave redefine Edit "${VMSTUB[@]}" | diff -u expected -
	diff -u expected-output output
	[ "$(cut -d' ' -f2 expected | sort -u | wc -l)" = 6 ]
}

@test "with server=n it connects, and filters, counts and metadata work as on java" {
	small_java Probe "${JAVA[@]}" -cp "$DEBUG_PROGRAMS" Values >expected
	small_java Probe "${VMSTUB[@]}" -cp "$DEBUG_PROGRAMS" Values | diff -u expected -
	grep -qx '\[700, 1099511628476\]' expected
	grep -qx 'exit status 42' expected
}

# bats test_tags=unsanitized
@test "a program with many threads gives its usual output, wherever it is stopped and stepped" {
	{ vmstub -cp "$JAVA_CLASS_PATH" Threads 10 && echo "exit status 0"; } >expected
	start_program vmstub "$AGENT" -cp "$JAVA_CLASS_PATH" Threads 10
	await_port
	frames=$(small_java Pester "$port")
	await_program >output
	diff -u expected output
	((frames > 0))
}

@test "an address without a host listens on loopback only" {
	start_program vmstub -agentlib:jdwp=transport=dt_socket,server=y,address=0 \
		-cp "$DEBUG_PROGRAMS" Values
	await_port
	grep -q "^ *[0-9]*: 0100007F:$(printf %04X "$port") 00000000:0000 0A " /proc/net/tcp

	run vmstub "${AGENT%0}$port" Values
	[ "$status" = 2 ]
	[[ $output == *"cannot listen at 127.0.0.1:$port: Address already in use; choose another"* ]]
}

@test "it gives up after the timeout if the program waits, and runs without a debugger if not" {
	run vmstub "$AGENT,timeout=20,quiet=y" -cp "$DEBUG_PROGRAMS" Values
	[ "$status" = 2 ]
	[[ $output == "vmstub: jdwp: cannot accept a debugger at "*"timed out"* ]]
	start_program vmstub "$AGENT,suspend=n" -cp "$DEBUG_PROGRAMS" Values
	await_program >output
	is_undisturbed
}

@test "a wrong option is named" {
	while read -r options message; do
		run vmstub "-agentlib:jdwp=$options" Values
		[ "$status" = 1 ]
		[[ $output == *": $message"* ]]
	done <<-END
		server=y add transport=dt_socket
		transport=dt_shmem transport takes dt_socket
		transport=dt_socket add the address of a debugger
		transport=dt_socket,server=yes server takes y|n
		transport=dt_socket,server=y,address=70000 address takes [HOST:]PORT
		transport=dt_socket,server=y,suspend suspend takes y|n
		transport=dt_socket,server=y,allow=127.0.0.1 there is no option "allow"
	END
	run vmstub -agentlib:jdwp=help
	[[ $status == 0 && $output == *"address=[HOST:]PORT"* ]]
}
