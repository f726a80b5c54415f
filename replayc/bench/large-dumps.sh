#!/bin/bash
# Times info, bt and verify on dumps of 1 GB and 10 GB, and fails if replayc's memory passes 64 MB
# or its processor time grows faster than the dump. SIZES gives other sizes, in MB. The dumps have
# no holes, so they need that much room in TMPDIR. Last, one replay is compared across sizes.
# shellcheck source=vmstub/bench/common.bash
source vmstub/bench/common.bash

MOST_KB=62500
# Half as much again, and a tenth of a second, are allowed for the noise of a busy machine.
SLACK_MS=100
RUNS=5

export LC_ALL=C PATH=$BUILD/tests/replayc:$PATH
export REPLAYC_PATH=$BUILD/tests/replayc/plugins
unset DEBUGINFOD_URLS

# make_dump MB: writes a core with that much heap and 10,000 compilations, and prints its anchor.
make_dump() {
	replayc record -o core -- unruly many 9999 heap $(($1 * 1000000 >> 20)) loads victim run \
		>/dev/null 2>record.err || [ -s core ] || { cat record.err >&2 && return 1; }
	replayc verify core --json | jq -e '.counts == { match: 10000 }' >/dev/null
	replayc info core --json | jq -r '.anchors[0].address'
}

# evict FILE: puts it out of the page cache.
evict() {
	sync "$1" && dd if="$1" iflag=nocache count=0 status=none
}

# measure ARGUMENT...: prints replayc's least elapsed and processor milliseconds, and the peak KiB
# of its largest process. With COLD set, the dump is first put out of the page cache.
measure() {
	local run times TIMEFORMAT='%3R %3U %3S'
	for ((run = 0; run < RUNS; run++)); do
		[[ -z ${COLD:-} ]] || evict core
		times=$({ time command time -f %M -o peak replayc "$@" >/dev/null; } 2>&1) || return
		echo "$times $(<peak)"
	done | awk 'NR == 1 || $1 < elapsed { elapsed = $1 }
		NR == 1 || $2 + $3 < work { work = $2 + $3 }
		$4 > peak { peak = $4 }
		END { printf "%d %d %d\n", elapsed * 1000, work * 1000, peak }'
}

declare -A first_ms
status=0

# report LABEL ARGUMENT...: prints a row, and compares it with that of the first size.
report() {
	local label=$1 figures elapsed ms peak verdict=ok
	shift
	figures=$(measure "$@")
	read -r elapsed ms peak <<<"$figures"
	: "${first_ms[$label]:=$ms}" "${first_size:=$size}"
	((peak <= MOST_KB)) || verdict='too much memory' status=1
	((ms <= ${first_ms[$label]} * size * 3 / (first_size * 2) + SLACK_MS)) ||
		verdict='worse than linear' status=1
	printf '%7d  %-22s %10d %12d %7d  %s\n' \
		"$size" "$label" "$elapsed" "$ms" $((peak * 1024 / 1000000)) "$verdict"
}

echo "replayc on large dumps, with 10,000 logs each"
echo "dump MB  command                elapsed ms processor ms peak MB"
for size in ${SIZES:-1000 10000}; do
	anchor=$(make_dump "$size")
	for command in info bt verify; do
		report $command $command core
	done
	# With no anchor in a module's data, all of the dump is searched. Only a small one would
	# stay in the page cache, so none does.
	"$BUILD/testdata/coretool" flip core "$anchor"
	COLD=1 RUNS=2 report 'info, no anchor, cold' info core
	"$BUILD/testdata/coretool" flip core "$anchor"
	mv core "$size.core"
done

replay_first() { wall replayc replay "$first_size.core" victim; }
replay_last() { wall replayc replay "$size.core" victim; }
replay_first_cold() { evict "$first_size.core" && replay_first; }
replay_last_cold() { evict "$size.core" && replay_last; }

echo
echo "replay of one method, $size MB against $first_size MB (to reach: 2 times as long)"
echo "from disk            $(ratio replay_last_cold replay_first_cold)"
echo "from the page cache  $(RUNS=21 ratio replay_last replay_first)"
# What is in the page cache now is all that was read, read-ahead included.
read_mb=$(($(fincore --bytes --noheadings --output RES "$size.core") / 1000000))
echo "read from the dump   $read_mb of $size MB, the search for the anchor included"
((read_mb < size / 2)) || status=1
((status == 0))
