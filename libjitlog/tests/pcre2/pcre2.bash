# What the tests of the PCRE2 shim share. Each test runs in a folder of its own.
# shellcheck shell=bash disable=SC2154 # bats sets status, output and stderr.

# shellcheck source=replayc/tests/replayc.bash
source "$(dirname "${BASH_SOURCE[0]}")/../../../replayc/tests/replayc.bash"

export PATH=$BUILD/tests/pcre2:$PATH
export SHIM=$BUILD/lib/replayc/shim-pcre2.so
export LC_ALL=C.UTF-8
unset REPLAYC_PATH JITLOG_COMPRESSION
LIBRARY=$(ldd "$BUILD/tests/pcre2/host" | awk '/libpcre2-8/ { print $3 }')

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# recorded CORE COMMAND...: runs a command under the shim. Its output goes to CORE.out.
recorded() {
	local core=$1
	shift
	(ulimit -c 0 && replayc record -o "$core" --shim pcre2 -- "$@" >"$core.out" 2>"$core.err") ||
		true
	[ -s "$core" ]
}

# recorded_alike CORE COMMAND...: the same, and checks that it prints what it does without the shim.
recorded_alike() {
	recorded "$@"
	"${@:2}" | cmp - "$1.out"
}

# verifies CORE COUNTS: checks the numbers of verdicts, given as a JSON object with sorted keys.
verifies() {
	exits 0 verify --json "$1"
	gives '.counts | to_entries | map(select(.value > 0)) | sort_by(.key) | from_entries' "$2"
}

build_id_of() {
	readelf -n "$1" | awk '/Build ID/ { print $3 }'
}

# altered_library OUT OLD NEW: copies libpcre2-8, with NEW for the bytes OLD. Both are as for sed.
altered_library() {
	mkdir -p "$(dirname "$1")"
	LC_ALL=C sed "s/$2/$3/" "$LIBRARY" >"$1"
	! cmp -s "$LIBRARY" "$1"
}

# rebuilt_library OUT: copies libpcre2-8, and gives it a build id that starts with "5a5a".
rebuilt_library() {
	local offset
	mkdir -p "$(dirname "$1")"
	cp "$LIBRARY" "$1"
	offset=$(objdump -h "$1" | awk '$2 == ".note.gnu.build-id" { print $6 }')
	printf ZZ | dd of="$1" bs=1 seek=$((0x$offset + 16)) conv=notrunc status=none
}
