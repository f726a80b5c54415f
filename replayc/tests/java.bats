#!/usr/bin/env bats
# bt and triage on vmstub, against the stack traces that java prints for the same program.
# bats file_tags=unsanitized

load replayc

setup_file() {
	setup
	javac -d . "$BATS_TEST_DIRNAME/Walk.java"
}

# walk OUT DEPTH: gets the core of a crash where java would throw a NullPointerException.
walk() {
	kernel_core "$1" vmstub --inject-fault null-check --compile-threshold 100 -cp . Walk "$2"
}

frames_by_java() {
	java -cp . Walk "$1" 2>&1 | sed -n 's/^\tat //p'
}

frames_by_bt() {
	jq -r '.threads[0].frames[] | select(.jit or .interpreted) |
		"\(.function | sub("\\(.*"; ""))(\(.file):\(.line))"' <<<"$output"
}

@test "bt gives the methods and lines that java does, inlined and interpreted ones too" {
	walk shallow 2
	exits 0 bt shallow --json
	gives '.threads[0].frames[0:3] | map([.jit, .inlined])' '[[true,true],[true,true],[true,null]]'
	gives '[.threads[0].frames[] | select(.interpreted and .line == 22)] | length' 3
	diff <(frames_by_java 2) <(frames_by_bt)
}

@test "bt gives them through a recursion that was compiled on the way down, and folds it" {
	walk deep 900
	exits 0 bt deep --json --no-fold
	diff <(frames_by_java 900) <(frames_by_bt)
	exits 0 bt deep
	[[ ${#lines[@]} -lt 200 && $output == *'Walk.main('* ]]
}

@test "triage shows the Java frames, and groups the crashes of one line in one method" {
	walk shallow 2
	walk deep 50
	exits 0 triage shallow
	[[ $(grep -c ' Walk\..* at Walk.java:' <<<"$output") == 7 && ${#lines[@]} -le 24 ]]
	exits 0 triage shallow deep
	[[ ${lines[0]} == '2 dumps: compiled-code SIGSEGV in Walk.hot(I)I > Walk.sum(I)I @'* ]]
}
