#!/usr/bin/env bats
# Tests libjitlog as a compiler's author meets it, and runs the tests that need a set-up.
# bats file_tags=unsanitized

setup() {
	ROOT=$PWD
	PROGRAMS=$BUILD/tests/libjitlog
	cd "$BATS_TEST_TMPDIR" || return
}

@test "the logs are whole after every instruction of recording, sealing, copying and evicting" {
	# A string instruction would be stepped byte by byte.
	GLIBC_TUNABLES=glibc.cpu.x86_rep_stosb_threshold=0x1000000:glibc.cpu.x86_rep_movsb_threshold=0x100000 \
		LD_BIND_NOW=1 "$PROGRAMS/stepping"
}

@test "the reader survives seeded fuzzing of a stored and a fresh core" {
	mkdir corpus
	cp "$ROOT"/testdata/formats/*.core corpus
	"$PROGRAMS/specimen" >corpus/fresh
	run "$PROGRAMS/fuzz_reader" -seed=1 -runs=2000 -timeout=60 corpus
	[ "$status" -eq 0 ]
	[[ $output == *"Done 2000 runs"* ]]
}

@test "replayc lists the stored core of format version 1" {
	"$BUILD/bin/replayc" list --json "$ROOT/testdata/formats/version-1.core" >list.json
	[ "$(jq -r '.logs | length, .[1].name, .[1].state, .[24].name' list.json | xargs)" = \
		"25 method 2 freed named" ]
}

# compile COMPILER FLAGS...: compiles the sample compiler, which uses every macro.
compile() {
	"$@" -Wall -Wextra -Wshadow -Wconversion -Wpedantic -Werror -O1 -DSAMPLE=sample_off_c \
		-I"$ROOT" -I"$ROOT/libjitlog/include" -c "$ROOT/libjitlog/tests/sample.c" -o sample.o
}

@test "the macros are free of warnings in gcc and clang, C and C++, and all three builds" {
	for flag in -DOFF -DJITLOG_RECORD -DJITLOG_REPLAY; do
		compile gcc -std=c11 -D_GNU_SOURCE "$flag"
		compile clang -std=c11 -D_GNU_SOURCE "$flag"
		compile g++ -x c++ -std=c++11 "$flag"
		compile clang++ -x c++ -std=c++20 "$flag"
	done
}

@test "only the record build needs libjitlog, and the replay build needs no runtime" {
	compile gcc -DJITLOG_RECORD
	nm -u sample.o | grep jitlog_
	compile gcc
	[ "$(nm -u sample.o | grep -c jitlog_)" = 0 ]
	nm -u sample.o | grep sample_clock
	compile gcc -DJITLOG_REPLAY
	[ "$(nm -u sample.o | grep -c -e jitlog_ -e sample_)" = 0 ]
}

# accepts BUILD EXPRESSION
accepts() {
	gcc "$1" -Werror -fsyntax-only -I"$ROOT/libjitlog/include" -x c - <<-END
		#include <jitlog.h>
		struct big { long a, b; } big;
		int array[2], twice(int), of_big(struct big);
		void use(struct jitlog *log) { $2; }
	END
}

@test "the macros keep types, and refuse what cannot be recorded, in every build" {
	for flag in -DOFF -DJITLOG_RECORD -DJITLOG_REPLAY; do
		accepts "$flag" 'big = JITLOG_FIXED_DATA(log, big); JITLOG_VARIABLE_CALL(log, 0, twice, 1)'
		accepts "$flag" 'static char *_Atomic p; *JITLOG_VARIABLE_DATA(log, 0, p) = 1'
		for misuse in 'char *p = JITLOG_VARIABLE_DATA(log, 0, big.a)' \
			'JITLOG_VARIABLE_DATA(log, 0, big)' 'JITLOG_FIXED_DATA(log, big.a + 1)' \
			'JITLOG_FIXED_DATA(log, array)' 'JITLOG_VARIABLE_CALL(log, 0, twice, "text")' \
			'JITLOG_VARIABLE_CALL(log, 0, of_big, big)'; do
			run accepts "$flag" "$misuse"
			[ "$status" -eq 1 ] || { echo "$flag accepts $misuse" && false; }
		done
	done
}

@test "the shared library exports the recorded functions and no other name" {
	nm -D --defined-only "$BUILD/lib/libjitlog.so" | awk '{ print $3 }' | sort >exported
	sed -n 's/^function [^(]*\b\(jitlog_\w*\) (.*/\1/p' "$ROOT/libjitlog/tests/interface.txt" |
		sort | diff - exported
}

@test "the public and the plug-in interface are as recorded" {
	echo "Lines may be added, never changed. To record additions, in libjitlog/tests:"
	echo "./interface.sh >interface.txt"
	"$ROOT/libjitlog/tests/interface.sh" | diff "$ROOT/libjitlog/tests/interface.txt" -
}

@test "the build identity follows the sources' contents, and not their names or order" {
	echo one >a && echo two >b && cp a c
	id() { "$ROOT/libjitlog/jitlog-build-id" "$@"; }
	[ "$(id a b)" = "$(id b c)" ]
	[ "$(id a b)" != "$(id a c)" ]
	run id a missing
	[ "$status" -eq 2 ]
}

@test "the example builds against the installed library with pkg-config, and its core verifies" {
	make -s -C "$ROOT" BUILD="$BUILD" DESTDIR="$PWD/stage" PREFIX=/opt/j install-libjitlog
	export PKG_CONFIG_PATH=$PWD/stage/opt/j/lib/pkgconfig PKG_CONFIG_SYSROOT_DIR=$PWD/stage
	cp "$ROOT"/libjitlog/example/*.[ch] .
	id=$(stage/opt/j/bin/jitlog-build-id compiler.[ch] runtime.h x86_64.c aarch64.c)
	read -ra flags <<<"-D_GNU_SOURCE -DEXAMPLE_BUILD=\"$id\" $(pkg-config --cflags jitlog)"
	read -ra shared <<<"$(pkg-config --libs jitlog)"
	read -ra static <<<"$(pkg-config --static --libs jitlog)"
	compiler=(compiler.c x86_64.c aarch64.c) runtime=(runtime.c scenes.c host.c)
	cc "${flags[@]}" -DJITLOG_RECORD "${compiler[@]}" "${runtime[@]}" -o shared "${shared[@]}"
	cc "${flags[@]}" -DJITLOG_RECORD "${compiler[@]}" "${runtime[@]}" -o static -static "${static[@]}"
	cc "${flags[@]}" "${compiler[@]}" "${runtime[@]}" -o off
	mkdir plugins
	clang "${flags[@]}" -DJITLOG_REPLAY -shared -fPIC "${compiler[@]}" plugin.c -o "plugins/own.so"

	[ "$(./off eval 'x x * 1 +' 7)" = 50 ]
	for host in shared static; do
		run env LD_LIBRARY_PATH=stage/opt/j/lib "$BUILD/bin/replayc" record -o dump -- "./$host" basic
		[ "$status" -eq 0 ]
		"$BUILD/bin/replayc" verify --json --compiler plugins/own.so dump >verdicts.json
		[ "$(jq .counts.match verdicts.json)" = 4 ]
	done
	[ -f stage/opt/j/share/man/man3/jitlog.3 ] && [ -f stage/opt/j/share/man/man5/jitlog.5 ]
}
