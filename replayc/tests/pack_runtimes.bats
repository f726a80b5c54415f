#!/usr/bin/env bats
# pack and gdb on real compilers: vmstub with a heap full of secrets, and the two shims.
# bats file_tags=unsanitized

load replayc

export SECRET=M4RK3R-of-the-customer

setup_file() {
	setup
	javac -d . "$BATS_TEST_DIRNAME"/{Customer,Walk}.java
	kernel_core big vmstub --abort-on-exit --compile-threshold 100 -cp . Customer "$SECRET" 200
	replayc pack big -o all.pack
}

teardown_file() {
	rm -f "$BATS_FILE_TMPDIR/big"
}

verdicts() {
	replayc verify "$@" --json | jq -ce '[.results[] | [.id, .name, .verdict]]'
}

# is_clean PACK: checks for the secret's start, which is also in the statics beside a constant.
is_clean() {
	run ! grep -qa "${SECRET:0:6}" "$1"
}

gdb_opens() {
	gdb -nx -batch -ex 'info registers rip' "$BUILD/bin/vmstub" "$1" >gdb.out 2>&1
	grep -q 'terminated with signal SIGABRT' gdb.out
	grep -q "^rip *$(replayc bt big --json | jq -r '.threads[0].frames[0].pc')" gdb.out
}

@test "the pack of all compilations is under 1% of a 200 MB dump, and has none of its secrets" {
	[ "$(stat -c %s big)" -ge 200000000 ]
	[ "$(grep -aoF "$SECRET" big | wc -l)" -ge 10000 ]
	exits 0 info big --json
	[[ $output == *"Customer M4RK"* ]]
	[ "$(stat -c %s all.pack)" -lt $(($(stat -c %s big) / 100)) ]
	is_clean all.pack
	verdicts big >expected
	verdicts all.pack | diff expected -
	gdb_opens all.pack
}

@test "the pack of one compilation is under 64 KB, also that of the largest" {
	largest=id:$(replayc list big --json | jq '.logs | max_by(.size).id')
	for selector in 'Customer.price(*' "$largest"; do
		exits 0 pack big "$selector" -o one.pack
		[ "$(stat -c %s one.pack)" -lt 64000 ]
		is_clean one.pack
		verdicts big --only "$selector" >expected
		verdicts one.pack | diff expected -
		diff <(replayc replay big "$selector") <(replayc replay one.pack "$selector")
	done
	gdb_opens one.pack
}

@test "a pack holds whole objects, so a compiler that takes the cold paths finds their constants" {
	for dump in big all.pack; do
		exits 1 replay "$dump" 'Customer.price(*' --set cold-paths=off --set inline=off \
			--emit "$dump.code"
	done
	cmp big.code all.pack.code
}

@test "a pack keeps the compiled and the interpreted frames of a crash" {
	kernel_core walk vmstub --inject-fault null-check --compile-threshold 100 -cp . Walk 3
	exits 0 pack walk -o walk.pack
	replayc triage walk --json | jq 'del(.dump, .next)' >expected
	jq -e '.answer == "compiled-code" and any(.frames[]; .interpreted)' expected
	replayc triage walk.pack --json | jq 'del(.dump, .next)' | diff expected -
}

@test "bisect finds the same transformation and IR in the pack of a compiler's crash" {
	kernel_core fault vmstub --compile-threshold 100 --jit-option 'Faults.*:fault=inline-crash' \
		-cp "$BUILD/jit-programs" Faults inline-crash
	exits 0 pack fault -o fault.pack
	replayc bisect fault --json | jq 'del(.dump)' >expected
	jq -e '.pass == "inline"' expected
	replayc bisect fault.pack --json | jq 'del(.dump)' | diff expected -
}

@test "gdb stops in a pass of vmstub, in a dump and in a pack, and prints its variables" {
	for dump in big all.pack; do
		exits 0 gdb "$dump" 'Customer.price(*' --pass licm --batch \
			--ex 'print c->pass' --ex 'print c->method->holder->name'
		[[ $output == *'"licm"'*'"Customer"' ]]
	done
}

@test "a pack of grep under the PCRE2 shim has the pattern, and not the text or the environment" {
	echo "$SECRET" >text
	replayc record -o grep --shim pcre2 -- grep -P '[A-Z]\d\w+-of' text
	grep -qa "$SECRET" grep
	exits 0 pack grep -o grep.pack --json
	gives '.counts | keys - ["match", "match-digest"]' '[]'
	is_clean grep.pack
	verdicts grep >expected
	verdicts grep.pack | diff expected -
	exits 0 gdb grep.pack id:1 --pass jit --batch --ex continue
	[[ $output == *"exited normally"* ]]
}

@test "a pack of ORC under the LLVM shim verifies" {
	kernel_core orc env LD_PRELOAD="$BUILD/lib/replayc/shim-llvm.so" "$BUILD/tests/llvm/host" \
		"$BUILD/tests/llvm/scenes.so" basic
	exits 0 pack orc -o orc.pack
	is_clean orc.pack
	[ "$(verdicts orc.pack)" = '[[1,"basic","match"]]' ]
}
