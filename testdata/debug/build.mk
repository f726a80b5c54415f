# The programs that the debugger's tests run, their second editions, and the tests' own debugger.

DEBUG_PROGRAMS := $(BUILD)/debug-programs

TEST_NEEDS += $(DEBUG_PROGRAMS)/stamp
BENCH_NEEDS += $(DEBUG_PROGRAMS)/stamp
BENCHMARKS += vmstub/bench/debug.sh

$(DEBUG_PROGRAMS)/stamp: $(wildcard testdata/debug/*.java testdata/debug/*/*.java)
	@echo "  JAVAC testdata/debug"
	@mkdir -p $(@D) && javac -g -encoding UTF-8 -Xlint:all -Werror -d $(@D) testdata/debug/*.java
	@javac -g -Xlint:all -Werror -cp $(@D) -d $(@D)/edited testdata/debug/edited/*.java && touch $@
