#!/usr/bin/env bats
# Shards of verify and triage, and merge.
# shellcheck disable=SC2030,SC2031 # Each test sets the lines that it reads.

load replayc

# corpus/ has 30 dumps, which is enough for three shards to take whole ones.
setup_file() {
	setup
	dump good many 20
	dump mixed many 30 trusted filtered gives-up hard forgets forgetful plain damaged overwrite \
		asserts fussy withheld hidden
	dump idle gives-up hard
	dump in-code loads victim run
	dump in-compiler plain first crashes second
	replayc record -o anchorless -- true
	echo 'some text' >text
	mkdir corpus
	for copy in 1 2 3 4 5 6; do
		for name in good mixed in-code in-compiler; do
			ln "$name" "corpus/$name$copy"
		done
	done
	ln idle anchorless text corpus
	for copy in 7 8 9; do ln good corpus/good$copy; done
	shards verify 3 corpus/*
	shards triage 3 corpus/*
}

# shards COMMAND N DUMP...: writes the lines of each shard to COMMAND-I-of-N.
shards() {
	local command=$1 count=$2 shard
	shift 2
	for ((shard = 1; shard <= count; shard++)); do
		replayc "$command" --json --shard "$shard/$count" "$@" \
			>"$command-$shard-of-$count" 2>/dev/null || true
	done
}

untimed() {
	sed 's/ time="[0-9.]*"//' "$1"
}

@test "few dumps are split, and the shards differ by at most one compilation of each" {
	shards verify 7 good mixed
	output=$(jq -s 'group_by(.dump) | map(map(.total) | [length, max - min, add])' verify-*-of-7)
	gives . '[[7,1,20],[7,1,36]]'
}

@test "many dumps are dealt whole and evenly, whatever their order" {
	[ "$(cat verify-?-of-3 | jq -r .dump | sort)" = "$(printf '%s\n' corpus/* | sort)" ]
	for shard in 1 2 3; do [ "$(wc -l <verify-$shard-of-3)" = 10 ]; done
	mapfile -t reversed < <(printf '%s\n' corpus/* | tac)
	diff <(replayc verify --json --shard 2/3 "${reversed[@]}" | jq -c '[.dump, .shard]' | sort) \
		<(jq -c '[.dump, .shard]' verify-2-of-3 | sort)
}

@test "one large dump among many is split, and the others stay whole" {
	dump large many 101 heap 64
	shards verify 2 large corpus/{good,in-code,mixed}*
	output=$(jq -s 'group_by(.dump) | map(select(length > 1) | [.[].dump, .[].total])' verify-?-of-2)
	gives . '[["large","large",51,50]]'
}

@test "merged shards give the counts, JUnit file and status of one process" {
	for count in 3 5; do
		[ -e verify-1-of-$count ] || shards verify $count corpus/*
		exits 2 merge verify-?-of-$count --json --junit merged-$count.xml
		gives '[.dumps, .problems, .errors[].dump]' \
			'[30,[],"corpus/anchorless","corpus/idle","corpus/text"]'
		echo "$output" >merged-$count.json
	done
	LC_ALL=C
	exits 2 verify corpus/* --json --junit whole.xml
	jq -s '[.[].results[]?.verdict] | group_by(.) | map({ (.[0]): length }) | add' <<<"$output" |
		diff - <(jq -S .counts merged-3.json)
	diff merged-3.json merged-5.json
	diff <(untimed whole.xml) <(untimed merged-3.xml)
	diff <(untimed whole.xml) <(untimed merged-5.xml)
}

@test "merge exits as the verdicts say, and ends with the summary" {
	shards verify 4 good in-code
	exits 0 merge verify-?-of-4
	[[ $output == '2 dumps: 21 compilations: 21 match' && -z $stderr ]]
	exits 1 merge - < <(replayc verify --json good in-compiler)
	[[ ${lines[-2]} == 'crashed      in-compiler id:2 second: '* ]]
	[ "${lines[-1]}" = '2 dumps: 22 compilations: 21 match, 1 crashed' ]
}

@test "replays that crash at one place are one group, whose next command shows the crash" {
	exits 2 merge verify-?-of-3 --json
	gives '[.crashes[].dumps | [length, .[0]]] | sort' \
		'[[6,"corpus/in-compiler1"],[6,"corpus/mixed1"]]'
	read -ra next < <(jq -r '.crashes[] | select(.dumps[0] | test("mixed")) | .next' <<<"$output")
	exits 1 "${next[@]:1}" --json
	gives '[.name, .verdict]' '["fussy","crashed"]'
}

@test "merged shards of triage give the groups of one process" {
	LC_ALL=C
	exits 2 triage corpus/*
	local groups=$output
	exits 2 merge triage-?-of-3
	[[ $groups == *'6 dumps: compiled-code SIGSEGV in victim'* && $output == "$groups"$'\n\n'* ]]
	[[ -z $stderr && $output == *$'\n30 dumps, 2 with trouble' ]]
}

@test "the output of verify and triage merges together, and idle shards of triage are not missed" {
	shards triage 4 in-code in-compiler
	shards verify 2 in-code in-compiler
	exits 1 merge triage-?-of-4 verify-?-of-2 --json
	gives '[.dumps, .total, .problems, (.crashes | length)]' '[2,3,[],3]'
}

# incomplete PATTERN FILE...: checks that merge fails with a message that matches, in JUnit too.
incomplete() {
	local pattern=$1
	shift
	exits 2 merge "$@" --junit incomplete.xml
	# shellcheck disable=SC2053,SC2154 # It is a pattern, and bats sets the lines.
	[[ ${stderr_lines[-1]} == replayc:\ $pattern && ${lines[-1]} == incomplete:* ]]
	[ "$(xmllint --xpath 'count(//*[@name="shards"]//error)' incomplete.xml)" = \
		"${#stderr_lines[@]}" ]
}

@test "a lost shard is noticed, also if all the others are well" {
	shards verify 4 good
	exits 0 merge verify-?-of-4
	incomplete 'shard 4/4 of verify is lost*' verify-[123]-of-4
	incomplete 'shard 1/3 of triage is lost*' verify-?-of-3 triage-[23]-of-3
	incomplete '967 more of the shards of verify are lost' - \
		< <(replayc verify --json --shard 1/1000 good)
}

@test "a shard that was stopped between two lines or within one is noticed" {
	incomplete 'shard 2/3 of verify is cut short: 4 of its 10 *' verify-[13]-of-3 \
		<(head -n 4 verify-2-of-3)
	incomplete 'shard 2/3 of verify is cut short: 9 of its 10 *' verify-[13]-of-3 \
		<(head -c -5 verify-2-of-3)
	[[ $stderr == *'left out 1 line, from line 10 on'* ]]
}

@test "a doubled shard or dump is noticed, and counted once" {
	exits 2 merge verify-?-of-3
	local summary=${lines[-1]}
	incomplete 'shard 3/3 of verify is doubled*' verify-?-of-3 verify-3-of-3
	[ "${lines[-1]}" = "incomplete: $summary" ]
	incomplete 'standard input repeats the line of verify for good*' - \
		< <(replayc verify --json good good)
}

@test "shards that were given other dumps, selectors or counts do not pass for one run" {
	shards verify 2 good in-code
	for other in '2/2 good' '2/2 good in-code --only *i*' '2/3 good in-code'; do
		read -ra words <<<"$other"
		replayc verify --json --shard "${words[@]}" >other
		incomplete 'shard 2/2 of verify is lost*' verify-1-of-2 other
		[[ $stderr == *'other has lines of another run of verify'* ]]
	done
}

@test "what verify and triage did not print is refused" {
	refuses 'there is not one line to merge*' merge /dev/null
	refuses 'cannot read missing: No such file*' merge missing
	refuses 'cannot read corpus: Is a directory' merge corpus
	refuses 'good: left out * lines, from line 1 on*' merge good
	refuses '*left out 1 line*' merge <(replayc list --json good)
	for edit in '.results[0].verdict = "fine"' '.total += 1' '.shard.number = 9' '.dump = 7' '[.]'; do
		refuses '*left out 1 line*' merge <(grep -m 1 corpus/good verify-1-of-3 | jq -c "$edit")
	done
}

@test "text in the lines stays text" {
	replayc verify --json mixed | jq -c '.dump = "\u001b[2J<&" | .results[].name = "\u0007]]>"' >odd
	exits 2 merge odd --junit odd.xml
	[[ $output == *'\x1b[2J<&'* && $output != *[$'\e\a']* ]]
	xmllint --noout odd.xml
}
