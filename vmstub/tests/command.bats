#!/usr/bin/env bats
# vmstub's command line, exit statuses and messages.

# shellcheck source=vmstub/tests/java.bash
source vmstub/tests/java.bash

setup() {
	VMSTUB=("$BUILD/bin/vmstub" --interpret)
	LAUNCH=("${VMSTUB[@]}" -cp "$BUILD/java" Launched)
	ulimit -c 0
	cd "$BATS_TEST_TMPDIR" || return
}

# refused MESSAGE ARGUMENT...: vmstub exits with 1, and starts with that message.
refused() {
	local message=$1

	shift
	run "${VMSTUB[@]}" "$@"
	echo "$output"
	[ "$status" -eq 1 ] && [[ $output == "vmstub: $message"* ]]
}

make_jar() {
	printf '%s\n' "$@" >manifest
	"$(jdk_tool jar)" --create --file app.jar --manifest manifest -C "$BUILD/java" Launched.class
}

@test "arguments and properties reach the program as on java" {
	same_as_java --interpret -- Launched arguments '' 'two words' -cp 'é€😀'
	same_as_java --interpret -- -Dname=first '-Dname=a=b c' Launched property name
	same_as_java --interpret -- -Dname Launched property name
}

# bats test_tags=unsanitized
@test "exit, halt and an uncaught exception give java's statuses and hooks" {
	same_as_java --interpret -- Launched exit 300
	same_as_java --interpret -- Launched halt 7
	same_as_java --interpret -- Launched unknown
}

# bats test_tags=unsanitized
@test "the most specific of -ea and -da decides" {
	same_as_java --interpret -- -ea Launched assert
	same_as_java --interpret -- -da:Launched -ea Launched assert
	same_as_java --interpret -- -ea:... Launched assert
	same_as_java --interpret -- -ea:other... Launched assert
}

@test "standard input reaches the program" {
	[ "$(seq 20000 | "${LAUNCH[@]}" copy | cksum)" = "$( (seq 20000 && echo hook) | cksum)" ]
}

@test "-jar runs the Main-Class, and follows Class-Path" {
	mkdir lib && cp /usr/share/java/xz.jar 'lib/x z.jar'
	make_jar 'Main-Class: Launched' 'Class-Path: absent.jar lib/x%20z.jar'
	[ "$("${VMSTUB[@]}" -jar app.jar load org.tukaani.xz.XZ)" = $'XZ\nhook' ]
}

@test "the class path comes from wildcards, from CLASSPATH, or is the working directory" {
	mkdir lib && cp /usr/share/java/xz.jar lib && cp "$BUILD/java/Launched.class" .
	[ "$("${VMSTUB[@]}" --class-path='.:lib/*' Launched load org.tukaani.xz.XZ)" = $'XZ\nhook' ]
	[ "$(CLASSPATH=:lib/xz.jar "${VMSTUB[@]}" Launched load org.tukaani.xz.XZ)" = $'XZ\nhook' ]
	[ "$(env -u CLASSPATH "${VMSTUB[@]}" Launched arguments)" = $'[arguments]\nhook' ]
}

@test "a JAVA_HOME that is no JDK 17 is passed over" {
	[ "$(JAVA_HOME=$PWD "${LAUNCH[@]}" arguments)" = $'[arguments]\nhook' ]
}

@test "--abort-on-exit aborts after the output and the hooks" {
	run "${VMSTUB[@]}" --abort-on-exit -cp "$BUILD/java" Launched exit 3
	[ "$status" -eq 134 ]
	[ "${lines[0]}" = hook ]
}

# bats test_tags=unsanitized
@test "a wild access kills the process by its signal" {
	run "${LAUNCH[@]}" wild
	[ "$status" -eq 139 ]
}

@test "SIGTERM runs the shutdown hooks" {
	local status=0 pid

	mkfifo said
	"${LAUNCH[@]}" sleep >said 3>&- &
	pid=$!
	{
		read -r _
		kill "$pid"
		[ "$(cat)" = hook ]
	} <said
	wait "$pid" || status=$?
	[ "$status" -eq 143 ]
}

@test "a missing native fails with a Java error that names it" {
	run "${LAUNCH[@]}" watch
	[ "$status" -eq 1 ]
	[[ $output == *"java.lang.UnsatisfiedLinkError: '"*" sun.nio.fs.Linux"* ]]
}

@test "a bad option is named" {
	refused 'unknown option --bogus' --bogus Launched
	refused '-cp needs a value' -cp
	refused '-Xmx12q: a size is a number' -Xmx12q Launched
	refused '--header-growth takes a multiple of 16' --header-growth 5 Launched
	refused 'the heap is too small' -Xmx1k -cp "$BUILD/java" Launched
}

@test "a main class that cannot run is named, with the reason" {
	refused 'cannot find the main class Absent in the class path here' -cp here Absent
	refused 'Show has no method public static void main' -cp "$BUILD/java" Show
	head -c 500 "$BUILD/java/Launched.class" >Launched.class
	refused 'cannot load the main class Launched: java.lang.ClassFormatError: Truncated' -cp . Launched
	refused 'cannot read the jar absent.jar' -jar absent.jar
	make_jar 'Name-Only: none'
	refused 'app.jar is no jar with a Main-Class' -jar app.jar
}

@test "without a class it prints the usage and fails, and with --help it succeeds" {
	run "${VMSTUB[@]}"
	[ "$status" -eq 1 ]
	[[ $output == 'usage: vmstub'* ]]
	[ "$("${VMSTUB[@]}" --help)" = "$output" ]
}

# bats test_tags=unsanitized
@test "the readers of class files and jars survive seeded fuzzing" {
	mkdir corpus
	cp "$BUILD"/java/{Language,Exceptions,Linkage}*.class corpus
	make_jar 'Main-Class: Launched' && mv app.jar corpus
	run "$BUILD/tests/vmstub/fuzz_class_file" -seed=1 -runs=10000 corpus
	[ "$status" -eq 0 ]
	[[ $output == *"Done 10000 runs"* ]]
}
