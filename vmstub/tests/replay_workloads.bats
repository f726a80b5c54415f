#!/usr/bin/env bats
# Replay of real programs' compilations from kernel and gdb cores.
# bats file_tags=unsanitized

load jit_helpers

# The programs run from copies of their classes, which are gone before the replay.
setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	cp -r "$BUILD/java" classes
	cp -L /usr/share/java/{xz,jzlib,commons-codec}.jar classes
	for program in $WORKLOADS; do
		exit_core "$program.core" --compile-threshold 50 \
			-cp classes:classes/xz.jar:classes/jzlib.jar:classes/commons-codec.jar "$program" 2
	done
	rm -r classes
}

setup() {
	cd "$BATS_FILE_TMPDIR" || return
}

@test "every live compilation of the workloads matches, over 1,000 in all" {
	for core in *.core; do
		[ "$(live_verdicts "$core")" = match ]
	done
	replayc verify --json ./*.core | jq -se 'length == 7 and (map(.counts.match) | add) > 1000'
}

@test "they match in reverse order, relocated, and with ASLR off in replayc" {
	for core in *.core; do
		[ "$(live_verdicts "$core" --reverse)" = match ]
		[ "$(live_verdicts "$core" --relocate)" = match ]
		setarch -R replayc verify "$core"
	done
}

@test "adaptive runs without ASLR match, with ASLR on and off in replayc" {
	for program in $WORKLOADS; do
		kernel_core fixed setarch -R vmstub --abort-on-exit -cp "$JAVA_CLASS_PATH" "$program"
		[ "$(live_verdicts fixed)" = match ]
		setarch -R replayc verify fixed
	done
}

@test "a gcore of a running program matches" {
	vmstub -cp "$JAVA_CLASS_PATH" Threads 100000 >running.out 3>&- &
	await grep -q '^2:' running.out
	gdb -nx -batch -readnever -p $! -ex 'gcore running' >/dev/null 2>&1
	kill $!
	[[ $(live_verdicts running) =~ ^(in-progress )?match$ ]]
}

@test "diagnostics change no byte of the replayed code" {
	for id in $(replayc list --json Xz.core | jq '.logs | map(select(.state == "live")) |
		sort_by(-.size) | .[range(0; 120; 8)].id'); do
		replayc replay Xz.core "id:$id" --emit code.bin >diagnostics
		grep -q '^== pass inline' diagnostics
		read -r address size < <(replayc list --json Xz.core "id:$id" |
			jq -r '.logs[0] | "\(.address) \(.size)"')
		tail -n 3 diagnostics | grep -qw match
		[ "$(stat -c %s code.bin)" = "$size" ]
		coretool read Xz.core "$address" "$size" >dumped.bin
		[ "$(cmp -l code.bin dumped.bin | wc -l)" -le "$(replayc list --json Xz.core "id:$id" |
			jq '[.logs[0].patch_sites[].size] | add // 0')" ]
	done
}

@test "a plug-in built with clang at -O0 replays the same bytes" {
	make -C "$ROOT" JOBS=1 BUILD="$PWD/other" CC=clang CFLAGS=-O0 vmstub-plugin >/dev/null
	for core in *.core; do
		[ "$(live_verdicts "$core" --compiler other/lib/replayc/vmstub-*.so)" = match ]
	done
}

@test "the filter drops the logs of simple system methods, and the others match" {
	exit_core filtered --compile-threshold 50 --log-filter system,blocks=8 -cp "$JAVA_CLASS_PATH" Xz
	[ "$(live_verdicts filtered)" = "match no-log" ]
	replayc verify --json filtered |
		jq -e '[.results[] | select(.verdict == "no-log") | .name] | all(startswith("java/"))'
}

@test "all of java.base compiles, and matches" {
	exit_core base --compile-all java.base --stats base.json
	jq -e '.compilations > 50000 and .bailouts * 100 < .compilations' base.json
	replayc verify --json -j 2 base | jq -e --slurpfile stats base.json '.counts.match == $stats[0].compilations'
	rm base
}

@test "all of a jar compiles, and matches" {
	exit_core jar --compile-all /usr/share/java/xz.jar
	[ "$(verdicts jar)" = match ]
	[ "$(logs_of jar org/tukaani/xz/ | wc -l)" -gt 500 ]
}
