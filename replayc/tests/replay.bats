#!/usr/bin/env bats
# replay: the diagnostic dump, and the choice of a plug-in.
# shellcheck disable=SC2154 # bats sets stderr.

load replayc

setup_file() {
	setup
	kernel_dump forgets forgetful gives-up hard trusted sure loads victim run
}

@test "replay prints inputs, passes, decisions and code in order, and the verdict last" {
	exits 0 replay core
	[[ $output == *'id:4 victim'*'== inputs'*'= 4000'*'== pass fold'*'== pass emit'* ]]
	[[ $output == *'== pass emit'*'decision at routines.src:104 @0: inlined helper: it is small'*'push rbp'* ]]
	[[ ${lines[-1]} == 'verdict: match '* ]]
}

@test "the marked instruction is the one at gdb's pc, under its inlined source position" {
	local pc
	# shellcheck disable=SC2016 # gdb expands it.
	pc=$(gdb -nx -batch -readnever -ex 'p/x $pc' -c core 2>&1 | sed -n 's/^$1 = //p')
	replayc replay core | grep -B 3 '^=>' >marked
	[[ $(<marked) == *'in victim'*'in helper, inlined at routines.src:104'*':7 @1 load'* ]]
	[[ $(<marked) == *"=> $pc "*'mov eax, dword ptr [rdi]'*'<== faulting instruction' ]]
}

@test "the JSON has the passes, the code and the marked instruction" {
	exits 0 replay core --json
	gives '[.verdict, .passes[].name]' '["match","fold","misbehave","emit"]'
	gives .code "$(coretool peek core "$(code_at core 4)" 18)"
	gives '.instructions[] | select(.marked) | [.offset, .position[].line]' '[14,7,104]'
}

@test "--emit writes the original bytes though the dump's are zeroed" {
	cp core zeroed
	coretool zero zeroed "$(code_at core 4)" 18
	exits 1 replay zeroed victim --emit code
	[[ ${lines[-1]} == 'verdict: code-changed '* ]]
	coretool read core "$(code_at core 4)" 18 | cmp - code
}

@test "--set reaches the compiler, and the last one counts" {
	exits 1 replay core --set pad=on --emit padded
	[[ ${lines[-1]} == 'verdict: diverged '* ]]
	cmp padded <(coretool read core "$(code_at core 4)" 18 && printf '\xcc')
	exits 0 replay core --set pad=on --set pad=off
}

@test "an option or a pass that the compiler does not have is refused" {
	refuses '*there is no option speed' replay core --set speed=9
	refuses "*no pass 'inline'; its passes are: fold misbehave emit" replay core --pass inline
}

@test "--pass shows only that pass" {
	exits 0 replay core --pass emit
	[ "$(grep '^==' <<<"$output")" = '== pass emit' ]
	[[ $output == *'victim returns'* ]]
}

@test "--save writes the plug-in's files for their owner alone, also before a crash" {
	dump compiling crashes subject.bin
	exits 1 replay compiling --save saved
	[[ $output == *'saved: '*' saved/subject.bin'* && ${lines[-1]} == 'verdict: crashed '* ]]
	cmp saved/subject.bin <(head -c 100000 /dev/zero)
	[ "$(stat -c %a saved saved/subject.bin | xargs)" = '700 600' ]
	exits 0 replay core --save saved --json
	gives .saved '["saved/victim"]'
}

@test "--save takes no name from the dump that leads out of the folder" {
	dump sly plain ../escaped plain .hidden
	for id in 1 2; do
		exits 2 replay sly id:$id --save confined
		[[ $stderr == *'no plain file name'* ]]
	done
	[[ ! -e escaped && -z $(ls -A confined) ]]
}

@test "a mismatch shows both disassemblies around the first difference" {
	exits 1 replay core forgetful
	local value=$((101 + 1000 + 5 + 70000))
	[ "$(grep -o '0x[0-9a-f]* *<== first difference' <<<"$output" | cut -d ' ' -f 1 | xargs)" = \
		"$(printf '0x%x 0x%x' $value $((value + 1)))" ]
}

@test "a crash inside the compiler happens again, after what it had printed" {
	dump compiling crashes subject
	exits 1 replay compiling
	[[ $output == *'== pass fold'* && $output != *'== pass emit'* ]]
	[[ ${lines[-1]} == 'verdict: crashed (SIGSEGV'*'in pass fold'*'compiler.c:'* ]]
}

@test "code without a log is still disassembled, from the dump" {
	exits 0 replay core sure
	[[ $output == *"the dump's code"*'push rbp'* && ${lines[-1]} == 'verdict: no-log '* ]]
}

@test "a compiler that gives up says why" {
	exits 0 replay core hard
	[[ ${lines[-1]} == 'verdict: no-code '*'it is too hard)' ]]
}

@test "a missing plug-in is named, beside the builds that are there" {
	for command in replay verify; do
		REPLAYC_PATH=$OTHER_PLUGINS refuses \
			'core: no plug-in for unruly build first, only for build second; put unruly-first.so*' \
			$command core
	done
}

@test "a plug-in is found beside replayc, and never in the current folder" {
	mkdir -p prefix/bin prefix/lib/replayc
	cp "$BUILD/bin/replayc" prefix/bin
	cp "$REPLAYC_PATH/unruly-first.so" .
	REPLAYC_PATH=: run -2 prefix/bin/replayc replay core
	mv unruly-first.so prefix/lib/replayc
	REPLAYC_PATH='' run -0 prefix/bin/replayc replay core
}

@test "--compiler takes another build, which a wrong file name does not smuggle in" {
	REPLAYC_PATH='' exits 0 replay core --compiler "$OTHER_PLUGINS/unruly-second.so"
	mkdir -p misnamed
	cp "$OTHER_PLUGINS/unruly-second.so" misnamed/unruly-first.so
	REPLAYC_PATH=misnamed refuses '*is misnamed: it is unruly second*' replay core
}

@test "a plug-in for other layouts is refused, even with --compiler" {
	refuses '*is refused*layout*' verify core --compiler "$OTHER_PLUGINS/other-layout.so"
}

@test "a file that is no plug-in is refused" {
	refuses '*cannot load the plug-in*' verify core --compiler missing.so
	refuses '*is not a plug-in*' verify core --compiler "$(cc -print-file-name=libm.so.6)"
}

@test "a plug-in says what it cannot do" {
	local bare=$OTHER_PLUGINS/bare.so
	exits 0 replay core --compiler "$bare"
	refuses '*no options that --set could change' replay core --compiler "$bare" --set pad=on
	refuses '*cannot show single passes*' replay core --compiler "$bare" --pass emit
	refuses '*offers no files*' replay core --compiler "$bare" --save none
	refuses '*cannot replay at other addresses' replay core --compiler "$bare" --relocate
}
