# The Java programs that put the compiler through its paces, and the generator of random ones.

JIT_PROGRAMS := $(BUILD)/jit-programs/stamp

TEST_NEEDS += $(JIT_PROGRAMS)
BENCH_NEEDS += $(JIT_PROGRAMS)

$(JIT_PROGRAMS): $(wildcard testdata/jit/*/*.java)
	@echo "  JAVAC testdata/jit"
	@mkdir -p $(@D) && javac -g -Xlint:all -Werror -d $(@D) $^ && touch $@

.PHONY: demo
demo: all $(JIT_PROGRAMS)
	@BUILD=$(BUILD) testdata/jit/demo
