#!/usr/bin/env bats
# Java programs do on vmstub's interpreter what they do on java: output, errors and exit status.

# shellcheck source=vmstub/tests/java.bash
source vmstub/tests/java.bash

interpreted() {
	same_as_java --interpret -- "$@"
}

# bats test_tags=unsanitized
@test "three Debian libraries, collections, regex, big numbers and threads compute what java does" {
	local count=0

	for program in $(programs_in workloads); do
		interpreted "$program"
		count=$((count + 1))
	done
	[ "$count" -eq 7 ]
}

# bats test_tags=unsanitized
@test "the comparison notices a program that behaves differently" {
	run same_as_java --interpret -Dfile.encoding=US-ASCII -- Language
	[ "$status" -eq 1 ]
	[[ $output == *$'\n+['*'??'* ]]
}

@test "arithmetic, conversions and comparisons are exact at the edges of each type" {
	interpreted Arithmetic
}

@test "fields, arrays, casts and arraycopy work and fail for each type" {
	interpreted Storage
}

@test "switches, lambdas, concatenation, enums and records work" {
	interpreted Language
}

# bats test_tags=unsanitized
@test "calls find the right method through classes, interfaces and defaults" {
	interpreted Dispatch
}

@test "exceptions have java's messages and stack traces" {
	interpreted Exceptions
}

# bats test_tags=unsanitized
@test "classes are initialised in order, once, and stay broken if that fails" {
	interpreted Initialization
}

@test "rare instructions run, and classes that cannot be linked throw the right errors" {
	interpreted Linkage
}

@test "threads lock, wait, are interrupted and outlive main" {
	interpreted Monitors
}

@test "live objects survive collections, and weak references are cleared" {
	interpreted Memory
}

# bats test_tags=unsanitized
@test "a program goes on after running out of stack or heap" {
	interpreted -Xmx32m Exhaustion heap
}

# bats test_tags=unsanitized
@test "objects, references and loaders work with a grown header" {
	same_as_java --interpret --header-growth 32 -- Memory
	same_as_java --interpret --header-growth 32 -- Unloading
}

# bats test_tags=unsanitized
@test "streams, formats, dates, character sets and digests work" {
	interpreted Streams
}

@test "files, channels, archives, resources and services work" {
	interpreted Filing
}

@test "reflection, annotations, proxies and serialisation work" {
	interpreted Reflective
}

@test "VarHandles and method handles work" {
	interpreted Handles
}

# bats test_tags=unsanitized
@test "executors, futures and synchronisers work" {
	interpreted Concurrency
}

@test "properties, processes, logging and XML work" {
	interpreted Platform
}

@test "a loader lives while an instance, class, array or stack trace of it does" {
	interpreted Unloading
}

# bats test_tags=unsanitized
@test "memory does not grow with the number of classes that were dropped" {
	local few=$BATS_TEST_TMPDIR/few many=$BATS_TEST_TMPDIR/many

	/usr/bin/time -f %M -o "$few" "$BUILD/bin/vmstub" --interpret -cp "$BUILD/java" Unloading 4000
	/usr/bin/time -f %M -o "$many" "$BUILD/bin/vmstub" --interpret -cp "$BUILD/java" Unloading 16000
	[ "$(<"$many")" -lt $(($(<"$few") * 5 / 4)) ]
}
