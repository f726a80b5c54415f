#!/usr/bin/env bats
# triage and bt, on real crashes.
# shellcheck disable=SC2154 # bats sets stderr.
# bats file_tags=unsanitized

load replayc

# answers STATUS ANSWER STEP...: crashes the unruly JIT, and leaves triage's JSON in output.
answers() {
	local wanted=$1 answer=$2
	shift 2
	kernel_core crash unruly many 2 "$@"
	exits "$wanted" triage crash --json
	gives .answer "$answer"
}

@test "a crash in compiled code names the compilation, the instruction and the verdict" {
	answers 0 compiled-code loads victim run
	gives '[.signal, .compilation.name, .instructions[0].text, .verdict]' \
		'[11,"victim","mov eax, dword ptr [rdi]","match"]'
	gives .pc "$(code_at crash 3 14)"
}

@test "a call through NULL is the compiled caller's crash" {
	answers 0 compiled-code calls caller run
	gives '[.pc, .compilation.name, .instructions[0].text]' '["0x0","caller","call rsi"]'
}

@test "a crash inside the compiler names the method and the pass, and reproduces" {
	answers 1 compiler crashes subject
	gives '[.compilation.name, .crash.pass, .reproduces]' '["subject","fold",true]'
}

@test "a crash inside the compiler that does not happen again is said not to" {
	answers 0 compiler crashes-once subject
	gives '[.verdict, .reproduces]' '["in-progress",false]'
}

@test "overwritten code is told from a compiler's bug" {
	answers 1 overwritten-code plain victim overwrite run
	gives '[.signal, .verdict, .first_difference, .instructions[0].text]' \
		'[4,"code-changed",14,"ud2"]'
}

@test "a jump into freed code shows what stood there, and who jumped" {
	answers 0 freed-code plain gone free run
	gives '[.compilation.name, .verdict, .frames[1].function]' '["gone","match-digest","enter"]'
}

@test "a crash in native code has nothing to do with the JIT" {
	answers 0 unrelated fault
	gives '[.frames[0].function, .next]' '["native_fault","replayc verify crash"]'
}

@test "a crash in native code that compiled code called names that caller" {
	answers 0 unrelated calls caller run-native
	gives .called_from.name caller
	exits 0 triage crash
	[[ $output == *'called from: id:3 caller, 1 frame up'* ]]
}

@test "a fault that was caught and ended in abort counts, and not the abort" {
	answers 0 compiled-code catch loads victim run
	gives '[.signal, .handled, .compilation.name]' '[11,true,"victim"]'
}

@test "a process that was only running has no crash" {
	live_core running unruly many 2 wait
	exits 0 triage running --json
	gives .answer no-crash
}

@test "plain replayc DUMP fits one screen, and ends with a command that works" {
	kernel_core "it's a core" unruly in a in b in c in d in e in f loads victim run
	exits 0 "it's a core"
	[ "$(wc -l <<<"$output")" -le 24 ]
	[[ $output == *'answer: '*'a crash in compiled code'* && ${lines[-1]} == next:* ]]
	[ "$(grep -c 'interpreted' <<<"$output")" -eq 4 ]
	run -0 bash -c "${lines[-1]#next:}"
	[[ $output == *'faulting instruction'* ]]
}

@test "without a plug-in, triage still names the compilation" {
	dump crash loads victim run
	REPLAYC_PATH='' exits 2 triage crash --json
	gives '[.answer, .compilation.name]' '["compiled-code","victim"]'
	[[ ${#stderr_lines[@]} == 1 && $stderr == *'no plug-in'* ]]
}

@test "on a core with no anchor, triage gives the backtrace and says how to record" {
	kernel_core crash bash -c 'kill -SEGV $$'
	exits 2 triage crash
	[[ $output == *'#1 '*kill_builtin* && $stderr == *'to enable recording'* ]]
}

@test "many dumps are grouped by cause, whatever their addresses and ids" {
	dump one loads victim run
	dump two many 9 loads victim run
	dump three catch plain other loads victim run
	dump four crashes first
	dump five plain other crashes second
	dump six loads another run
	exits 1 triage one four two six five three
	diff - <(grep -v 'next:' <<<"$output" | sed 's/ in pass fold.*/ in pass fold/') <<-END
		3 dumps: compiled-code SIGSEGV in victim > helper @1
		  one
		  two
		  three

		2 dumps: compiler SIGSEGV in pass fold
		  four
		  five

		1 dump: compiled-code SIGSEGV in another > helper @1
		  six
	END
}

@test "bt shows inlined, compiled, interpreted and native frames in order" {
	dump crash in outer in inner loads victim run
	exits 0 bt crash --json
	gives '.threads[0].frames[0:2] | map([.function, .line, .jit, .inlined])' \
		'[["helper",7,true,true],["victim",101,true,null]]'
	gives '[.threads[0].frames[] | .function | select(test("^(enter|in|outer|script|main)"))]' \
		'["enter","inner","interpret","outer","interpret","script","interpret","main"]'
	gives '[.threads[0].frames[] | select(.interpreted) | .line]' '[2,1,1]'
}

@test "bt goes from native code through compiled code, and through a signal handler" {
	dump crash catch calls caller run-native
	exits 0 bt crash
	[[ $output == *abort_in_handler*'<signal handler called>'*native_fault*'<== SIGSEGV'* ]]
	[[ $output == *native_fault*'caller at routines.src:101'*'[compiled id:1+0x10]'*' main '* ]]
}

@test "bt follows the plug-in's frame rules where there is no frame pointer" {
	dump crash calls-bare caller run-native
	exits 0 bt crash --json
	gives '.threads[0].frames[0:3] | map([.function, .guessed])' \
		'[["native_fault",null],["caller",null],["enter",null]]'
	REPLAYC_PATH='' exits 0 bt crash --json
	gives '.threads[0].frames[2].guessed' true
}

@test "bt has the threads that gdb has, the crashed one first" {
	kernel_core crash unruly thread thread fault
	exits 0 bt crash --json
	gives '.threads[].tid' "$(gdb -nx -batch -readnever -c crash 2>&1 |
		sed -n 's/^\[New LWP \([0-9]*\)\]/\1/p')"
	gives '[.threads[0].frames[0].function, (.threads | length)]' '["native_fault",3]'
}

@test "bt folds the frames of a stack overflow, unless told not to" {
	ulimit -s 256
	dump crash calls again run-itself
	exits 0 bt crash
	[[ ${#lines[@]} -lt 20 && $output == *'repeated '*' more times'*' main '* ]]
	local last=${lines[-1]}
	exits 0 bt crash --no-fold
	[[ ${#lines[@]} -gt 10000 && ${lines[-1]} == "$last" ]]
}

@test "without a plug-in, bt still names compiled frames and gets past them" {
	dump crash loads victim run
	REPLAYC_PATH='' exits 0 bt crash --json
	gives '.threads[0].frames | [.[0].function, .[0].jit, any(.function == "main")]' \
		'["victim",true,true]'
}
