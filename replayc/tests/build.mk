# The JIT of replayc's tests. It is to crash, so it is built without sanitizers.

UNRULY := $(BUILD)/tests/replayc/unruly
UNRULY_PLUGINS := $(addprefix $(BUILD)/tests/replayc/,plugins/unruly-first.so \
	others/unruly-second.so others/other-layout.so others/bare.so others/reflecting.so)
UNRULY_COMMON := replayc/tests/unruly/compiler.c replayc/tests/unruly/unruly.h $(JITLOG_HEADERS)
UNRULY_CC = mkdir -p $(@D) && $(CC) $(BASE_FLAGS) -O2 -g -Wl,--build-id -o $@ $(filter %.c,$^)

TEST_NEEDS += $(UNRULY) $(UNRULY)-checked $(UNRULY_PLUGINS)
BENCH_NEEDS += $(UNRULY) $(UNRULY_PLUGINS) $(BUILD)/testdata/coretool
PACKAGES_test += chromium fonts-dejavu-core zsh libxml2-utils parallel
LINT_FLAGS_replayc/tests/unruly := -DJITLOG_REPLAY

$(UNRULY)-checked: VARIANT := -DJITLOG_CHECK
$(UNRULY) $(UNRULY)-checked: replayc/tests/unruly/runtime.c $(UNRULY_COMMON) \
		$(wildcard libjitlog/format/*.[ch] libjitlog/record/*.[ch])
	@echo "  CC    $@"
	@$(UNRULY_CC) -DJITLOG_RECORD $(VARIANT) $(LIBJITLOG_LIBS)

%/unruly-second.so: VARIANT := -DUNRULY_BUILD='"second"'
%/other-layout.so: VARIANT := -DUNRULY_BUILD='"third"' -DUNRULY_PADDING=8
%/reflecting.so: VARIANT := -DUNRULY_SIZE='sizeof(struct jitlog_plugin)'
%/bare.so: VARIANT := -DUNRULY_CAPABILITIES=0 -DUNRULY_NEEDS=JITLOG_NEEDS_FRESH_PROCESS

$(UNRULY_PLUGINS): replayc/tests/unruly/plugin.c $(UNRULY_COMMON)
	@echo "  CC    $@"
	@$(UNRULY_CC) -shared $(PLUGIN_FLAGS) $(VARIANT)

UNIT_TESTS += $(BUILD)/tests/replayc/edits
$(BUILD)/tests/replayc/edits: LIBS = -lcmocka
$(BUILD)/tests/replayc/edits: $(addprefix $(BUILD)/obj/replayc/,tests/edits.o base/edits.o base/alloc.o)
	@echo "  LINK  $@"
	@$(LINK)
