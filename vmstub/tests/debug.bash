# Starts a program under a debugger's agent, and drives jdb by waiting for its prompts.
# The functions work in the current folder.
# shellcheck shell=bash

# shellcheck source=vmstub/tests/jit_helpers.bash
source "$(dirname "${BASH_SOURCE[0]}")/jit_helpers.bash"

SOURCES=$ROOT/testdata/debug
DEBUG_PROGRAMS=$BUILD/debug-programs
AGENT=-agentlib:jdwp=transport=dt_socket,server=y,address=127.0.0.1:0
JAVA_OPTIONS=(-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-UsePerfData)
PATIENCE=${PATIENCE:-120}
export LC_ALL=C.UTF-8
JAVA=("$(jdk_tool java)" "${JAVA_OPTIONS[@]}")

small_java() {
	timeout "$PATIENCE" "${JAVA[@]}" -cp "$DEBUG_PROGRAMS" "$@"
}

# start_program COMMAND...: runs it in the background, with its output on $program_output.
start_program() {
	rm -f program-pipe
	mkfifo program-pipe
	timeout -s KILL $((2 * PATIENCE)) "$@" >program-pipe 2>program-errors </dev/null 3>&- &
	program_pid=$!
	exec {program_output}<program-pipe
}

# await_port: sets $port to where the program says that it listens.
await_port() {
	local line
	read -r -t "$PATIENCE" -u "$program_output" line
	port=${line#Listening for transport dt_socket at address: }
	[[ $port =~ ^[0-9]+$ ]]
}

# await_program: prints the rest of its output, its errors and its exit status.
await_program() {
	local status=0
	grep -v '^Listening for transport' <&"$program_output" || true
	exec {program_output}<&-
	wait "$program_pid" || status=$?
	program_pid=
	cat program-errors
	echo "exit status $status"
}

# stop_program: for teardown. timeout leads a process group, which holds only the program.
stop_program() {
	[ -z "${program_pid:-}" ] || kill -KILL -- "-$program_pid" 2>/dev/null || true
}

# await_jdb PATTERN: reads jdb's output into $said until that matches after a space, or jdb ends.
await_jdb() {
	local character='' status
	said=
	until [[ $character == ' ' && $said =~ $1 ]]; do
		status=0
		IFS= read -r -N 1 -t "$PATIENCE" -u "$jdb_output" character || status=$?
		((status < 128)) || { echo "jdb is silent after: $said" >&2 && return 1; }
		((status == 0)) || break
		said+=$character
	done
}

# expand LINE CLASS: replaces @NAME by the line of CLASS that ends in "// NAME", and %NAME by the ID
# that the last list of threads had for that thread.
expand() {
	local line=$1
	if [[ $line =~ @([a-z]+) ]]; then
		line=${line/@*/$(grep -n "// ${BASH_REMATCH[1]}\$" "$SOURCES/$2.java" | cut -d: -f1)}
	elif [[ $line =~ %([a-z]+) ]]; then
		line=${line/\%*/$(sed -En "s/.*\)([0-9a-fx]+) +${BASH_REMATCH[1]} .*/\1/p" <<<"$threads")}
	fi
	echo "$line"
}

# converse SCRIPT CLASS: gives jdb each line of the script, and prints the answers. A line that
# starts with & stops a running thread: its answer and the stop come in any order, and are left out.
# One that starts with ! is a command for the shell.
converse() (
	local line words threads prompt='[a-z]+\[[0-9]+\] '
	trap - DEBUG # bats traces each command, which is too slow for one a character
	# Two of jdb's threads each print a prompt at the start, in either order.
	await_jdb "(> |$prompt).*(> |$prompt)\$"
	while read -r line; do
		echo "COMMAND $line"
		if [[ $line == '!'* ]]; then
			read -ra words <<<"${line#!}"
			"${words[@]}" </dev/null
			continue
		fi
		expand "${line#&}" "$2" >&"$jdb_input"
		if [[ $line == '&'* ]]; then
			await_jdb "$prompt.*$prompt\$"
			continue
		fi
		await_jdb $'(^|\n|> )'"$prompt\$"
		[[ $line != threads* ]] || threads=$said
		echo "$said"
	done <"$1"
)

# IDs, the names and code of generated classes, and the widths of columns are each VM's own.
normalize() {
	sed -E 's/\(id=[0-9]+\)/(id=N)/g; s/^( +\([A-Za-z.$]+\))[0-9a-fx]+ /\1N /; s/ +/ /g
		s/[$]Lambda[$][0-9]+([./]0x[0-9a-f]+)?/.Lambda/g; s/line=-1 bci=[0-9]+/line=-1/'
}

# debug_session SCRIPT CLASS COMMAND...: prints all that jdb and the program say. CLASS may go on
# with arguments, and the class path with $MORE_CLASSES.
debug_session() {
	local script=$1 class jdb_pid jdb_input jdb_output said
	read -ra class <<<"$2"
	shift 2
	ln -sfn "$DEBUG_PROGRAMS" programs
	start_program "$@" "$AGENT" -cp "programs${MORE_CLASSES:+:$MORE_CLASSES}" "${class[@]}"
	await_port
	rm -f jdb-in jdb-out
	mkfifo jdb-in jdb-out
	"$(jdk_tool jdb)" "${JAVA_OPTIONS[@]/#/-J}" -sourcepath "$SOURCES" -attach "127.0.0.1:$port" \
		<jdb-in >jdb-out 2>&1 3>&- &
	jdb_pid=$!
	exec {jdb_input}>jdb-in {jdb_output}<jdb-out
	converse "$script" "${class[0]}" >conversation
	exec {jdb_input}>&-
	cat <&"$jdb_output" >>conversation
	exec {jdb_output}<&-
	wait "$jdb_pid"
	normalize <conversation
	await_program
}
