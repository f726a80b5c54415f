#!/usr/bin/env bats
# The PCRE2 shim and its plug-in, on crashes and in odd hosts.
# shellcheck disable=SC2154 # bats sets stderr.

load pcre2/pcre2

# The frames from the compiled one on, without those in libraries that have no name.
CALLERS='.threads[0].frames | .[(map(.jit) | index(true)):] | map(.function // empty)'

@test "after a fault in a pattern's code, triage names the pattern and bt reaches main" {
	kernel_core kernel env LD_PRELOAD="$SHIM" host fault 4
	mv kernel core
	run replayc triage core
	[[ $output == *'SIGSEGV'*'in compiled code'*'^(\w+)(?:@|$)'* ]]
	exits 0 bt --json core
	gives '.threads[0].frames[0] | [.jit, .function]' '[true,"^(\\w+)(?:@|$)"]'
	gives "$CALLERS"' | map(select(test("^(pcre2_match_8|search|main)$")))' \
		'["pcre2_match_8","search","main"]'
	gives '.threads[0].frames | any(.guessed)' false
	exits 0 replay core
	[[ $output == *'movzx'*'faulting instruction'* ]]
}

@test "bt goes from a callout through the pattern that made it to main" {
	recorded core host callout
	exits 0 bt --json core
	gives "$CALLERS"' | [first, any(. == "main")]' '["(?1)x(b(?C1))",true]'
	gives '.threads[0].frames | any(.guessed)' false
}

@test "a crash inside the JIT is found by its log in progress" {
	recorded core host compiler 2
	verifies core '{"in-progress":1,"match":3,"match-digest":3}'
	run replayc triage --json core
	gives .answer compiler
	exits 0 replay --json core
	gives '[.name, (.instructions | length > 50)]' '["(?:error|warning|fatal):",true]'
}

@test "replay shows the pattern, its options, the CPU's features and the code" {
	recorded core grep -iP 'ro+t\b' /dev/null
	exits 0 replay core 'ro+t'
	[[ $output == *$'-- pattern\n  ro+t\\b\n'* ]]
	[[ $output == *'JIT_COMPLETE'*'given '*'CASELESS'*'UTF'*'NEWLINE_LF'* ]]
	[[ $output == *$'CPU features\n  sse2 cmov\n'*'push rbx'*'verdict: match'* ]]
}

@test "replay takes the CPU's features from the log" {
	recorded core grep -P '[adf]x[adf]' /dev/null
	exits 0 replay core id:1
	[[ $output == *' cmove '* ]]
	exits 1 replay --json core id:1 --set cmov=off
	gives '.instructions | tostring | contains("cmov")' false
	exits 2 replay core id:1 --set avx=on
	[[ $output$stderr == *'no option avx=on'* ]]
	JITLOG_OMIT=cpu-has-cmov recorded core grep -P '[adf]x[adf]' /dev/null
	exits 1 verify core
}

@test "one flipped byte of a pattern's code gives code-changed" {
	recorded core grep -P 'ro+t' /dev/null
	exits 0 list --json core
	coretool flip core $(($(jq -r '.logs[0].address' <<<"$output") + 40))
	exits 1 verify --json core
	gives '.results | map(.verdict)' '["code-changed"]'
}

@test "a library with another build id is refused, and --sysroot supplies the right one" {
	rebuilt_library root/usr/lib/libpcre2-8.so.0
	recorded core env LD_LIBRARY_PATH="$PWD/root/usr/lib" grep -P 'ro+t' /dev/null
	exits 2 verify core
	[[ $stderr == *"build id $(build_id_of root/usr/lib/*)"*"$(build_id_of "$LIBRARY")"*--sysroot* ]]
	exits 0 verify core --sysroot root

	recorded core grep -P 'ro+t' /dev/null
	exits 2 verify core --sysroot root
	[[ $stderr == *"needs libpcre2-8.so.0 with build id $(build_id_of "$LIBRARY")"* ]]
}

@test "an unknown version works as before and is not recorded, and the anchor says why" {
	altered_library new/libpcre2-8.so.0 '10\.42 ' '10.99 '
	recorded_alike core env LD_LIBRARY_PATH="$PWD/new" host odd-calls
	exits 0 info --json core
	gives '.anchors | map(.logs)' '[0]'
	exits 0 info core
	[[ $output == *'PCRE2 10.99'*'not the one version that the shim knows'* ]]
}

@test "a process that does not use the JIT gets no anchor" {
	recorded_alike core grep -c fox "$BATS_TEST_DIRNAME/pcre2/subjects.txt"
	exits 0 info --json core
	gives .anchors '[]'
	printf '/a+/\naa\n' >script
	recorded_alike core pcre2test script
	exits 0 info --json core
	gives .anchors '[]'
}

@test "bad options, repeated calls and patterns that the JIT declines give what they gave" {
	recorded_alike core host odd-calls
	verifies core '{"match":4,"no-code":3}'
}

@test "live and freed patterns verify where new ones took their addresses, in a host without PIE too" {
	for host in host host-no-pie; do
		recorded core "$host" keep-half 200
		verifies core '{"match":300,"match-digest":300}'
	done
	exits 0 list --json core
	gives '.logs | map(.address) | unique | length < 600' true
}

@test "custom tables are replayed after the host has overwritten them" {
	recorded_alike core host tables
	[ "$(cat core.out)" = 1 ]
	verifies core '{"match":1,"match-digest":1}'
	JITLOG_OMIT=tables recorded core host tables
	exits 1 verify core
}

@test "threads that compile at once are all recorded, with compression too" {
	for compression in none fast; do
		JITLOG_COMPRESSION=$compression recorded core host threads 200
		verifies core '{"match":1200,"match-digest":1200}'
	done
}

@test "the child of a fork compiles, whatever another thread was doing" {
	LD_PRELOAD=$SHIM host fork 200
}

@test "a library that a module brings in is recorded, also after the module is closed" {
	recorded_alike core loader "$BUILD/tests/pcre2/module.so" "$BUILD/tests/pcre2/module.so"
	verifies core '{"match-digest":2}'
	gives '.results | map(.name)' '["(mod)ule|1","(mod)ule|2"]'
}

@test "a module with a PCRE2 of its own keeps using that one" {
	LIBRARY=$BUILD/tests/pcre2/module.so altered_library ./other.so libpcre2-8 libpcre2-X
	altered_library own/libpcre2-X.so.0 'libpcre2-8\.so' 'libpcre2-X.so'
	LC_ALL=C sed -i 's/10\.42 /10.99 /' own/libpcre2-X.so.0
	recorded_alike core env LD_LIBRARY_PATH="$PWD/own" \
		loader ./other.so "$BUILD/tests/pcre2/module.so" ./other.so
	[ "$(cut -c1-5 core.out | xargs)" = '10.99 10.42 10.99' ]
	exits 0 list --json core
	gives '.logs | map(.name)' '["(mod)ule|2"]'
}

@test "copies keep their pattern's name, and a pattern loaded from a file verifies without one" {
	printf '%s\n' '/co+py/pushcopy' '' '#pop jit=1' '' '/sa+ved/push' '#save saved' \
		'#load saved' '#pop jit=1' >script
	recorded_alike core pcre2test script
	verifies core '{"match-digest":2}'
	gives '.results | map(.name)' '["co+py","(pattern without text)"]'
}

@test "zeros and wide characters in a pattern are spelt out in its name" {
	printf '/61 00 62/hex\n' >script
	recorded core pcre2test -jit script
	exits 0 list --json core
	gives '.logs[0].name' 'a\x{0}b'
	printf '/é😀/utf\n' >script
	recorded core pcre2test -16 -jit script
	exits 0 list --json core
	gives '.logs[0].name' '\x{e9}\x{1f600}'
}

@test "a pattern too long for a name, with code larger than a chunk, is replayed and shown whole" {
	recorded core grep -P "$(seq -s '|' -f 'w%g.' 1500)" /dev/null
	exits 0 list --json core
	gives '.logs[0].size > 65536' true
	replayc replay core id:1 >shown
	grep -q 'w1499.|w1500.$' shown
}

# bats test_tags=unsanitized
@test "a million patterns compiled and freed stay within the budget, and live code keeps its log" {
	JITLOG_BUDGET=1000000 recorded core host churn 1000000
	[ "$(shown core heap)" -lt 1100000 ]
	exits 0 info --json core
	gives '.anchors[0].log_bytes | . > 500000 and . <= 1000000' true
	exits 0 verify --json core --only 'first and kept'
	gives .counts.match 1
}

@test "commands that need the macros say that they cannot serve" {
	recorded core grep -P 'ro+t' /dev/null
	exits 2 verify core --relocate
	[[ $stderr == *'cannot replay at other addresses'* ]]
}
