# Builds the benchmark of libjitlog alone, which shares the tests' sample compiler.

BENCH_NEEDS += $(BUILD)/bench/jitlog-costs
BENCHMARKS += $(BUILD)/bench/jitlog-costs
LINT_FLAGS_libjitlog/bench := -DJITLOG_RECORD

$(BUILD)/obj/libjitlog/bench/costs.o: FLAGS = -DJITLOG_RECORD
$(BUILD)/bench/jitlog-costs: LIBS = $(LIBJITLOG_LIBS)
$(BUILD)/bench/jitlog-costs: $(BUILD)/obj/libjitlog/bench/costs.o $(SAMPLE_OBJECTS) $(LIBJITLOG)
	@echo "  LINK  $@"
	@$(LINK)
