# Builds the shim for PCRE2's JIT, and its plug-in.

PCRE2_DIR := libjitlog/shims/pcre2
PCRE2_SHARED := $(wildcard $(PCRE2_DIR)/*.[ch])
# Only what decides a log's meaning is hashed, so that a repaired plug-in still takes old dumps.
PCRE2_BUILD := $(call build_id,$(PCRE2_SHARED) $(PCRE2_DIR)/shim/record.c)
PCRE2_FLAGS := -DSHIM_PCRE2_BUILD='"$(PCRE2_BUILD)"'
PCRE2_SHIM := $(PLUGIN_DIR)/shim-pcre2.so
PCRE2_PLUGIN := $(PLUGIN_DIR)/pcre2-$(PCRE2_BUILD).so

SHIMS += $(PCRE2_SHIM) $(PCRE2_PLUGIN)
PACKAGES_runtime += libpcre2-dev
PACKAGES_lint += libpcre2-dev
LINT_FLAGS_$(PCRE2_DIR) := $(PCRE2_FLAGS) -DJITLOG_RECORD
LINT_FLAGS_$(PCRE2_DIR)/plugin := -DJITLOG_REPLAY

.PHONY: pcre2
pcre2: $(PCRE2_SHIM) $(PCRE2_PLUGIN)

$(PCRE2_SHIM) $(PCRE2_PLUGIN): FLAGS = $(PCRE2_FLAGS)

$(PCRE2_SHIM): $(PCRE2_SHARED) $(wildcard $(PCRE2_DIR)/shim/*.[ch]) $(SHIM_SOURCES)
	@echo "  CC    $@"
	@$(LINK_SHIM)

$(PCRE2_PLUGIN): $(PCRE2_SHARED) $(wildcard $(PCRE2_DIR)/plugin/*.[ch]) $(SHIM_PLUGIN_SOURCES)
	@echo "  CC    $@"
	@$(LINK_SHIM_PLUGIN)

# Programs for the tests and the benchmark. They crash on purpose, so they have no sanitizers.

PCRE2_TESTS := libjitlog/tests/pcre2
PCRE2_OUT := $(BUILD)/tests/pcre2
PCRE2_GENERATOR := $(PCRE2_TESTS)/generator.c $(PCRE2_TESTS)/generator.h
PCRE2_PROGRAMS := $(addprefix $(PCRE2_OUT)/,host host-no-pie loader module.so test_frames)
PCRE2_BENCH := $(PCRE2_OUT)/cost

TEST_NEEDS += $(PCRE2_PROGRAMS)
BENCH_NEEDS += $(PCRE2_BENCH) $(PCRE2_OUT)/host
BENCHMARKS += libjitlog/bench/pcre2.sh
UNIT_TESTS += $(PCRE2_OUT)/test_frames
PACKAGES_test += pcre2-utils

$(PCRE2_OUT)/host $(PCRE2_OUT)/host-no-pie: $(PCRE2_TESTS)/host.c $(PCRE2_GENERATOR)
$(PCRE2_OUT)/loader: $(PCRE2_TESTS)/loader.c
$(PCRE2_OUT)/module.so: $(PCRE2_TESTS)/module.c
$(PCRE2_OUT)/test_frames: $(PCRE2_TESTS)/test_frames.c $(PCRE2_GENERATOR) $(PCRE2_DIR)/internals.h \
	$(wildcard $(PCRE2_DIR)/plugin/frames.[ch])
$(PCRE2_BENCH): libjitlog/bench/pcre2_cost.c $(PCRE2_GENERATOR)

$(PCRE2_PROGRAMS) $(PCRE2_BENCH): LIBS = -lpcre2-8 -ldl -pthread
$(PCRE2_OUT)/host-no-pie: LIBS += -no-pie
$(PCRE2_OUT)/loader: LIBS = -ldl
$(PCRE2_OUT)/module.so: LIBS += -shared -fPIC
$(PCRE2_OUT)/test_frames: LIBS += -lcmocka

$(PCRE2_PROGRAMS) $(PCRE2_BENCH):
	@echo "  CC    $@"
	@mkdir -p $(@D) && $(CC) $(BASE_FLAGS) -O2 -g -Wl,--build-id -o $@ $(filter %.c,$^) $(LIBS)
