#!/usr/bin/env bats
# The compiler on real programs, against java.

load jit_helpers

@test "the workloads print what java prints when the controller chooses what to compile" {
	for program in $WORKLOADS; do
		same_as_java --stats "$BATS_TEST_TMPDIR/$program.json" -- "$program" 2
	done
	jq -se 'map(.levels) | transpose | map(add) | .[0] > 0 and .[2] > 0' "$BATS_TEST_TMPDIR"/*.json
}

# Level 2 costs little more than level 1, so the controller seldom stops at 1 unless it must.
@test "the controller takes hot code to level 1, and no further, when that is the top level" {
	same_as_java --top-level 1 --stats "$BATS_TEST_TMPDIR/stats.json" -- Xz 2
	jq -e '.levels | .[0] > 0 and .[1] > 0 and .[2] == 0' "$BATS_TEST_TMPDIR/stats.json"
}

@test "the workloads print what java prints when compiled early, and 99% of the methods compile" {
	for program in $WORKLOADS; do
		same_as_java --compile-threshold 10 --jit-option verify=on \
			--stats "$BATS_TEST_TMPDIR/$program.json" -- "$program" 2
	done
	jq -se 'all(.compilations > 100 and .bailouts * 99 <= .compilations)' "$BATS_TEST_TMPDIR"/*.json
}

# bats test_tags=unsanitized
@test "the corner cases and the library programs print what java prints when compiled" {
	for program in $(programs_in corners) $(programs_in library); do
		same_as_java --compile-threshold 1 -- "$program"
		same_as_java --compile-threshold 20 -- "$program"
	done
}

# bats test_tags=unsanitized
@test "forced transitions leave the output of every program unchanged" {
	local seed=0 modes=(fsd mifs)

	for program in $WORKLOADS $(programs_in corners) $(programs_in library); do
		((++seed))
		same_as_java --compile-threshold 20 --stress-transitions $seed \
			--debug-mode "${modes[seed % 2]}" -- "$program"
	done
}

# xz_code OPTION...: prints the code bytes of a repeatable run on the xz library.
xz_code() {
	vmstub --compile-threshold 200 "$@" --stats "$BATS_TEST_TMPDIR/stats.json" \
		-cp "$JAVA_CLASS_PATH" Xz >/dev/null
	jq .code_bytes "$BATS_TEST_TMPDIR/stats.json"
}

# bats test_tags=unsanitized
@test "turning off any one optimisation changes the code of some library methods" {
	usual=$(xz_code)
	[ "$(xz_code --jit-option 'Absent.*:fold=off')" = "$usual" ]
	for option in inline devirtualize patched-guards cold-paths fold value-numbering null-checks \
		conditions licm range-checks dead-code block-layout direct-calls summaries; do
		[ "$(xz_code --jit-option "org/*:$option=off")" != "$usual" ] ||
			{ echo "$option changes nothing"; false; }
	done
	# The library has no intrinsic in its own methods, but calls some that do.
	[ "$(xz_code --jit-option intrinsics=off)" != "$usual" ]
}

@test "a class that is loaded late undoes a devirtualisation in a running frame" {
	cd "$BATS_TEST_TMPDIR"
	vmstub --compile-threshold 50 --jit-option 'Inputs.main:compile=off' \
		--jit-option 'Inputs.lambda*:inline=off' --jit-option 'Inputs.runningFrame:cold-paths=off' \
		--controller-log log -cp "$PROGRAMS" Inputs >actual
	grep 'Inputs.runningFrame.* lost its code.*a new class overrides' log
	java -cp "$PROGRAMS" Inputs | diff - actual
}

@test "without patched guards, code stays until a receiver runs another method" {
	cd "$BATS_TEST_TMPDIR"
	vmstub --compile-threshold 50 --jit-option patched-guards=off --jit-option verify=on \
		--jit-option 'Guards.use:compile=off' --controller-log log -cp "$PROGRAMS" Guards >actual
	java -cp "$PROGRAMS" Guards | diff - actual
	[ "$(grep -c 'Guards.by.* lost its code.*an assumption failed' log)" = 2 ]
	[ "$(grep -c 'a new class overrides' log)" = 0 ]
}

@test "a guard that is moved out of a loop still keeps its method from being summarised" {
	cd "$BATS_TEST_TMPDIR"
	vmstub --compile-threshold 50 --jit-option 'Guards.use*:inline=off' -cp "$PROGRAMS" Guards early >actual
	java -cp "$PROGRAMS" Guards early | diff - actual
}

@test "a method that is not compiled stays interpreted, for a named reason" {
	cd "$BATS_TEST_TMPDIR"
	vmstub --compile-threshold 100 --jit-option 'Orders.order:compile=off' --stats stats.json \
		-cp "$PROGRAMS" Orders >actual
	jq -e '.bailouts == 1 and .bailout_reasons == { excluded: 1 }' stats.json
	java -cp "$PROGRAMS" Orders | diff - actual
}

@test "the injected range-check bug reads past the end of an array" {
	run vmstub --compile-threshold 100 --jit-option '*:compile=off' \
		--jit-option Faults.rangeCheck:compile=on --inject-fault range-check -cp "$PROGRAMS" Faults range-check
	[[ $output == *"then "[0-9]* ]]
	run vmstub --compile-threshold 100 -cp "$PROGRAMS" Faults range-check
	[[ $output == *"then out of bounds" ]]
}

@test "a bad compiler option is refused, with what is allowed" {
	run vmstub --jit-option inlin=off -cp "$PROGRAMS" Orders
	[[ $status == 1 && $output == *"no option 'inlin'; choose from inline,"* ]]
	run vmstub --inject-fault nothing -cp "$PROGRAMS" Orders
	[[ $status == 1 && $output == *"choose from none, null-check"* ]]
	run vmstub --compile-threshold 0 -cp "$PROGRAMS" Orders
	[[ $status == 1 && $output == *"expected a number from 1 up, not '0'"* ]]
	VMSTUB_JIT_OPTIONS=inline run vmstub -cp "$PROGRAMS" Orders
	[[ $status == 1 && $output == *"VMSTUB_JIT_OPTIONS: expected"* ]]
	run vmstub --stats "$BATS_TEST_TMPDIR/no/such/file" -cp "$PROGRAMS" Orders
	[[ $status == 1 && $output == *"cannot write the statistics"* ]]
}

@test "the manual names every option, compiler option and bug" {
	manual=$(sed 's/\\-/-/g; s/Fl /-/g' "$ROOT/man/vmstub.1")
	options=$(vmstub --help | grep -oE '^ +--[a-z-]+')
	choices=$({ vmstub --jit-option x=1 || vmstub --inject-fault x; } 2>&1 | sed 's/.*choose from//; s/,//g')
	for word in $options $choices; do
		grep -qw -e "$word" <<<"$manual" || { echo "$word is not in the manual"; false; }
	done
	[ "$(wc -w <<<"$options $choices")" -gt 35 ]
}
