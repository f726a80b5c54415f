#!/usr/bin/env bats
# A fleet of packs through GNU parallel, by the manual's own recipe.
# bats file_tags=unsanitized

load replayc

# Twenty different packs, each fifty times over: 900 match, 50 diverge and 50 crash.
setup_file() {
	setup
	dump core many 18 forgets forgetful asserts fussy
	mkdir packs
	for id in {1..20}; do
		replayc pack core "id:$id" -o "$id.pack"
		tee packs/{1..50}-"$id".pack <"$id.pack" >/dev/null
	done
}

recipe() {
	awk '/^\.Sh GNU PARALLEL/ { found = 1 } /^\.Ed/ && on { exit } on; found && /^\.Bd/ { on = 1 }' \
		"$ROOT/man/replayc-fleets.7"
}

@test "1,000 packs verified through GNU parallel give the summary and JUnit file of one process" {
	export LC_ALL=C PARALLEL_HOME=$BATS_TEST_TMPDIR
	# nproc obeys this variable, so that there are several shards on any machine.
	OMP_NUM_THREADS=4 run -1 sh -c "$(recipe)"
	local merged=$output
	[ "${lines[-1]}" = '1000 dumps: 1000 compilations: 900 match, 50 diverged, 50 crashed' ]
	[[ ${lines[0]} == '50 dumps: the compiler crashed in the replay, in pass '* ]]

	replayc verify --json --junit whole.xml packs/* >whole.json || (($? == 1))
	exits 1 merge whole.json
	[ "$output" = "$merged" ]
	diff <(sed 's/ time="[0-9.]*"//' whole.xml) <(sed 's/ time="[0-9.]*"//' replay.xml)
}
