#!/usr/bin/env bats
# Dumps whose binaries are gone, moved, replaced, oddly named or oddly linked.
# shellcheck disable=SC2154 # bats sets output and stderr.
# bats file_tags=unsanitized

load forms

OTHER_BUILD=$BUILD/testdata/host-no-pie

teardown() {
	[ -z "${server:-}" ] || kill "$server"
}

# core_of_copy FOLDER: dumps a copy of the example that runs from there.
core_of_copy() {
	mkdir -p "$1"
	cp "$HOST" "$1/host"
	kernel_core dump "$1/host" code-crash
}

# has_no_names DUMP [OPTION...]: checks that bt takes nothing from a file of the executable.
has_no_names() {
	exits 0 bt --json "$@"
	gives '[.threads[0].frames[] | select(.module == "host") | .file] | unique' '[null]'
	[[ $output != *crash_in_code* && $output == *lookup* ]]
}

# serve FOLDER: offers a folder's files as a debuginfod server on loopback does.
serve() {
	perl "$DUMP_SOURCES/serve.pl" "$1" >server.out 3>&- &
	server=$!
	await grep -q port server.out
	DEBUGINFOD_URLS=http://127.0.0.1:$(shown server port)
	export DEBUGINFOD_URLS DEBUGINFOD_CACHE_PATH=$PWD/cache no_proxy=127.0.0.1
}

@test "a deleted binary has its plain path, and is used once it is back" {
	cp "$HOST" host
	odd_core dump unlink ./host code-crash
	binary_is missing dump
	gives .executable "$(pwd -P)/host"
	alike dump --exe "$HOST"
	cp "$HOST" host
	alike dump
}

@test "a binary rebuilt at the same path is named with both build ids, and not used" {
	core_of_copy bin
	cp "$OTHER_BUILD" bin/host
	binary_is mismatch dump
	exits 0 info dump
	[[ $output == *"is not used"*"$(build_id bin/host)"*"$(build_id "$HOST")"* ]]
	has_no_names dump
	exits 0 verify dump
}

@test "a wrong build is not used from --exe, --sysroot or an archive either" {
	core_of_copy bin
	rm bin/host
	mkdir -p "root$PWD/bin"
	cp "$OTHER_BUILD" "root$PWD/bin/host"
	tar --sparse -cf case.tar dump root
	has_no_names dump --exe "$OTHER_BUILD"
	has_no_names dump --sysroot root
	has_no_names case.tar
	alike dump --sysroot root --exe "$HOST"
}

@test "where the dump has no build ids, a binary of another layout is still not used" {
	CORE_FILTER=0x23 core_of_copy bin
	cp "$BUILD/testdata/crasher" bin/host
	binary_is mismatch dump
}

@test "a fixed input in read-only data comes from the matching binary, and from no other" {
	core_of_copy bin
	# Points a formula at the constant that its text was copied from.
	copy=$(coretool find-text dump 'x square rate * 7 +')
	start=$(replayc info --json dump | jq -r '.modules[0].start')
	constant=$((start + $(grep -Fabo 'x square rate * 7 +' bin/host | cut -d : -f 1)))
	for pointer in $(coretool find dump "$(word_bytes "$copy")"); do
		coretool poke dump "$pointer" "$(word_bytes "$constant")"
	done
	coretool zero dump "$copy" 19
	alike dump
	overwrite bin/host $((0x$(objdump -h bin/host | awk '/build-id/ { print $6 }') + 16)) other
	exits 2 verify --json dump
	gives '[.results[] | select(.verdict == "unreadable").name]' '["price","total"]'
}

@test "a build id beyond the first page gives the same answers, with the binary unconfirmed" {
	kernel_core dump "$BUILD/testdata/host-far-id" code-crash
	alike dump
	binary_is unconfirmed dump
}

@test "a dump from a container gives the same answers with --sysroot, and else lists what is missing" {
	mkdir -p app "root$PWD"
	cp "$HOST" "$(gcc -print-file-name=libc.so.6)" app
	kernel_core dump env LD_LIBRARY_PATH="$PWD/app" app/host code-crash
	mv app "root$PWD"
	alike dump --sysroot root
	exits 0 info dump
	[[ $output == *"app/host with build id $(build_id "$HOST") is missing"* ]]
	[[ $output == *'app/libc.so.6 with build id '*' is missing'* ]]
}

@test "spaces, newlines and bad UTF-8 in a path, and a long name, give the same answers and valid JSON" {
	program=$'a b\nc\xff/twenty-letters-in-it'
	mkdir "${program%/*}"
	cp "$HOST" "$program"
	kernel_core kernel "$program" code-crash
	replayc record -o recorded -- "$program" code-crash >/dev/null 2>&1 || true
	ln -s "$program" twenty-letters-link
	gdb_core gcore ./twenty-letters-link code-crash
	for dump in kernel recorded gcore; do
		alike "$dump"
		for command in info bt triage; do
			replayc "$command" --json "$dump" | iconv -f UTF-8 -t UTF-8 | jq -e .dump
		done
		binary_is confirmed "$dump"
		gives .process twenty-letters-
	done
}

@test "for a script, the interpreter is the executable, with or without a list of mapped files" {
	cp "$BUILD/tests/replayc/unruly" interpreter
	echo "#!$PWD/interpreter crashes" >script
	chmod +x script
	kernel_core dump ./script
	for _ in with without; do
		binary_is confirmed dump
		gives .executable "$PWD/interpreter"
		coretool drop-note dump "$NT_FILE"
	done
}

@test "a non-PIE program, and one without frame pointers as all here are, gives the same answers" {
	kernel_core dump "$BUILD/testdata/host-no-pie" code-crash
	alike dump
}

@test "a static program gives the same answers, with the names that it has" {
	kernel_core dump "$BUILD/testdata/host-static" code-crash
	UNLIKE='s/(__libc_start_(call_)?main).*/\1/' alike dump
}

@test "a stripped program gives the same frames and verdicts, without names" {
	strip -o host "$BUILD/testdata/host-static"
	kernel_core dump ./host code-crash
	exits 0 verify --json dump
	gives .counts '{"match":6,"no-code":1}'
	has_no_names dump
	cp "$BUILD/testdata/host-static" whole
	jq -r '.threads[].frames[].pc' <<<"$output" | uniq >stripped
	replayc bt --json --exe whole dump | jq -r '.threads[].frames[].pc' | uniq | diff - stripped
}

@test "debuginfod supplies a missing binary and its debug file" {
	core_of_copy bin
	rm bin/host
	folder=served/buildid/$(build_id "$HOST")
	mkdir -p "$folder"
	strip -o "$folder/executable" "$HOST"
	objcopy --only-keep-debug "$HOST" "$folder/debuginfo"
	has_no_names dump
	serve served
	alike dump
	binary_is confirmed dump
}

@test "a wrong build from debuginfod is not used" {
	core_of_copy bin
	rm bin/host
	folder=served/buildid/$(build_id "$HOST")
	mkdir -p "$folder"
	tee "$folder/executable" <"$OTHER_BUILD" >"$folder/debuginfo"
	serve served
	has_no_names dump
	grep executable server.out
}
