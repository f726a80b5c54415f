# Runs scripts on a report in headless Chromium, which is kept off the network.
# shellcheck shell=bash

BROWSER_TOOLS=$(dirname "${BASH_SOURCE[0]}")/browser.js

# in_page PAGE: runs standard input as the body of an async function, in a copy of the page, and
# sets output to its result as JSON. It fails on an exception, and if the page asks for anything.
in_page() {
	local folder
	folder=$(mktemp -d "$BATS_TEST_TMPDIR/browser.XXXXXX")
	{
		sed '/^<body>/q' "$1"
		echo "<script>$(<"$BROWSER_TOOLS")</script>"
		sed '1,/^<body>/d' "$1"
		echo "<script>conclude(async () => { $(cat) });</script>"
	} >"$folder/page.html"
	HOME=$folder timeout 120 chromium --headless --no-sandbox --disable-gpu --no-first-run \
		--disable-dev-shm-usage --disable-background-networking --disable-component-update \
		--host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir="$folder/profile" \
		--window-size=1400,900 --virtual-time-budget=60000 --dump-dom \
		"file://$folder/page.html" >"$folder/dom" 2>"$folder/log" 3>&-
	output=$(sed -n 's/.*<pre id="result">\(.*\)<\/pre>.*/\1/p' "$folder/dom")
	echo "the page gives ${output:0:4000}"
	[ "$(jq -c .problems <<<"$output")" = '[]' ]
	output=$(jq -c .result <<<"$output")
}
