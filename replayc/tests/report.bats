#!/usr/bin/env bats
# The HTML report, as a command and in a browser.
# shellcheck disable=SC2154 # bats sets stderr.

load replayc
load browser

setup_file() {
	setup
	dump crash plain first gives-up hard loads guilty run
}

@test "report chooses the compilation at fault, or all that a selector matches" {
	exits 0 report crash -o page.html --json
	gives '[.output, .total, .chosen[].name]' '["page.html",3,"guilty"]'
	exits 0 report crash '*r*' -o page.html --json
	gives '[.chosen[].name]' '["first","hard"]'
	exits 0 report crash '*r*' -o -
	[ "$output" = "$(<page.html)" ]
}

@test "report says when a selector matches more than a page takes" {
	dump forty many 40
	exits 0 report forty 'filler*' -o page.html
	[ "$output" = 'page.html: 40 compilations listed, 32 shown in full' ]
	[[ $stderr == *'only the first 32 of 40'* ]]
}

@test "report refuses bad requests, and writes nothing then" {
	refuses 'report needs -o FILE*' report crash
	refuses 'crash is the dump itself*' report crash -o crash
	refuses 'cannot write nowhere/page.html*' report crash -o nowhere/page.html
	refuses 'cannot write /dev/full: No space*' report crash -o /dev/full
	refuses 'crash: *nothing*' report crash nothing -o refused.html
	refuses '*knows of no local variables*' report crash --locals -o refused.html
	refuses '*knows of no local variables*' bt crash --locals
	exits 0 pack crash -o crash.pack
	refuses 'crash.pack: a pack has no stacks*' report crash.pack --locals -o refused.html
	[ ! -e refused.html ]
}

@test "the page has nothing of the process's arguments or environment" {
	SECRET=swordfish dump private plain first run fault plain marlin
	grep -q swordfish private
	grep -q marlin private
	exits 0 report private first -o page.html
	run ! grep -e swordfish -e marlin page.html
}

# bats test_tags=unsanitized
@test "the page opens on the triage, and leads from there to the faulting instruction" {
	exits 0 report crash -o page.html
	in_page page.html <<-'END'
		const triage = { answer: texts('h1')[0], fields: texts('dd'), frame: texts('tr.fault td') };
		await click('.sheet a', 'See it with');
		const code = texts('.instructions .marked');
		await click('.tabs a', 'Inputs');
		type('processors');
		const inputs = texts('tbody td');
		await click('nav a', 'Backtraces');
		return { triage, code, inputs, functions: texts('.frames td:nth-child(2)') };
	END
	gives .triage.answer 'A crash in compiled code'
	gives '.triage.fields[0] | startswith("SIGSEGV")' true
	gives '.triage.frame[1:4]' '["helper","routines.src:7 @1","inlined"]'
	gives .code '["+000e mov eax, dword ptr [rdi] ← faulting instruction"]'
	gives .inputs '["processors","70000","system configuration"]'
	gives .functions "$(replayc bt crash --json | jq -c '[.threads[0].frames[].function]')"
}

# bats test_tags=unsanitized
@test "a name that looks like a script tag stays text in every view" {
	local name='</script><script>document.title="owned"</script><!--<img src=x onerror=alert(1)>'
	dump '<b>' loads "$name"$'\e\xff\xe2\x80\xae' run
	exits 0 report '<b>' -o page.html
	in_page page.html <<-'END'
		const seen = new Set();
		await tour(() => all('nav *, main *').forEach(element => seen.add(element.localName)));
		return { seen: [...seen], scripts: all('script').length, title: document.title,
			dump: texts('.brand div')[0], heading: texts('h1')[0] };
	END
	gives .heading "id:1 $name\\x1b�\\u202e"
	gives .dump '<b>'
	gives '.title | endswith("replayc report")' true
	gives '.seen - (.seen - ["img", "script", "table"])' '["table"]'
	# The page has three, and the test adds two.
	gives .scripts 5
}

# bats test_tags=unsanitized
@test "a list of 40,000 compilations is paged, sorted and searched whole" {
	local address
	dump many many 39998 gives-up hard loads zebra
	address=$(replayc list many id:31234 --json | jq -r '.logs[0].address')
	exits 0 report many -o page.html
	[ "$(stat -c %s page.html)" -lt 4000000 ]
	in_page page.html <<-END
		const found = {}, ids = () => texts('tbody td:first-child');
		await click('nav a', 'Compilations');
		await click('button', 'Next');
		const paged = [texts('.status')[0], ids()[0], ids().length];
		await click('th button', 'Size');
		const smallest = ids()[0];
		await click('th button', 'Size');
		const largest = ids()[0];
		for (const words of ['FILLER3999', 'too hard', 'id:777', '$(printf %#x $((address + 3)))', 'absent']) {
			type(words);
			found[words] = ids();
		}
		return { paged, smallest, largest, found: Object.values(found) };
	END
	gives .paged '["201 to 400 of 40,000 compilations","id:201",200]'
	gives '[.smallest, .largest]' '["id:39999","id:40000"]'
	gives '.found[0] | length' "$(replayc list many 'filler3999*' | wc -l)"
	gives '.found[1:]' '[["id:39999"],["id:777"],["id:31234"],[]]'
}

# bats test_tags=unsanitized
@test "each kind of verdict has its views, and a difference is pointed at" {
	dump mixed trusted dropped gives-up hard plain freed free plain changed overwrite crashes last
	exits 0 report mixed '*' -o page.html
	in_page page.html <<-'END'
		const verdicts = new Set();
		await tour(() => texts('header .badge').forEach(verdict => verdicts.add(verdict)));
		await click('.tabs a', 'Passes');
		const crashed = texts('.steps [aria-current] span');
		await click('nav a', 'changed');
		await click('.tabs a', 'Code');
		return { verdicts: [...verdicts], crashed, columns: texts('.heading'), marks: all('.difference').length };
	END
	gives .verdicts "$(replayc verify mixed --json | jq -c '[.results[].verdict]')"
	gives '.verdicts | length' 5
	gives .crashed '["fold","crashed"]'
	gives '[.columns[1:], .marks]' "[[\"Replayed code\",\"The dump's code\"],2]"
}

# bats test_tags=unsanitized
@test "without the plug-in, the page still has the inputs and the dump's code" {
	REPLAYC_PATH='' exits 2 report crash -o page.html
	[[ $stderr == *unruly-first.so* ]]
	in_page page.html <<-'END'
		await tour(() => {});
		return [texts('.badge')[0], texts('.heading')[0], all('.instructions .fault').length];
	END
	gives . "[\"not replayed\",\"The dump's code\",1]"
}

# bats test_tags=unsanitized
@test "a core with no anchor gets a page with its backtrace" {
	kernel_core plain "$BUILD/testdata/crasher" fault
	exits 2 report plain -o page.html
	[[ $stderr == *'no anchor'* ]]
	in_page page.html <<-'END'
		const frame = texts('tr.fault td')[1];
		await tour(() => {});
		return [frame, texts('.status')[0]];
	END
	gives . "$(replayc bt plain --json | jq -c '[.threads[0].frames[0].function, "0 compilations"]')"
}

# bats test_tags=unsanitized
@test "the comparison of passes loses no line, and finds few changes in long texts" {
	exits 0 report crash -o page.html
	in_page page.html <<-'END'
		const old = Array.from({ length: 30000 }, (_, i) => i % 3 ? `v${i} add` : 'goto');
		const now = old.map((line, i) => i % 1000 === 1 ? `v${i} sub` : line).filter((_, i) => i % 5000 !== 2);
		now.push(...now.splice(10, 5));
		const lines = diffLines(old, now), side = name => lines.map(line => line[name]).filter(Boolean).join();
		return [side('old') === old.join(), side('now') === now.join(), lines.filter(line => !line.same).length];
	END
	# 30 lines were edited and 6 dropped, and 5 that moved count twice.
	gives . '[true,true,46]'
}

# bats test_tags=unsanitized
@test "the browser's check fails for a page that throws or asks for a file" {
	exits 0 report crash -o page.html
	sed 's|^<noscript>|<img src="picture.png"><script>missing();</script>&|' page.html >bad.html
	run in_page bad.html <<<'return 1;'
	[[ $output == *'asked for'* && $output == *'missing is not defined'* ]]
}
