#!/usr/bin/env bats
# Completion in bash and zsh, typed into the real shells, and the examples in the help.
# bats file_tags=unsanitized

load replayc

setup_file() {
	setup
	mkdir -p place/rootfs
	touch place/core.zst place/rootless
}

commands() {
	replayc --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'
}

# What is typed before Tab, and the line after it.
CASES='
replayc veri|replayc verify
replayc co|replayc core.zst
replayc --json tri|replayc --json triage
replayc verify co|replayc verify core.zst
replayc verify core.zst --ju|replayc verify core.zst --junit
replayc list core.zst --ju|replayc list core.zst --ju
replayc list core.zst co|replayc list core.zst co
replayc replay --set a=b co|replayc replay --set a=b core.zst
replayc replay core.zst id:7 --pa|replayc replay core.zst id:7 --pass
replayc replay core.zst --pass co|replayc replay core.zst --pass co
replayc bt --sysroot ro|replayc bt --sysroot rootfs/
replayc bt --exe=rootl|replayc bt --exe=rootless
replayc report core.zst -o rootl|replayc report core.zst -o rootless
replayc print --pid 1 co|replayc print --pid 1 co
replayc record -o x -- unrul|replayc record -o x -- unruly'

# completes SHELL SETUP: types each case, and has the shell note its line. ^T does that.
completes() {
	rm -f noted
	CASES=$CASES TERM=dumb timeout 100 zsh -f "$ROOT/replayc/tests/type.zsh" "$1" "cd place; $2"
	diff <(sed -n 's/.*|//p' <<<"$CASES") <(sed 's/ *$//' noted)
}

@test "bash completes commands, their own options, files, folders and programs" {
	completes 'bash --norc' "source '$ROOT/replayc/completion/replayc.bash'
		note() { echo \"\$READLINE_LINE\" >>../noted; READLINE_LINE=; }; bind -x '\"\\C-t\": note'"
}

@test "zsh completes the same" {
	completes 'zsh -f' "fpath+=('$ROOT/replayc/completion'); autoload compinit; compinit -D -u
		note() { print -r -- \$BUFFER >>../noted; BUFFER=; }; zle -N note; bindkey -e '^T' note"
}

@test "completion offers exactly the commands and the options that the help has" {
	diff <(commands) <(replayc --complete '' | sed '1d; s/:.*//')
	for command in $(commands); do
		diff <(replayc "$command" --help | sed -n '/ptions:$/,/^$/s/^  \(-., \)\?\(--[-a-z]*\).*/\2/p' | sort) \
			<(replayc --complete "$command" - | sed '1d; s/:.*//' | sort)
	done
}

@test "each command's help has examples, and the command line's parser takes them" {
	local count=0 example
	touch core
	for command in $(commands); do
		replayc "$command" --help | sed -n '/^Examples:/,$s/^  replayc //p' >examples
		[ -s examples ]
		while read -r example; do
			# With --version in front the options are parsed, and nothing is run.
			xargs replayc --version <<<"${example%% | *}"
			count=$((count + 1))
		done <examples
	done
	[ "$count" -ge 16 ]
}

@test "make install puts the completions where the shells look" {
	make -s -C "$ROOT" BUILD="$BUILD" PREFIX="$PWD/prefix" -o "$BUILD/bin/replayc" install-replayc
	cmp prefix/share/bash-completion/completions/replayc "$ROOT/replayc/completion/replayc.bash"
	cmp prefix/share/zsh/site-functions/_replayc "$ROOT/replayc/completion/_replayc"
}
