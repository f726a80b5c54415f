#!/usr/bin/env bats
# Advice: writing it, following it, editing it and narrowing it.

load jit_helpers

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	for program in Xz Collections Threads; do
		vmstub --advice-out "$program" -cp "$JAVA_CLASS_PATH" "$program" 2 >"$program.out"
	done
}

setup() {
	cd "$BATS_FILE_TMPDIR" || return
	rm -rf again edited
}

follow() {
	vmstub --advice "$1" --advice-out again -cp "$JAVA_CLASS_PATH" "$2" 2 | diff - "$2.out"
}

# edit COMMAND...: makes the folder "edited" by passing each file of Collections' advice through it.
edit() {
	mkdir -p edited
	for file in Collections/*; do
		"$@" <"$file" >"edited/${file##*/}"
	done
}

refuses() {
	mkdir -p edited
	printf 'format 1\n\n%s\n' "$1" >edited/compilations.txt
	run vmstub --advice edited -cp "$PROGRAMS" Orders
	[[ $status == 1 && $output == "vmstub: edited/compilations.txt:3: $2"* ]]
}

@test "advice holds compilations, inlining, branch counts and the call graph" {
	grep -q '^compile [0-9]* 2 org/tukaani/xz/' Xz/compilations.txt
	grep -q '^inline [0-9]* [0-9]*/[0-9]* ' Xz/inlining.txt
	grep -q '^branch org/tukaani/xz/' Xz/branches.txt
	grep -q '^call ' ./*/calls.txt
	grep -qF "\$\$Lambda\$" Collections/compilations.txt
}

# bats test_tags=unsanitized
@test "ten runs under advice make the compilations and inlining of the run that wrote it" {
	for program in Xz Collections Threads Collections Xz Collections Threads Collections Collections \
		Collections Collections Collections Collections Collections; do
		follow "$program" "$program"
		diff -r "$program" again
	done
}

# advise_guards CALLEE: advises inlining it, with no class, at a virtual and an interface call, for
# a moment when two implementations are loaded.
advise_guards() {
	local moment

	vmstub --compile-threshold 50 --advice-out edited -cp "$PROGRAMS" Guards early >expected
	moment=$(awk '$4 ~ /^Guards.byClass/ { print $NF; exit }' edited/compilations.txt)
	printf "compile %s after $moment\n" "1 2 Guards.byClass(LGuards\$Box;)I" \
		"2 2 Guards.byInterface(LGuards\$Sized;)I" >edited/compilations.txt
	printf "inline %s 1 $1\n" 1 2 >edited/inlining.txt
}

# bats test_tags=unsanitized
@test "advice inlines a method that is overridden by then, behind a test of the method" {
	local callee="Guards\$Box.size()I"

	advise_guards "$callee"
	exit_core tested --advice edited --advice-out again --jit-option verify=on -cp "$PROGRAMS" Guards early
	diff <(grep ^inline again/inlining.txt) edited/inlining.txt
	vmstub --advice edited --controller-log log -cp "$PROGRAMS" Guards early | diff - expected
	[ "$(grep -c 'compiled at level 2' log) $(grep -c 'lost its code' log)" = "2 0" ]
	[ "$(verdicts tested)" = match ]
	for id in 1 2; do
		replayc replay tested "id:$id" | grep -F "$callee tried first: the advice names it"
	done
}

@test "advice to inline a method that the call cannot run is not followed" {
	advise_guards "Guards.total(LGuards\$Box;I)I"
	vmstub --advice edited --advice-out again -cp "$PROGRAMS" Guards early | diff - expected
	[ "$(grep -c ^compile again/compilations.txt) $(grep -c ^inline again/inlining.txt)" = "2 0" ]
}

@test "among threads, a compilation that is due loads the classes that this run has not" {
	cp -r Threads edited
	echo 'compile 9999 2 java/util/BitSet.wordIndex(I)I after 0' | cat Threads/compilations.txt - >edited/compilations.txt
	follow edited Threads
	grep -F java/util/BitSet.wordIndex again/compilations.txt
}

# bats test_tags=unsanitized
@test "a run under advice compiles what it lists, and replays from a core" {
	exit_core advised --advice Collections -cp "$JAVA_CLASS_PATH" Collections 2
	replayc list --json advised | jq -r '.logs[] | "\(.level) \(.name)"' |
		diff - <(awk '$1 == "compile" { print $3, $4 }' Collections/compilations.txt)
	[ "$(live_verdicts advised)" = match ]
}

@test "advice reads the same with CRLF, a byte-order mark, blank lines, other spacing or UTF-16" {
	for change in 's/$/\r/' '1s/^/\xef\xbb\xbf/' 's/$/\n\n/' 's/ /\t  /g; s/^/ /; s/$/ # why/'; do
		edit sed "$change"
		follow edited Collections
		diff -r Collections again
	done
	edit iconv -t UTF-16
	follow edited Collections
	diff -r Collections again
}

@test "a bad line of advice is reported by file and line" {
	refuses 'compile 1 7 A.b()V' "LEVEL must be a number from 0 to 2, not '7'"
	refuses 'compile 1 2 A.b' 'METHOD must look like'
	refuses 'compile 1 2' 'METHOD is missing'
	refuses 'compile 1 2 A.b()V now' "the line should end here, not 'now'"
	refuses 'inline 1 4//2 A.b()V' 'PATH must be'
	refuses $'comp\e[2Jile' "a line must start with one of the keywords below, not 'comp%1B[2Jile'"
	refuses 'format 2' 'this vmstub reads only format 1'
	run vmstub --advice nowhere -cp "$PROGRAMS" Orders
	[[ $status == 1 && $output == *"cannot read nowhere/compilations.txt"* ]]
}

@test "advice for a class that is never loaded holds up no other" {
	mkdir edited
	printf 'compile %s\n' '1 2 Absent.method()V' '2 1 Orders.countProducts()I' \
		'3 2 Orders.absent()V' '4 2 Orders.countProducts()I loop 3' >edited/compilations.txt
	run vmstub --advice edited --controller-log log -cp "$PROGRAMS" Orders
	[[ $status == 0 && $output == *"compilation 3 is left out: Orders has no such method"* ]]
	grep 'Orders.countProducts()I compiled at level 1' log
}

@test "--advice-only compiles, and does not run the program" {
	run vmstub --advice Collections --advice-only --advice-out again -cp "$JAVA_CLASS_PATH"
	[[ $status == 0 && -z $output ]]
	diff Collections/compilations.txt again/compilations.txt
}

@test "the controller's log shows each estimate and decision" {
	vmstub --controller-log log -cp "$JAVA_CLASS_PATH" Xz >/dev/null
	for wanted in 'has [0-9.]* samples' 'left interpreted: future time' 'at level 2: cost .*, future time' \
		'no action' 'scheduled at level 2, priority' 'compiled at level 2'; do
		grep -q "^[0-9]*:[0-9]* [^ ]* $wanted" log
	done
}

# bats test_tags=unsanitized
@test "the search finds the one miscompiled method among hundreds in 20 runs" {
	export VMSTUB_JIT_OPTIONS="Orders\$Item.costOfFirst:fault=null-check"
	ulimit -c 0
	VMSTUB_JIT_OPTIONS='' vmstub --compile-threshold 2 --advice-out all -cp "$PROGRAMS" Orders
	[ "$(awk '$1 == "compile" { print $4 }' all/compilations.txt | sort -u | wc -l)" -ge 200 ]
	vmstub-narrow all least vmstub -cp "$PROGRAMS" Orders >found 2>progress
	grep -E 'guilty after 1?[0-9] runs: Orders.Item.costOfFirst' found
	[ "$(grep -c '^vmstub-narrow: run' progress)" -le 20 ]
	[ "$(cat least/* | grep -cv '^#\|^format')" = 1 ]
	run vmstub --advice least -cp "$PROGRAMS" Orders
	[ "$status" = 139 ]
}

@test "the search finds methods and profile lines that fail only together" {
	mkdir edited
	for ((i = 1; i <= 40; i++)); do
		echo "compile $i 2 C.m$i()V" >>edited/compilations.txt
		echo "branch C.m7()V $i 0 99" >>edited/branches.txt
	done
	cat >check <<-'END'
		cd "$VMSTUB_ADVICE"
		! { grep -q m7 compilations.txt && grep -q m31 compilations.txt && grep -q ' 13 ' branches.txt; }
	END
	vmstub-narrow edited again -- sh check
	[ "$(cat again/* | grep -v '^#\|^format' | cut -d' ' -f1-3 | xargs)" = \
		"branch C.m7()V 13 compile 7 2 compile 31 2" ]
}

@test "the search says when the advice is not to blame, and never overwrites it" {
	run vmstub-narrow Xz again true
	[[ $status == 1 && $output == *"passes with all the advice"* ]]
	run vmstub-narrow Xz again false
	[[ $status == 1 && $output == *"fails with nothing compiled"* ]]
	run vmstub-narrow Xz ./Xz/ false
	[[ $status == 2 && $output == *"would overwrite"* ]]
	run vmstub-narrow Xz again ./absent
	[[ $status == 2 && $output == *"cannot run ./absent"* ]]
}
