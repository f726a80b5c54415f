#!/usr/bin/env bats
# Seeded cuts and corruptions of one dump: never a crash, a hang or a false match.
# The sanitized pass takes one group of seeds. DAMAGE_ROUND=N takes other ones.
# shellcheck disable=SC2154 # bats sets stderr.

load replayc

GROUP=20
OTHERS=(info list show replay bt)
LOGS=254
# As in jitlog(5).
ANCHOR_SIZE=288
FIRST_CHUNK_AT=120
FIRST_CHUNK_SIZE=96
ENTRY_SIZE=24
EMPTY_ENTRY=1
BLOCK_HEADER_SIZE=40
BATCH=4

# Logs 251 to 253 must never match: their code is overwritten, made from a lost input, or freed.
setup_file() {
	setup
	kernel_dump many 250 plain damaged overwrite forgets forgetful plain gone free \
		in script loads victim run
	replayc verify core --json >whole.json || true
	replayc info core --json | jq -r '.anchors[0].address' >anchor
}

word() {
	echo $(($(coretool word core $(($1)))))
}

# This dump's directory fits its first chunk.
directory() {
	word "$(<anchor) + $FIRST_CHUNK_AT"
}

# Prints the address, the size and the first and last id of each batch of logs.
batches() {
	local entry block header words payload last
	for ((entry = 0; entry < FIRST_CHUNK_SIZE; entry += ENTRY_SIZE)); do
		block=$(word "$(directory) + entry")
		((block != EMPTY_ENTRY)) || continue
		header=$(word block)
		(((header >> 32 & 0xff) == BATCH)) || continue
		words=$((header >> 48 & 0xffff))
		payload=$(($(word 'block + 32') & 0xffffffff))
		last=$(word 'block + 24')
		echo "$block $((BLOCK_HEADER_SIZE + 8 * words + payload)) $(word 'block + 16')" \
			$((last ? last : LOGS))
	done
}

# survives ARGUMENT...: runs replayc, which must end by itself, and prints its JSON.
survives() {
	local status=0
	timeout 120 replayc "$@" --json --timeout 5 2>messages || status=$?
	if ((status > 2)) || grep -av '^replayc: ' messages >&2; then
		echo "replayc $* ended with status $status" >&2
		return 1
	fi
}

# damage COUNT COMMAND OPERAND...: verifies copies that coretool damaged, each named by its seed.
# results.json keeps the results that changed. Triage and one other command see a few of each group.
damage() (
	trap - DEBUG # bats's tracing would take longer than the work.
	local count=$1 command=$2 first seed copies
	shift 2
	[ -z "${SANITIZE:-}" ] || count=$GROUP
	for ((first = ${DAMAGE_ROUND:-0} * count; count > 0; first += GROUP, count -= GROUP)); do
		copies=()
		for ((seed = first; seed < first + GROUP; seed++)); do
			copies+=("./$seed")
			cp core $seed && coretool "$command" $seed $seed "$@"
		done
		survives verify "${copies[@]}"
		{
			survives triage "${copies[@]:0:${TRIAGED:-1}}"
			survives "${OTHERS[first / GROUP % ${#OTHERS[@]}]}" "${copies[0]}"
		} >others.json
		jq -e 'has("dump")' others.json >/dev/null || [ ! -s others.json ]
		rm "${copies[@]}"
	done >verified.json
	jq -c --slurpfile whole whole.json '$whole[0].results as $whole |
		.results = [.results[]? | . + { was: $whole[.id - 1] } |
			select(.verdict != .was.verdict or .address != .was.address)]' \
		verified.json >results.json
)

# none FILTER: checks that a jq filter finds no fault in any damaged dump's results.
none() {
	jq -c ".dump as \$seed | $1 | [\$seed, .]" results.json >faults
	head faults
	[ ! -s faults ]
}

no_false_match() {
	none '.results[] | select(.verdict == "match")'
	none '.results[] | select(.verdict == "match-digest" and .was.verdict == "diverged")'
}

# some FILTER: checks that the damage had this effect at least once.
some() {
	jq -se "any(.[]; $1)" results.json
}

@test "the whole dump has good logs in several batches, and three that do not match" {
	output=$(<whole.json)
	gives .counts '{"match":251,"match-digest":1,"code-changed":1,"diverged":1}'
	[ "$(batches | wc -l)" -ge 3 ]
}

@test "200 cuts turn no good log into a mismatch" {
	TRIAGED=10 damage 200 cut
	no_false_match
	none '.results[] | select(.verdict != "unreadable" and .verdict != "match-digest")'
	some '.counts.match == 251'
	some 'has("error")'
}

@test "a cut through the logs leaves those before it, and reports the rest" {
	local block size first last
	read -r block size first last < <(batches | sort -n | tail -1)
	head -c $(($(coretool offset core "$block") + size / 2)) core >short
	exits 2 verify short --json
	[[ $stderr == *truncated* ]]
	gives '[.results[] | select(.verdict == "unreadable") | .id] | [first, last]' "[$first,$last]"
	gives '[.total, .counts["match-digest"] > 100]' "[$LOGS,true]"
	exits 2 verify short
	[[ $output == *"unreadable   id:$first to id:$last ($((last - first + 1)) logs): "* ]]
}

@test "triage does not clear the JIT when the log that could blame it is damaged" {
	local anchor
	for steps in 'loads victim run' 'crashes subject'; do
		# shellcheck disable=SC2086 # They are several words.
		dump lost $steps
		anchor=$(replayc info lost --json | jq -r '.anchors[0].address')
		coretool zero lost "$(coretool word lost $((anchor + FIRST_CHUNK_AT)))" $FIRST_CHUNK_SIZE
		exits 2 triage lost --json
		gives .answer unknown
	done
}

@test "700 corruptions of the headers and notes give no false match" {
	TRIAGED=5 damage 700 corrupt
	no_false_match
	some '.counts.match == 251'
}

# bats test_tags=unsanitized
@test "300 corruptions of the anchor give no false match" {
	damage 300 corrupt-at "$(<anchor)" $ANCHOR_SIZE
	no_false_match
	some 'has("error")'
}

# bats test_tags=unsanitized
@test "200 corruptions of the directory give no false match, and lose no log in silence" {
	damage 200 corrupt-at "$(directory)" $FIRST_CHUNK_SIZE
	no_false_match
	none "select(.total < $LOGS and (.counts.unreadable or .error | not)) | .counts"
	some '.counts.unreadable > 0'
}

# bats test_tags=unsanitized
@test "800 corruptions of batches give no false match, and leave the other batches as they were" {
	local block size first last
	for which in 1p \$p; do
		read -r block size first last < <(batches | sed -n $which)
		damage 400 corrupt-at "$block" "$size"
		no_false_match
		none '.results[] | select(.verdict != "unreadable")'
		none ".results[] | select(.id > 0 and (.id < $first or .id > $last))"
		none "select(.total - (.results | length) < $LOGS - ($last - $first + 1)) | .counts"
		none "select(.total < $LOGS and (.counts.unreadable | not)) | .counts"
		some '.counts.unreadable > 0'
	done
}
