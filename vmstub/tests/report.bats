#!/usr/bin/env bats
# What vmstub's plug-in gives the HTML report: passes, the graph, and the ties to bytecode.
# bats file_tags=unsanitized

load jit_helpers
load ../../replayc/tests/browser

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	kernel_core orders vmstub --inject-fault null-check --compile-threshold 100 -cp "$PROGRAMS" Orders
}

setup() {
	cd "$BATS_FILE_TMPDIR" || return
}

# has FILTER: checks that a jq filter holds of the page's result.
has() {
	jq -e "$1" <<<"$output"
}

@test "the page has the program's values only with --locals" {
	replayc report orders -o page.html
	[ "$(grep -c '"name":"sum"' page.html)" = 0 ]
	replayc report orders -o page.html --locals
	grep -qF '"name":"sum","type":"int","value":"200"' page.html
}

@test "the passes mark the checks that the bug dropped, and a click on a bytecode marks its code" {
	replayc report orders -o page.html
	in_page page.html <<-'END'
		const marked = () => ['bytecode', 'ir', 'instructions'].map(name => texts(`.${name} .marked`));
		await click('nav a', 'costOfFirst');
		const atFault = marked();
		await click('.bytecode .lines div', 'iinc');
		const clicked = marked();
		await click('.instructions .lines div', 'faulting');
		choose('parse');
		const parsed = marked();
		await click('.tabs a', 'Passes');
		await click('.steps a', 'null-checks');
		const dropped = texts('.removed:has(+ .absent)'), words = texts('.diff mark'), folded = all('.diff tr').length;
		await click('.fold button');
		const unfolded = all('.diff tr').length - folded;
		await click('.tabs a', 'Graph');
		choose('machine code');
		return { atFault, clicked, parsed, dropped, words, unfolded, faulty: texts('.block.fault text'),
			jumps: all('.edge').map(edge => edge.dataset.to) };
	END
	has '.atFault | map(length) == [1, 1, 1] and all(.[:2][][]; contains("cents"))'
	has '.clicked | map(length) == [1, 1, 1] and all(.[][]; endswith("-1"))'
	has '.parsed[1] | length == 2 and (.[0] | contains("!= null"))'
	has '.dropped | length == 2 and all(contains("!= null"))'
	has '(.words | length) == 4 and .unfolded > 0'
	has '.faulty | any(contains("+ 0x20]"))'
	targets=$(replayc replay orders --json | jq -c '[.instructions[] | select(.text[:1] == "j").target // empty]')
	has "($targets | length) > 3 and $targets - .jumps == []"
}

@test "the graph has the IR's blocks and edges without overlaps, and a call marks what it inlined" {
	local edges
	edges=$(replayc replay orders 'Orders.countProducts*' --pass inline 2>/dev/null |
		awk '/^  b[0-9]+:/ { from = $1; sub(/:/, "", from) }
		     / -> b/ { sub(/.* -> /, ""); sub(/ *{.*/, ""); gsub(/,/, ""); for (i = 1; i <= NF; i++) print from, $i }' |
		jq -Rcn '[inputs] | unique')
	replayc report orders "$(replayc show orders 'Orders.countProducts*' --json | jq -r '"id:\(.id)"')" -o page.html
	in_page page.html <<-'END'
		await click('nav a', 'countProducts');
		await click('.bytecode .lines div', 'costOfFirst(I)I');
		const inlined = texts('.ir .related');
		await click('.tabs a', 'Graph');
		choose('inline');
		const boxes = all('.block rect').map(box => box.getBoundingClientRect());
		const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
		return { inlined, edges: all('.edge').map(({ dataset }) => `${dataset.from} ${dataset.to}`).sort(),
			loops: all('.edge.back').length, overlaps: boxes.filter(a => boxes.some(b => meet(a, b))).length };
	END
	has ".edges == $edges and (.edges | length) > 10"
	has '.loops >= 2 and .overlaps == 0'
	has '.inlined | any(contains("cents"))'
}
