# What the tests of the LLVM shim share.
# shellcheck shell=bash

# shellcheck source=replayc/tests/replayc.bash
source "$BATS_TEST_DIRNAME/../../replayc/tests/replayc.bash"
unset JITLOG_COMPRESSION

# ir_of BITCODE: prints a module without its target, or comments on the order of use lists.
ir_of() {
	llvm-dis-14 <"$1" | sed -e '/^target /d' -e 's/ *; preds = .*//'
}

# reproduces CORE SELECTOR: checks that LLVM's own tools make what the JIT made, with the script.
reproduces() {
	rm -rf saved
	exits 0 replay "$@" --save saved
	(cd saved && sh reproduce.sh)
	ir_of saved/optimized.bc >optimized.ll
	grep -q '^define ' optimized.ll
	ir_of saved/opt.bc | diff - optimized.ll
	cmp saved/llc.o saved/jit.o
}
