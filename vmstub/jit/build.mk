# Builds the compiler three times from one source: recording (vmstub), with the macros off
# (vmstub-nolog), and as the replay plug-in.

JIT_SOURCES := $(filter-out vmstub/jit/plugin.c vmstub/jit/reflect%,$(wildcard vmstub/jit/*.c))
NARROW_SOURCES := $(addprefix vmstub/,advice/narrow.c advice/read.c advice/syntax.c advice/write.c \
	classfile/arena.c classfile/symbol.c classfile/table.c)
JIT_HOST_SOURCES := $(JIT_SOURCES) $(filter-out vmstub/advice/narrow.c, \
	$(wildcard vmstub/adaptive/*.c vmstub/advice/*.c vmstub/compiled/*.c))
JIT_PLUGIN_SOURCES := $(wildcard vmstub/jit/*.c) vmstub/classfile/opcodes.c
JIT_STUBS := $(BUILD)/obj/vmstub/compiled/stubs.o

VMSTUB_BUILD_ID := $(call build_id,$(JIT_PLUGIN_SOURCES) $(wildcard vmstub/jit/*.h) \
	vmstub/classfile/opcodes.h vmstub/runtime/layout.h)
VMSTUB_PLUGIN := $(PLUGIN_DIR)/vmstub-$(VMSTUB_BUILD_ID).so

RUNTIME += $(BUILD)/bin/vmstub $(BUILD)/bin/vmstub-narrow $(VMSTUB_PLUGIN) \
	$(if $(SANITIZE),,$(BUILD)/bin/vmstub-nolog)
GENERATED += $(BUILD)/gen/vmstub_build_id.h
BENCHMARKS += $(addprefix vmstub/bench/,recording.sh speed.sh dna.sh)
INSTALL_RUNTIME += install-vmstub
LINT_FLAGS_vmstub/jit := -DJITLOG_REPLAY
LINT_FLAGS_vmstub/adaptive := -DJITLOG_RECORD
LINT_FLAGS_vmstub/compiled := -DJITLOG_RECORD
LINT_FLAGS_vmstub/advice := -DJITLOG_RECORD

# The header follows the identity itself, whatever the files' times are.
.PHONY: new-build-id
$(BUILD)/gen/vmstub_build_id.h: $(if $(findstring $(VMSTUB_BUILD_ID),$(file <$(BUILD)/gen/vmstub_build_id.h)),,new-build-id)
	@mkdir -p $(@D) && echo '#define VMSTUB_BUILD_ID "$(VMSTUB_BUILD_ID)"' >$@

# $(call jit_build,NAME,FLAGS) compiles sources into $(BUILD)/obj/NAME.
define jit_build
$$(BUILD)/obj/$(1)/%.o: FLAGS = $(2)
$$(BUILD)/obj/$(1)/%.o: %.c | $$(GENERATED)
	@echo "  CC    $$< ($(1))"
	@$$(COMPILE)
endef
$(eval $(call jit_build,record,-DJITLOG_RECORD))
$(eval $(call jit_build,checked,-DJITLOG_RECORD -DJITLOG_CHECK))
$(eval $(call jit_build,off,))
$(eval $(call jit_build,replay,$(PLUGIN_FLAGS)))

$(JIT_STUBS): vmstub/compiled/stubs.S
	@echo "  AS    $<"
	@$(COMPILE)

$(BUILD)/bin/vmstub: LIBS = $(VM_LIBS) $(LIBJITLOG_LIBS) -lm
$(BUILD)/bin/vmstub: $(VM_OBJECTS) $(JIT_HOST_SOURCES:%.c=$(BUILD)/obj/record/%.o) $(JIT_STUBS) \
		$(LIBJITLOG)
	@echo "  LINK  $@"
	@$(LINK)

# For replayc audit: it logs each read of fixed data too.
TEST_NEEDS += $(if $(SANITIZE),,$(BUILD)/tests/vmstub/vmstub-checked)
$(BUILD)/tests/vmstub/vmstub-checked: LIBS = $(VM_LIBS) $(LIBJITLOG_LIBS) -lm
$(BUILD)/tests/vmstub/vmstub-checked: $(VM_OBJECTS) $(JIT_SOURCES:%.c=$(BUILD)/obj/checked/%.o) \
		$(patsubst %.c,$(BUILD)/obj/record/%.o,$(filter-out $(JIT_SOURCES),$(JIT_HOST_SOURCES))) \
		$(JIT_STUBS) $(LIBJITLOG)
	@echo "  LINK  $@"
	@$(LINK)

$(BUILD)/bin/vmstub-nolog: LIBS = $(VM_LIBS) -lm
$(BUILD)/bin/vmstub-nolog: $(VM_OBJECTS) $(JIT_HOST_SOURCES:%.c=$(BUILD)/obj/off/%.o) $(JIT_STUBS)
	@echo "  LINK  $@"
	@$(LINK)

$(BUILD)/bin/vmstub-narrow: LIBS = -pthread
$(BUILD)/bin/vmstub-narrow: $(NARROW_SOURCES:%.c=$(BUILD)/obj/%.o)
	@echo "  LINK  $@"
	@$(LINK)

UNIT_TESTS += $(BUILD)/tests/vmstub/model
$(BUILD)/tests/vmstub/model: LIBS = -lcmocka
$(BUILD)/tests/vmstub/model: $(addprefix $(BUILD)/obj/vmstub/,tests/jit_model_test.o adaptive/model.o)
	@echo "  LINK  $@"
	@$(LINK)

$(VMSTUB_PLUGIN): LIBS = -shared -Wl,--no-undefined -lm
$(VMSTUB_PLUGIN): $(JIT_PLUGIN_SOURCES:%.c=$(BUILD)/obj/replay/%.o)
	@echo "  LINK  $@"
	@$(LINK)

.PHONY: vmstub-plugin install-vmstub
vmstub-plugin: $(VMSTUB_PLUGIN)

install-vmstub: $(addprefix $(BUILD)/bin/,vmstub vmstub-narrow vmstub-trace) $(VMSTUB_PLUGIN)
	install -D -m 755 -t "$(DESTDIR)$(PREFIX)/bin" $(filter-out %.so,$^)
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/lib/replayc" $(VMSTUB_PLUGIN)
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/share/man/man1" $(wildcard man/vmstub*.1)
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/share/man/man7" man/benchmarks.7 $(wildcard man/vmstub*.7)

include testdata/jit/build.mk
