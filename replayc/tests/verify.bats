#!/usr/bin/env bats
# verify: its verdicts, exit statuses and options.
# bats file_tags=unsanitized

load replayc

setup_file() {
	setup
	dump good many 600
	dump mixed many 300 plain freed free trusted filtered gives-up hard forgets forgetful \
		plain damaged overwrite asserts fussy withheld hidden plain last
}

verdicts() {
	replayc verify --json "$@" | jq -c '.results'
}

# judges STATUS VERDICT STEP...: checks the verdict on the last compilation, which follows a good one.
judges() {
	local wanted=$1 verdict=$2
	shift 2
	dump core plain good "$@"
	for mode in '' --relocate; do
		exits "$wanted" verify core --json $mode
		gives '[.results[].verdict]' "[\"match\",\"$verdict\"]"
	done
}

@test "verify prints one summary and exits 0 when all match" {
	exits 0 verify good
	[[ $output == 'good: 600 compilations: 600 match' && -z $stderr ]]
}

@test "the JSON has the total, the counts, the time and each result" {
	exits 0 verify good --json
	[ "${#lines[@]}" -eq 1 ]
	gives '[.total, .counts, .replay_seconds > 0, .relocated]' '[600,{"match":600},true,false]'
	gives '.results[599] | [.id, .name, .verdict]' '[600,"filler600","match"]'
	gives '.results[7].address' "$(replayc list good id:8 --json | jq -r '.logs[0].address')"
}

@test "code that changed only at a patch site is a match" {
	judges 0 match plain subject patch
}

@test "freed code is a match-digest" {
	judges 0 match-digest plain subject free
}

@test "live code whose log was filtered is no-log" {
	judges 0 no-log trusted subject
}

@test "a compiler that gives up again is no-code" {
	judges 0 no-code gives-up subject
}

@test "a compilation that the dump interrupted is in-progress" {
	judges 0 in-progress crashes-once subject
}

@test "overwritten code is code-changed, with the offset" {
	judges 1 code-changed plain subject overwrite
	gives '.results[1].first_difference' 14
}

@test "a flip of any code byte outside the patch site is code-changed" {
	dump flipped plain subject
	for offset in 0 1 2 3 4 5 6 7 8 9 14 15; do
		coretool flip flipped "$(code_at flipped 1 $offset)"
		exits 1 verify flipped --json
		gives '.results[0] | [.verdict, .first_difference]' "[\"code-changed\",$offset]"
		coretool flip flipped "$(code_at flipped 1 $offset)"
	done
	exits 0 verify flipped
}

@test "an input that was not recorded is diverged, also once the code is freed" {
	judges 1 diverged forgets subject
	judges 1 diverged forgets subject free
}

@test "a crash of the compiler is crashed, with its pass and function" {
	judges 1 crashed crashes subject
	gives '.results[1].crash | [.pass, (.file | endswith("compiler.c"))]' '["fold",true]'
}

@test "a fixed input that the dump lacks is unreadable" {
	judges 2 unreadable withheld subject
}

@test "logs that the budget evicted are no-log, and the others match" {
	JITLOG_BUDGET=60000 dump evicted many 20000
	exits 0 verify evicted --json
	gives '.counts | keys' '["match","no-log"]'
}

@test "a log whose freed data did not fit the budget is no-log, and no trouble" {
	judges 0 match unloaded subject
	# shellcheck disable=SC2046 # They are several words.
	JITLOG_BUDGET=30000 dump starved plain good $(printf 'unloaded subject %.0s' {1..100})
	exits 0 replay starved id:101 --json
	gives '"\(.verdict): \(.reason)"' \
		'no-log: freed data that it needs did not fit the budget'
}

@test "verify prints what differs, and the highest status wins" {
	exits 2 verify good mixed
	[ "$(cut -d ' ' -f 1 <<<"$output" | xargs)" = \
		'good: diverged code-changed crashed unreadable mixed:' ]
	exits 1 verify mixed --only 'f*'
}

@test "verify that checked no code exits 2" {
	dump idle gives-up hard trusted sure
	exits 2 verify idle
	[[ $stderr == *'no code was checked'* ]]
	dump empty many 0
	exits 2 verify empty
	[[ $stderr == *'nothing was compiled' ]]
}

@test "--only takes a part, and prints each verdict" {
	exits 0 verify mixed --only 'filler2?'
	[ "$(grep -c '^match ' <<<"$output")" -eq 10 ]
	[ "${lines[10]}" = 'mixed: 10 compilations: 10 match' ]
}

@test "--reverse, --relocate and -j change no result" {
	local expected
	expected=$(verdicts mixed)
	[ "$(jq 'map(.verdict) | unique | length' <<<"$expected")" -eq 8 ]
	for options in --reverse --relocate '-j 3' '-j 2 --reverse --relocate'; do
		# shellcheck disable=SC2086 # They are several words.
		diff <(jq '.[]' <<<"$expected") <(verdicts mixed $options | jq '.[]')
	done
}

@test "the shards together cover each compilation of each dump once" {
	for shard in 1 2 3 4 5 6 7; do
		replayc verify good mixed --shard $shard/7 --json | jq -r '"\(.dump) \(.results[].id)"'
	done | sort >covered
	diff covered <({ seq -f 'good %g' 600 && seq -f 'mixed %g' 308; } | sort)
}

@test "a shard that gets no code exits 2" {
	exits 2 verify good --only id:1 --shard 2/2
	[[ $stderr == *'no code was checked in shard 2/2'* ]]
}

@test "a dump that cannot be opened does not stop the others" {
	exits 2 verify ./missing good --json
	gives '[.dump, has("error"), .total]' $'["./missing",true,null]\n["good",false,600]'
}

@test "--junit has a case for each compilation, and an error for a dump that cannot be opened" {
	exits 2 verify good mixed ./missing --junit report.xml
	query() { xmllint --xpath "$1" report.xml; }
	[ "$(query 'count(//testsuite[@name="good"]/testcase[not(*)])')" = 600 ]
	[ "$(query '//testsuite[2]/@*[name() != "time"]' | xargs)" = \
		'name=mixed tests=308 failures=3 errors=1 skipped=1' ]
	[ "$(query '//failure/@type' | xargs)" = 'type=diverged type=code-changed type=crashed' ]
	[[ $(query 'string(//testsuite[3]//error/@message)') == *'No such file'* ]]
}

@test "no option writes over the dump" {
	cp good kept
	ln -sf kept alias
	refuses 'alias is the dump itself*' verify kept --junit alias
	exits 2 replay kept id:1 --emit alias
	cmp good kept
}
