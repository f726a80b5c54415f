# The Java programs whose whole runs are recorded and replayed: races, bugs and shared workloads.

TRACE_PROGRAMS := $(BUILD)/trace-programs/stamp

TEST_NEEDS += $(TRACE_PROGRAMS)
BENCH_NEEDS += $(TRACE_PROGRAMS)
BENCHMARKS += vmstub/bench/trace.sh

$(TRACE_PROGRAMS): $(wildcard testdata/trace/*.java testdata/trace/*/*.java)
	@echo "  JAVAC testdata/trace"
	@mkdir -p $(@D) && javac -g -Xlint:all,-path,-serial -Werror -cp $(JAVA_LIBRARIES) -d $(@D) $^ && \
		touch $@
