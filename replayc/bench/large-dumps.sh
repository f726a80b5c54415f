#!/bin/bash
# Times info, bt and verify on dumps of 1 GB and 10 GB, and fails if replayc's memory passes 64 MB
# or its processor time grows faster than the dump. SIZES gives other sizes, in MB. The dumps have
# no holes, so the largest needs that much room in TMPDIR.
set -euo pipefail

MOST_KB=62500
# Half as much again, and a tenth of a second, are allowed for the noise of a busy machine.
SLACK_MS=100
RUNS=5

export LC_ALL=C PATH=$BUILD/bin:$BUILD/tests/replayc:$PATH
export REPLAYC_PATH=$BUILD/tests/replayc/plugins
unset DEBUGINFOD_URLS
ulimit -c 0
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

# make_dump MB: writes a core with that much heap and 10,000 compilations, and prints its anchor.
make_dump() {
	replayc record -o core -- unruly many 9999 heap $(($1 * 1000000 >> 20)) loads victim run \
		>/dev/null 2>record.err || [ -s core ] || { cat record.err >&2 && return 1; }
	replayc verify core --json | jq -e '.counts == { match: 10000 }' >/dev/null
	replayc info core --json | jq -r '.anchors[0].address'
}

# measure ARGUMENT...: prints replayc's least elapsed and processor milliseconds, and the peak KiB
# of its largest process. With COLD set, the dump is first put out of the page cache.
measure() {
	local run times TIMEFORMAT='%3R %3U %3S'
	for ((run = 0; run < RUNS; run++)); do
		[[ -z ${COLD:-} ]] || { sync core && dd if=core iflag=nocache count=0 status=none; }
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
	rm core
done
exit $status
