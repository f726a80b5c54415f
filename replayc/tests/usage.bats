#!/usr/bin/env bats
# The command line, its help and its manual.
# bats file_tags=unsanitized

load replayc

setup_file() {
	setup
	dump core many 3000 plain last
}

commands() {
	replayc --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'
}

# manual_part FIRST LAST: prints the manual's source between two lines that match.
manual_part() {
	awk -v first="$1" -v last="$2" 'on && $0 ~ last { exit } on; $0 ~ first { on = 1 }' \
		"$ROOT/man/replayc.1"
}

options_in_manual() {
	grep '^\.It Fl' | grep -o 'Fl [-a-z]*' | sed 's/Fl /-/' | sort
}

options_in_help() {
	sed -n "/^$1:/,/^\$/p" | cut -c 1-23 | grep -oE ' --?[a-z][-a-z]*' | tr -d ' ' | sort
}

@test "the help and the manual name the same commands" {
	[ "$(commands | wc -l)" -ge 8 ]
	diff <(commands) <(manual_part '^.Sh COMMANDS' '^.Sh' | awk '/^.It Cm/ { print $3 }')
}

@test "the help and the manual name the same options for each command" {
	replayc --help | options_in_help 'Shared options' | grep -qx -- --relocate
	diff <(replayc --help | options_in_help 'Shared options') \
		<(manual_part '^.Sh SHARED OPTIONS' '^.Sh' | options_in_manual)
	for command in $(commands); do
		diff <(replayc "$command" --help | options_in_help Options) \
			<(manual_part "^.It Cm $command " '^.(It Cm|Sh)' | options_in_manual)
	done
}

@test "the limits in the manual are those in the code" {
	local limits
	limits=$(manual_part '^.Sh LIMITS' '^.El' | sed -n 's/^.It [^S].* Ta //p' |
		sed 's/,//g; s/ bytes//; s/ MiB/<<20/; s/ GiB/<<30/; s/ TiB/<<40/')
	for name in CORE_MAX_{UNPACKED_BYTES,SEGMENTS,THREADS,MODULES,NOTE_BYTES} \
		MAX_{ANCHORS,COMPILATIONS} \
		JITLOG_MAX_{BLOCKS,BLOCK_SIZE,TOTAL_SIZE,LOG_ITEMS,CODE_SIZE,TEXT-1} \
		MAX_{FRAMES,TRANSCRIPT_BYTES,WORKERS}; do
		read -r limit
		echo "_Static_assert($name == 1ULL * $limit, \"$name\");"
	done <<<"$limits" >limits.c
	cc -fsyntax-only -D_GNU_SOURCE -I"$ROOT"{,/libcore/include,/libjitlog/include} \
		-include replayc/dump/backtrace.h limits.c
}

@test "the help fits a terminal of 80 columns" {
	for command in "" $(commands); do
		replayc ${command:+"$command"} --help
	done >help
	run -1 grep '.\{81\}' help
}

@test "--version prints the Makefile's version" {
	exits 0 --version
	[ "$output" = "replayc $(sed -n 's/^VERSION := //p' "$ROOT/Makefile")" ]
}

@test "options may stand before the command, between operands or last" {
	exits 0 list core last --json
	gives '.logs[0].id' 3001
	local expected=$output
	[ "$(replayc --json list core last)" = "$expected" ]
	[ "$(replayc list core --json last)" = "$expected" ]
	[ "$(replayc list --json -- core last)" = "$expected" ]
}

@test "a value may be attached to its option" {
	exits 0 verify -j2 --only=last --json core
	gives .total 1
}

@test "a dump may be standard input, as a file or as a pipe" {
	exits 0 verify - --json <core
	gives .counts '{"match":3001}'
	exits 0 verify - --json < <(gzip -1 <core)
	gives .counts '{"match":3001}'
}

@test "each mistake on the command line gets one message" {
	refuses 'give a command or a dump*'
	refuses "'verfy' is neither a command nor a file*" verfy core
	refuses "unknown option '--fast'*" verify core --fast
	refuses 'list does not take --emit*' list core --emit file
	refuses '--only needs SELECTOR*' verify core --only
	refuses '--json takes no value' list core --json=yes
	refuses 'too few operands*' list
	refuses 'too many operands*' info core core
	refuses "--jobs needs a whole number from 1, not '0'" verify core -j 0
	refuses "--shard needs I/N*" verify core --shard 3/2
	refuses "--timeout needs a time*" verify core --timeout nan
	refuses "--set needs OPTION=VALUE*" replay core --set pad
	refuses '--exe: nowhere is not a file' info core --exe nowhere
	refuses '--sysroot: core is not a folder' info core --sysroot core
}

@test "every command refuses a file that is missing or no core" {
	echo 'some text' >text
	for command in triage info list show replay verify bt; do
		refuses 'text: *not a core*' "$command" text
		refuses './missing: *No such file*' "$command" ./missing
	done
}

@test "commands that need logs refuse a core with no anchor, and say how to record" {
	replayc record -o plain -- true
	for command in list show replay verify; do
		refuses 'plain: no anchor*-DJITLOG_RECORD*' "$command" plain
	done
	exits 0 info plain --json
	gives '[.anchors, .lacks[].kind]' '[[],"anchor"]'
}

@test "list ends quietly when its reader has seen enough" {
	run --separate-stderr bash -c 'replayc list core | head -1'
	[[ $output == id:1\ *filler1 && -z $stderr ]]
	run --separate-stderr bash -c 'trap "" PIPE; set -o pipefail; replayc list core | head -1'
	[[ $status == 0 && $output == id:1\ *filler1 && -z $stderr ]]
}

@test "output that cannot be written is trouble" {
	run -2 bash -c 'replayc list core >/dev/full'
	[[ $output == *'cannot write to standard output: No space left'* ]]
}

@test "colour and headings appear only on a terminal, and colour not under NO_COLOR" {
	[[ $(on_terminal 'replayc list core last') == $'\e[1mID '* ]]
	[[ $(on_terminal 'NO_COLOR=1 replayc list core last') == 'ID '* ]]
	[[ $(replayc list core last) == id:3001\ * ]]
	[[ $(replayc replay core last 2>&1) != *$'\e'* ]]
}
