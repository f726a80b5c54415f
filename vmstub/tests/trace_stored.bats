#!/usr/bin/env bats
# The traces that earlier releases wrote still open and replay.
# shellcheck disable=SC2016 # the dollar signs are jq's
# shellcheck disable=SC2154 # trace.bash sets the variables

load trace

STORED=$BATS_TEST_DIRNAME/../../testdata/formats

@test "the stored traces of version 1 open whole" {
	opens() {
		trace_is "$STORED/version-1-$mode.trace" \
			'.mode == $mode and .ending == "exit" and .switches > 20 and .compilations > 0'
	}
	in_each_mode opens
}

@test "the stored traces of version 1 replay on their JDK, and name a class that differs on another" {
	replays() {
		replay "$STORED/version-1-$mode.trace" "$@"
		if grep -qF '"17.0.15+6-Debian-1deb12u1"' "$(dirname "$(jdk_tool java)")/../release"; then
			[ "$(<replayed.status)" = 3 ] || show replayed
			cmp "$STORED/version-1-$mode.out" replayed.out
		else
			grep -q 'the class .* differs from the recorded run' replayed.err || show replayed
		fi
	}
	"$(jdk_tool javac)" -d classes "$STORED/Stored.java"
	# shellcheck disable=SC2034 # for replay
	operands=(-cp "$PWD/classes")
	in_each_mode replays
	in_each_mode replays --interpret
}
