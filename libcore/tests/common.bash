# What libcore's bats files share. Each test runs in an empty folder of its own.
# shellcheck shell=bash

bats_require_minimum_version 1.5.0
source testdata/dumps/dumps.bash
export CRASHER=$BUILD/testdata/crasher

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

inspect() {
	"$BUILD/tests/libcore/inspect" "$@"
}

# functions CORE [OPERANDS]: prints on one line the innermost function of each frame.
functions() {
	inspect bt "$@" | cut -d ' ' -f 4 | xargs
}
