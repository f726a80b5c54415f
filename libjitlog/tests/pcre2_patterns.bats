#!/usr/bin/env bats
# Five hundred generated patterns through Debian's grep and pcre2test, under the PCRE2 shim.
# bats file_tags=unsanitized
# shellcheck disable=SC2016 # Inner shells and awk expand these.

load pcre2/pcre2

SUBJECTS=$BATS_TEST_DIRNAME/pcre2/subjects.txt

# A script that has pcre2test compile each pattern in all three modes, and match in each.
write_script() {
	host patterns 500 | awk -v subjects="$SUBJECTS" '{
		print "\"" $0 "\"jit=7,callout_info"
		while ((getline line <subjects) > 0)
			print line "\\=callout_none"
		close(subjects)
		print "the fo\\=ps,callout_none\nuse\\=ph,callout_none\n"
	}' >script
}

# grep_each PREFIX...: greps for each pattern, with @ in the prefix replaced by its number.
# This runs in a shell of its own, since the traps of bats are slow.
grep_each() {
	host patterns 500 | bash -c 'while IFS= read -r pattern; do
		number=$((number + 1))
		"${@/@/$number}" grep -noP -e "$pattern" "$0" 2>/dev/null
		echo "status $?"
	done' "$SUBJECTS" "$@"
}

# check_grep PREFIX...
check_grep() {
	grep_each >expected
	[ "$(grep -c 'status 0' expected)" -gt 50 ]
	grep_each "$@" replayc record -o core.@ --shim pcre2 -- | cmp - expected
	"$@" replayc verify --json core.* >verdicts
	rm core.*
	[ "$(jq -s 'map(select(.total == 1 and .counts.match == 1)) | length' verdicts)" -eq 500 ]
	jq -r '.results[0].name' verdicts | sort | cmp - <(host patterns 500 | sort)
}

@test "grep -P prints the same under the shim, and all 500 compilations match" {
	check_grep
}

@test "grep -P prints the same under the shim, and all 500 compilations match, without ASLR" {
	check_grep setarch -R
}

@test "pcre2test prints the same, and 500 freed patterns verify in three modes, with ASLR on and off" {
	write_script
	recorded_alike core pcre2test -jit script
	grep -q '^Partial match' core.out
	verifies core '{"match-digest":1500}'
	exits 0 list --json core
	gives '.logs | group_by(.level) | map(length)' '[500,500,500]'

	recorded_alike core setarch -R pcre2test -jit script
	verifies core '{"match-digest":1500}'
}

@test "the libraries for 16-bit and 32-bit code units are recorded too" {
	write_script
	for width in 16 32; do
		recorded_alike core pcre2test "-$width" -jit script
		verifies core '{"match-digest":1500}'
	done
}
