#!/usr/bin/env bats
# gdb, scripted, on replays of the example JIT and on its dumps.
# bats file_tags=unsanitized
# shellcheck disable=SC2154,SC2016 # bats sets stderr, and gdb numbers its values with $.

load replayc

HOST=$BUILD/example/host

setup_file() {
	setup
	kernel_core crash "$HOST" code-crash
}

@test "gdb stops in a named pass of the compilation at fault, and prints a variable" {
	exits 0 gdb crash --pass fold --batch --ex frame --ex 'print c->formula->source' --ex continue
	[[ $output == *'#0  fold ('*'$1 = 0x'*'"x 8 + peek"'*'exited normally'* ]]
	[[ $stderr == *'replayc: match: '* ]]
}

@test "gdb stops at the start of a selected compilation, takes --set, and runs it again" {
	exits 0 gdb crash total --set inline=off --batch --ex 'print request->id' --ex continue \
		--ex run --ex 'print request->options[0].name'
	[[ $output == *'$1 = 5'*'exited with code 01'*'$2 = 0x'*'"inline"' ]]
	[[ $stderr == *'replayc: diverged: '* ]]
}

@test "gdb catches the compiler's crash, in a dump that gcore made without ASLR" {
	gdb_core compiling "$HOST" compiler-crash
	exits 0 gdb compiling --batch --ex continue --ex 'print $_siginfo._sifields._sigfault.si_addr' --ex bt
	[[ $output == *SIGSEGV*'(void *) 0x10'*' fold ('* ]]
}

@test "a replay under gdb is still confined" {
	dump opener opens "$PWD/opened" abort
	exits 0 gdb opener id:1 --batch --ex continue
	[[ $output == *SIGSYS* ]]
	[ ! -e opened ]
}

@test "gdb --core names compiled frames and unwinds through them, in a compressed dump" {
	gzip -1 <crash >crash.gz
	exits 0 gdb crash.gz --core --batch --ex bt
	[[ $output == *'in lookup ()'*'#1 '*'in report ()'*'#2 '*crash_in_code*' main ('* ]]
}

@test "gdb --core disassembles a pack's code by name" {
	exits 0 pack crash -o crash.pack
	exits 0 gdb crash.pack --core --batch --ex 'disassemble lookup'
	[[ $output == *'function lookup:'*'=> 0x'*ret* ]]
}

@test "gdb says why it cannot start" {
	refuses "the pass 'none' does not run in this replay; those that do are: parse fold emit" \
		gdb crash --pass none
	refuses "--core opens the dump and replays nothing*" gdb crash total --core
	GDB=./absent refuses "cannot run ./absent: *install gdb*" gdb crash
	dump dropped trusted one abort
	refuses "dropped: id:1 cannot be replayed, as its log was filtered" gdb dropped one
}
