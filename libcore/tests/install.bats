#!/usr/bin/env bats
# libcore as a user of the installed library sees it.
# bats file_tags=unsanitized

source libcore/tests/common.bash

ROOT=$PWD

@test "the manual's example builds with pkg-config, as C and as C++, and prints a backtrace" {
	make -s -C "$ROOT" BUILD="$BUILD" PREFIX="$PWD/prefix" -o "$BUILD/lib/libcore.a" install-libcore
	sed -n '/^\.Sh EXAMPLES/,/^\.Ed/{/^\.Bd/,$p}' prefix/share/man/man3/libcore.3 |
		sed '/^\./d; s/\\e/\\/g' >example.c
	read -ra flags < <(PKG_CONFIG_PATH=prefix/lib/pkgconfig pkg-config --cflags --libs libcore)
	kernel_core dump "$CRASHER" fault
	for compiler in gcc g++; do
		"$compiler" -Wall -Werror -o example example.c "${flags[@]}"
		./example dump | grep -A 1 ' fault$' | grep ' run_steps$'
	done
}

@test "the library exports exactly the functions of its header, and the manual has them all" {
	grep -oE '^[a-z].*\bcore_[a-z_]+\(' "$ROOT/libcore/include/libcore.h" |
		sed -E 's/.*\b(core_[a-z_]+)\(/\1/' | sort >declared
	nm -g --defined-only "$BUILD/lib/libcore.a" | awk 'NF == 3 { print $3 }' | sort | diff declared -
	awk '/^\.(It )?F[no] core_/ { print ($1 == ".It" ? $3 : $2) }' "$ROOT/man/libcore.3" | sort -u |
		diff declared -
}
