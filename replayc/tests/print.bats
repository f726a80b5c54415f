#!/usr/bin/env bats
# print, against the initialisers in globals.c and the addresses that gdb finds.
# shellcheck disable=SC2154 # bats sets stderr.

load replayc

# build NAME COMPILER...: builds globals.c as two files, and gets the core NAME.core.
build() {
	local name=$1
	shift
	"$@" -DOTHER -c other.c
	"$@" -Wl,--build-id "$BATS_TEST_DIRNAME/globals.c" other.o -o "$name"
	kernel_core "$name.core" "./$name"
}

setup_file() {
	setup
	cp "$BATS_TEST_DIRNAME/globals.c" other.c
	build plain gcc -g
}

# prints EXPRESSION VALUE: checks the value of an expression in $CORE.
prints() {
	exits 0 print "${CORE:-plain.core}" "$1" --json
	gives .value "$2"
}

values_are_right() {
	exits 0 print "$1" vm --json
	gives '[.. | .value? // empty | sub("^0x[0-9a-f]+ "; "")] | del(.[-2]) | join(",")' \
		'true,RED,READS | WRITES,0.5,-1.25,5,-3,1099511627775,67305985,1,2,3,4,"machine",1,2,3,4,5,-6,<first>,<main>'
	CORE=$1 prints "'other.c'::twin" 2
	CORE=$1 prints "'globals.c'::twin" 1
	CORE=$1 prints 'vm.secret->code' 42
}

@test "print shows every kind of C type, from gcc and clang, in DWARF 4 and 5" {
	values_are_right plain.core
	build old gcc -gdwarf-4 -gz -O2
	values_are_right old.core
	build llvm clang -gdwarf-5
	values_are_right llvm.core
}

# bats test_tags=unsanitized
@test "print follows members, indexes, casts and addresses as C does" {
	address=$(gdb -nx -batch -ex 'output/x (long)&last' plain plain.core 2>/dev/null | tail -n 1)
	prints 'vm.list->next' "$address <last>"
	prints "((struct node *)$address)->next" 0x0
	prints "(*(node *)$address).next" 0x0
	prints 'vm.grid[1][2]' -6
	prints '*(many + 1000 - 1)' 7
	prints 'vm.bytes[vm.grid[0][1]]' 3
	prints '*(unsigned short *)&vm.word' 513
	prints '(enum colour)1' BLUE
	exits 0 print plain.core '&vm.grid' --json
	gives .type 'short int (*)[2][3]'
}

@test "print shows the global at a bare address, and escapes its strings" {
	address=$(replayc print plain.core last.next --json | jq -r .address)
	exits 0 print plain.core "$address"
	[ "${lines[0]}" = "$address is last+8" ]
	[[ ${lines[2]} == '  label = 0x'*' "last\x1b[31m"' ]]
}

# bats test_tags=unsanitized
@test "print folds and cuts long arrays, and @ shows a part" {
	exits 0 print plain.core many
	[[ $output == *'[0 ... 255] = 0'*'and more'* ]]
	exits 0 print plain.core 'many[998]@2' --json
	gives '[.elements[].value]' '["0","7"]'
}

# bats test_tags=unsanitized
@test "print warns of a name that several files define, and of one without a type" {
	exits 0 print plain.core twin
	[[ $stderr == *"2 files define 'twin'"* ]]
	build bare gcc
	exits 0 print bare.core 'many[3996]' --json
	gives .value 7
	[[ $stderr == *"taken as bytes"* ]]
}

@test "print says what is wrong with an expression" {
	refuses "plain.core: no global is named 'nothing'*" print plain.core nothing
	refuses "*type node has no member 'prev'; it has label, next" print plain.core first.prev
	refuses "plain.core: no type is named 'struct none'*" print plain.core '*(struct none *)8'
	refuses "plain.core: the process had no memory at 0x0" print plain.core '*last.next'
	refuses "a value of type int cannot be followed*" print plain.core '*many[0]'
	refuses "expected ] at the end*" print plain.core 'many[1'
	refuses "expected the end before '?'*" print plain.core 'vm ?'
	refuses "the expression is nested*" print plain.core "$(printf '(%.0s' {1..100})"
	refuses "plain.core: with no anchor, nothing tells of*threads*" print plain.core
	refuses "too few operands*" print
	refuses "too many operands*" print plain.core vm --pid 1
}

@test "a plug-in from before reflection still replays, and print says what it lacks" {
	dump core plain last
	exits 0 verify core
	refuses "core: */unruly-first.so has no reflect()*" print core
	refuses "core: no global is named 'Habits', and *has no reflect()*" print core Habits
	exits 0 pack core -o pack
	refuses "pack: a pack holds none of the program's threads*" print pack
}

@test "reflection is confined, and a plug-in's crash or hang spoils only one value" {
	dump core plain last
	exits 0 print core Habits --compiler "$OTHER_PLUGINS/reflecting.so" --timeout 0.3
	[ "${lines[1]}" = '  fine\x1b = 7' ]
	[[ ${lines[2]} == '  loops = '*'<'*'0.3 s'*'>' ]]
	[[ ${lines[3]} == '  opens = '*'<'*openat*'>' && ! -e escaped ]]
	[[ ${lines[4]} == '  recurses = '*'<'*'>' ]]
	refuses "core: the program has no threads*" print core --compiler "$OTHER_PLUGINS/reflecting.so"
}
