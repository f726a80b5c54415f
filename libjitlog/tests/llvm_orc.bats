#!/usr/bin/env bats
# The LLVM shim under a small user of ORC, for what PostgreSQL does rarely or never.
# bats file_tags=unsanitized
# shellcheck disable=SC2154 # bats sets stderr.

# shellcheck source=libjitlog/tests/llvm/llvm.bash
source "$BATS_TEST_DIRNAME/llvm/llvm.bash"

SHIM=$BUILD/lib/replayc/shim-llvm.so
HOST=$BUILD/tests/llvm/host
SCENES=$BUILD/tests/llvm/scenes.so
LIBRARIES=/usr/lib/x86_64-linux-gnu

# play MODULE SCENE...: gets the core "played" under the shim, and checks that the host prints as without it.
play() {
	kernel_core played env LD_PRELOAD="$SHIM" "$HOST" "$@"
	(ulimit -c 0 && "$HOST" "$@" >bare.out) || true
	diff <(grep -v ^growth bare.out | sort) <(grep -v ^growth played.out | sort)
}

verdicts_are() {
	exits "${2:-0}" verify --json played
	gives '[.results[] | .name + ":" + .verdict] | join(" ")' "$1"
}

@test "a host whose module brings LLVM in privately is recorded" {
	play "$SCENES" basic
	[ "$(shown played basic)" = 42 ]
	verdicts_are basic:match
}

@test "record --shim llvm gets a core that verifies" {
	run replayc record -o played --shim llvm -- "$HOST" "$SCENES" basic
	verdicts_are basic:match
}

@test "the shim loads no LLVM, and makes no anchor where there is no JIT" {
	LD_PRELOAD=$SHIM cat /proc/self/maps >maps
	grep -q shim-llvm maps
	run ! grep -E 'libLLVM|bridge|libstdc' maps
	play "$SCENES" no_jit
	exits 0 info --json played
	gives '.anchors | length' 0
}

@test "another version of LLVM runs unrecorded beside the known one, and the anchor says why" {
	play "$SCENES" basic "${SCENES%.so}-15.so" basic
	[ "$(grep -c '^basic 42$' played.out)" -eq 2 ]
	verdicts_are basic:match
	exits 0 info played
	[[ $output == *'knows only libLLVM-14.so.1'*libLLVM-15.so.1* ]]
}

@test "without its bridge the shim records nothing, and the anchor says why" {
	mkdir -p alone && cp "$SHIM" alone
	SHIM=$PWD/alone/shim-llvm.so play "$SCENES" basic
	exits 0 info played
	[[ $output == *'cannot load its bridge'*alone/llvm-*-bridge.so* ]]
}

@test "replay refuses a library with another build id, and names the one that it needs" {
	needed=$(readelf -n "$LIBRARIES/libLLVM-14.so.1" | awk '/Build ID/ { print $3 }')
	play "$SCENES" basic
	mkdir -p "root$LIBRARIES"
	cp "$LIBRARIES/libz.so.1" "root$LIBRARIES/libLLVM-14.so.1"
	exits 2 verify played --sysroot root
	[[ -n $needed && $stderr == *"$needed"* ]]
	cp "$LIBRARIES/libLLVM-14.so.1" "root$LIBRARIES"
	exits 0 verify played --sysroot root
	rm -r root
}

@test "--relocate is refused, as the plug-in does not use the macros" {
	play "$SCENES" basic
	exits 2 verify played --relocate
	[[ $stderr == *--relocate* ]]
}

@test "a module that another one needs is recorded, and one that waits is not blamed for a crash" {
	play "$SCENES" lazy
	verdicts_are 'callee:match unused:in-progress caller:match'
	run replayc triage played
	[[ $output == *'nothing to do with the JIT'* ]]
}

@test "modules that are disposed of, removed, unresolved or refused end with no code" {
	play "$SCENES" no_code
	verdicts_are "$(echo {disposed,removed,unresolved}:no-code twice:match-digest {twice,orphan}:no-code)"
}

@test "replay uses the recorded CPU and code model, not this machine's" {
	play "$SCENES" small_model
	verdicts_are 'near:match bits:match'
	exits 0 replay played bits --json
	gives '[.instructions[].text | select(test("^popcnt"))] | length' 0
	gives '[.instructions[].text | select(test("^imul"))] | length' 1
}

@test "llc gets the CPU's features where the functions do not name their own" {
	play "$SCENES" basic
	exits 0 replay played basic --save saved
	grep -q -e '-mattr=.*+sse2' saved/reproduce.sh
	(cd saved && sh reproduce.sh)
	cmp saved/llc.o saved/jit.o
}

@test "a crash inside LLVM happens again in replay, and in llc with the saved bitcode" {
	play "$SCENES" compiler_crash
	run replayc triage played
	[[ $output == *'a crash inside the compiler'*foreign*instruction-selection*'reproduces:  yes'* ]]
	exits 1 replay played --save crash
	run ! sh -c 'ulimit -c 0; cd crash && sh reproduce.sh'
	[[ $output == *'Cannot select: intrinsic %llvm.ppc.popcntb'* ]]
}

@test "modules of threads that optimise at once all verify" {
	play "$SCENES" threads
	exits 0 verify --json played
	gives '[.total, .counts.match]' '[40,40]'
}

@test "memory stays within the budget while modules come and go, and the live one keeps its log" {
	JITLOG_BUDGET=100000 play "$SCENES" churn
	(($(shown played growth) - $(shown bare growth) < 50000))
	exits 0 info --json played
	gives '.anchors[0].log_bytes <= 100000' true
	exits 0 verify --json played
	gives '.results[0] | [.name, .verdict]' '["basic","match"]'
	kernel_core roomy env LD_PRELOAD="$SHIM" "$HOST" "$SCENES" churn
	(($(shown roomy growth) - $(shown bare growth) > 1000000))
}

@test "bisect ends although the plug-in refuses to replay without some inputs" {
	play "$SCENES" basic
	run --separate-stderr replayc bisect played id:1 --run false
	[ -z "$stderr" ]
	[[ $output == *needs:*'triple(0)'* ]]
}
