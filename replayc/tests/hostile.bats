#!/usr/bin/env bats
# Names from a dump stay text, wherever they go.

load replayc

NAME=$'a\e[2J\e]0;b\a\r\n\t\x7f\xc2\x9b\xe2\x80\xae\xff"\\%s%n<x a=\'&\']]>$(touch run)é'

setup_file() {
	setup
	cp "$(command -v unruly)" "./$NAME"
	replayc record -o "$NAME.core" -- "./$NAME" gives-up "1$NAME" forgets "2$NAME" \
		in "$NAME" loads "3$NAME" run >/dev/null 2>record.err || true
}

everything() {
	local command
	for command in triage info list show replay verify bt; do
		replayc $command "$NAME.core" "$@"
	done
	replayc triage "$NAME.core" "$NAME.core" "$@"
	replayc show "$NAME.core" '*' "$@"
	replayc show "$NAME.core" "4$NAME" "$@"
	true
}

@test "no command puts a control character or invalid UTF-8 on the terminal" {
	{ run everything; } && cat record.err - <<<"$output" >shown
	[ "$(grep -cF 'a\x1b[2J\x1b]0;b\x07\x0d\n\t\x7f\xc2\x9b\xe2\x80\xae\xff"\%s%n' shown)" -gt 20 ]
	grep -qF 'é' shown
	iconv -f UTF-8 -t UTF-8 shown >/dev/null
	LC_ALL=C run -1 grep -aP '[\x00-\x09\x0b-\x1f\x7f]|\xc2[\x80-\x9f]|\xe2\x80\xae' shown
}

@test "a name cannot add a line to list" {
	[ "$(replayc list "$NAME.core" | wc -l)" -eq 3 ]
}

@test "JSON stays valid and plain ASCII, and gives names back as they were" {
	run --separate-stderr everything --json
	[[ ${#lines[@]} == 9 && $(jq -s length <<<"$output") == 9 ]]
	LC_ALL=C run -1 grep -P '[^\x20-\x7f]' <<<"$output"
	exits 0 list "$NAME.core" --json
	gives '.logs[2].name' "3${NAME/$'\xff'/$'\xef\xbf\xbd'}"
}

@test "JUnit XML stays well formed" {
	exits 1 verify "$NAME.core" --junit report.xml
	[ "$(xmllint --xpath 'count(//testcase)' report.xml)" = 3 ]
	[[ $(xmllint --xpath 'string(//testcase[2]/@name)' report.xml) == *"<x a='&']]>"* ]]
}

@test "the command that triage suggests is quoted for the shell" {
	run -0 bash -c "$(replayc triage "$NAME.core" | sed -n 's/^next: *//p')"
	[[ ${lines[-1]} == 'verdict: match '* && ! -e run ]]
}

@test "a very long name is cut at the limit in the manual" {
	dump long plain "$(printf 'n%.0s' {1..20000})"
	exits 0 verify long --json
	gives '.results[0].name | length' 4095
}
