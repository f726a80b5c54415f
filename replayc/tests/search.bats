#!/usr/bin/env bats
# diff and bisect on the example JIT, and what they and advice refuse.
# shellcheck disable=SC2154,SC2016 # bats sets stderr, and inner shells expand the commands.

load replayc

setup_file() {
	setup
	replayc record -o example -- "$BUILD/example/host" basic >/dev/null 2>&1
	dump core many 3000 gives-up hard trusted sure
}

size_of() {
	replayc replay example total --emit code "$@" >/dev/null
	stat -c %s code
}

# bats test_tags=unsanitized
@test "diff with another build of the same compiler finds no change, and exits 0" {
	exits 0 diff core --compiler "$OTHER_PLUGINS/unruly-second.so" --json
	gives '[.total, .changed, .no_log, .size_before, .size_after]' '[3001,0,1,48000,48000]'
}

# bats test_tags=unsanitized
@test "diff counts every change and byte, and details only the largest" {
	exits 1 diff core --set pad=on -j 2 --json
	gives '[.changed, .size_after - .size_before, (.changes | length)]' '[3000,3000,3000]'
	gives '[.changes[] | select(.instructions) | .instructions[-1]]' '["+ int3","+ int3","+ int3"]'
}

@test "diff gives the sizes that replay does, and the first pass that differs" {
	exits 1 diff example --set fold=off --only total --json
	gives '.changes | map([.before.size, .after.size, .first_pass])' \
		"[[$(size_of),$(size_of --set fold=off),\"fold\"]]"
	exits 1 diff example --set inline=off --only total
	[[ $output == *'after: '*'no-code (the replay gave up'* && ${lines[-1]} == 'example: 1 of 1 compilation changed'* ]]
}

@test "diff goes on after a dump that cannot be opened" {
	exits 2 diff ./missing example --set inline=off --json
	gives '[has("error"), .changed > 0]' $'[true,false]\n[false,true]'
}

# bats test_tags=unsanitized
@test "diff refuses no change, a bad option and a plug-in without options" {
	refuses 'diff needs a change to try*' diff core
	refuses '*there is no option speed' diff core --set speed=9
	refuses '*no options that --set*' diff core --set pad=on --compiler "$OTHER_PLUGINS/bare.so"
}

@test "bisect finds the transformation at which a command starts to fail" {
	replayc replay example total --set fold=off --emit unfolded >/dev/null || true
	exits 0 bisect example total --run 'cmp -s unfolded "$REPLAYC_CODE"' --json
	gives '[.culprit, .transformation, .pass, .ir_before != .ir_after]' '[4,"fold","fold",true]'
}

@test "the command gets the disassembly, the passes and the address, and stays off the results" {
	local address
	address=$(replayc list example id:4 --json | jq -r '.logs[0].address')
	exits 1 bisect example id:4 --json --run 'echo noise; grep -q "push rbp" &&
		grep -q "== pass fold" "$REPLAYC_PASSES" && echo "$REPLAYC_ADDRESS" >seen; false'
	gives '[.culprit, .needs]' '[0,[]]'
	[ "$(<seen)" = "$address" ]
}

@test "bisect says when there is nothing to search for, or no way to search" {
	refuses '*neither crashes*give --run COMMAND*' bisect example total
	refuses '*passes on id:5 as it is*' bisect example total --run true
	refuses '*could not be run (status 127)' bisect example total --run './missing 2>/dev/null'
	refuses '*does not number its transformations*' bisect core id:1
}

@test "advice needs a folder, and a plug-in that gives it" {
	refuses 'advice needs -o DIR*' advice core
	refuses '*gives no advice' advice core -o folder
	[ ! -e folder ]
}
