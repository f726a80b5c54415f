#!/usr/bin/env bats
# audit, on a compiler with planted flaws.
# shellcheck disable=SC2154 # bats sets stderr.

load replayc

# checked STEP...: gets a core of the unruly JIT's checking build.
checked() {
	replayc record -o core -- unruly-checked "$@" >core.out 2>core.err
}

# line_of TEXT: prints the place of the compiler's one line with this text.
line_of() {
	grep -nF "$1" "$BATS_TEST_DIRNAME/unruly/compiler.c" | sed 's/:.*//; s/^/compiler.c:/'
}

places() {
	jq -r '.findings[] | select(.file) | "\(.kind) \(.function) \(.file | sub(".*/"; "")):\(.line)"' \
		<<<"$output"
}

@test "a sound compiler has no findings, and its checks do not disturb the replay" {
	checked many 50 loads last
	exits 0 audit core --json
	gives '[.findings, .compilations, .checked_reads > 250]' '[[],51,true]'
	[ -z "$stderr" ]
	exits 0 verify core
}

@test "a read that bypasses the macros is named once, by function, file and line" {
	dump core plain good bypasses first bypasses second
	exits 1 audit core --json
	[ "$(places)" = "raw-read fold_constant $(line_of 'return subject->line;')" ]
	gives '.findings | map([.compilations, .first.name])' '[[2,"first"]]'
	exits 0 audit core good
}

@test "data that was read as fixed and then changed is named at each place that read it" {
	checked plain good plain moved move
	exits 1 audit core --json
	diff <(places) - <<-END
		not-fixed fold_constant $(line_of 'JITLOG_FIXED_DATA(log, subject->line)')
		not-fixed put_routine $(line_of '.line = JITLOG_FIXED_DATA')
	END
	exits 1 audit core
	[[ $output == 'not-fixed in fold_constant at '*'first id:2 moved'*diverged* ]]
}

@test "a fixed string that changed is found though the code is still right" {
	checked plain name capitalize
	exits 0 verify core
	exits 1 audit core --json
	[ "$(places)" = "not-fixed put_routine $(line_of JITLOG_FIXED_STRING)" ]
}

@test "without the checking build, audit says how to get it, and still reports a divergence" {
	dump core plain moved move
	exits 1 audit core --json
	gives '[.findings[].kind, .checked_reads]' '["diverged",0]'
	[[ $stderr == *-DJITLOG_CHECK* ]]
}

@test "a plug-in that does not read through the macros cannot be audited" {
	dump core plain good
	refuses '*nothing to audit' audit core --compiler "$OTHER_PLUGINS/bare.so"
}
