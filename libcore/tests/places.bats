#!/usr/bin/env bats
# Symbols, source lines and inlined calls, checked against llvm-symbolizer and nm.

source libcore/tests/common.bash

export AS_BINARY=1

# code_addresses FILE: prints 500 addresses spread over its code.
code_addresses() {
	local start size
	read -r size start < <(size -A "$1" | awk '$1 == ".text" { print $2, $3 }')
	seq "$start" $((size / 500 + 1)) $((start + size - 1))
}

# places FILE: prints "FUNCTION FILE:LINE" for each place that has all three, without folders.
places() {
	code_addresses "$1" | xargs "$BUILD/tests/libcore/inspect" places "$1" |
		sed 's/ inlined in/\n/g' | sed -nE 's,^ ([^?].*) (.*/)?(.*:[1-9][0-9]*)$,\1 \3,p'
}

llvm_places() {
	code_addresses "$1" | xargs llvm-symbolizer --output-style=JSON --functions=short -e "$1" |
		jq -r '.[].Symbol[] | select(.FunctionName != "" and .Line > 0) |
			"\(.FunctionName) \(.FileName | split("/")[-1]):\(.Line)"'
}

# same_places FILE [REFERENCE]: compares with what LLVM finds in the reference, or in the file.
same_places() {
	llvm_places "${2:-$1}" >expected
	[ "$(wc -l <expected)" -gt 300 ]
	places "$1" | diff expected -
}

build_crasher() {
	"$@" -D_GNU_SOURCE -O2 -pthread -o program "$DUMP_SOURCES/crasher.c"
}

@test "places agree with LLVM for gcc and clang, DWARF 4 and 5, and AArch64" {
	for form in '' -dwarf4 -clang -no-pie -aarch64; do
		same_places "$CRASHER$form"
	done
}

@test "places agree with LLVM for 64-bit DWARF, link-time optimisation and discarded sections" {
	build_crasher gcc -g -gdwarf64 -flto
	same_places program
	build_crasher clang -g -ffunction-sections -Wl,--gc-sections
	same_places program
}

@test "places in libc come from Debian's compressed debug file" {
	same_places "$(gcc -print-file-name=libc.so.6)"
}

@test "sections may be compressed with zlib, in either form, or with zstd" {
	for method in zlib zlib-gnu zstd; do
		objcopy --compress-debug-sections="$method" "$CRASHER" program
		same_places program "$CRASHER"
	done
}

@test "a debug file is found by its link, also when dwz has moved a part to a shared file" {
	objcopy --only-keep-debug "$CRASHER" program.debug
	cp program.debug twin.debug
	dwz -m shared.debug program.debug twin.debug
	objcopy --strip-all --add-gnu-debuglink=program.debug "$CRASHER" program
	same_places program "$CRASHER"
}

@test "a debug file of another build is not used" {
	objcopy --only-keep-debug "$CRASHER-clang" program.debug
	objcopy --strip-all --add-gnu-debuglink=program.debug "$CRASHER" program
	[ -z "$(places program)" ]
}

@test "a symbol is found by name and by address, as nm lists it" {
	read -r address size _ < <(nm -S "$CRASHER" | grep ' run_steps$')
	expected=$(printf 'run_steps %#x %d crasher' "0x$address" "0x$size")
	[ "$(inspect symbol "$CRASHER" run_steps)" = "$expected" ]
	[ "$(inspect symbol "$CRASHER" $((0x$address + 0x$size - 1)))" = "$expected" ]
	[ "$(inspect symbol "$CRASHER" run_step)" = none ]
}

@test "without DWARF a function has the name of its symbol, even one embedded as in Fedora" {
	address=0x$(nm "$CRASHER" | awk '$3 == "run_steps" { print $1 }')
	strip --strip-debug -o symbols "$CRASHER"
	[ "$(inspect places symbols "$address")" = " run_steps" ]
	strip -o program "$CRASHER"
	[ "$(inspect places program "$address")" = " ?" ]
	xz symbols
	objcopy --add-section .gnu_debugdata=symbols.xz program
	[ "$(inspect places program "$address")" = " run_steps" ]
}

@test "a C++ function has its qualified name, with DWARF and without" {
	echo 'namespace jit { struct Pass { int run(int); }; int Pass::run(int x) { return x; } }' |
		g++ -g -shared -x c++ -o library -
	address=0x$(nm library | awk '/Pass/ { print $1 }')
	[[ $(inspect places library "$address") == " jit::Pass::run "*":1" ]]
	strip library
	[ "$(inspect places library "$address")" = " jit::Pass::run" ]
}

@test "damaged debug sections cause no crash or hang" {
	code_addresses "$CRASHER-clang" >addresses
	objdump -h "$CRASHER-clang" | awk '/\.debug_/ { print $3, $6 }' >sections
	RANDOM=1
	while read -r size offset; do
		for _ in {1..5}; do
			cp "$CRASHER-clang" program
			overwrite program $((0x$offset + RANDOM % 0x$size)) '\xff\x80\x01'
			# libdwarf leaks on some of its ways out.
			ASAN_OPTIONS=detect_leaks=0 timeout 20 xargs -a addresses \
				"$BUILD/tests/libcore/inspect" places program >/dev/null
		done
	done <sections
}
