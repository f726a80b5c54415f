# Builds the example JIT: its host for this machine and for AArch64, and its plug-in.
# The hosts are there to crash, so they have no sanitizers, which would catch that.

EXAMPLE_COMPILER := $(addprefix libjitlog/example/,compiler.c x86_64.c aarch64.c compiler.h runtime.h)
EXAMPLE_RUNTIME := $(addprefix libjitlog/example/,runtime.c scenes.c host.c scenes.h)
EXAMPLE_BUILD := $(call build_id,$(EXAMPLE_COMPILER))
EXAMPLE_FLAGS := -DEXAMPLE_BUILD='"$(EXAMPLE_BUILD)"'
EXAMPLE_HOST := $(BUILD)/example/host
EXAMPLE_PLUGIN := $(PLUGIN_DIR)/example-$(EXAMPLE_BUILD).so
RECORDER_SOURCES := $(wildcard libjitlog/format/*.[ch] libjitlog/record/*.[ch])

TOOLS += $(EXAMPLE_HOST) $(EXAMPLE_PLUGIN)
TEST_NEEDS += $(EXAMPLE_HOST)-aarch64
PACKAGES_test += qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
LINT_FLAGS_libjitlog/example := $(EXAMPLE_FLAGS) -DJITLOG_RECORD

.PHONY: example
example: $(EXAMPLE_HOST) $(EXAMPLE_PLUGIN)

$(EXAMPLE_HOST): EXAMPLE_CC = $(CC) -DJITLOG_RECORD
$(EXAMPLE_HOST): LIBS = $(LIBJITLOG_LIBS)
$(EXAMPLE_HOST): $(EXAMPLE_RUNTIME) $(if $(SANITIZE),$(RECORDER_SOURCES),$(LIBJITLOG))

$(EXAMPLE_HOST)-aarch64: EXAMPLE_CC = aarch64-linux-gnu-gcc -DJITLOG_RECORD -DJITLOG_WITHOUT_ZLIB
$(EXAMPLE_HOST)-aarch64: LIBS = -pthread
$(EXAMPLE_HOST)-aarch64: $(EXAMPLE_RUNTIME) $(RECORDER_SOURCES)

$(EXAMPLE_PLUGIN): EXAMPLE_CC = $(CC) $(PLUGIN_FLAGS)
$(EXAMPLE_PLUGIN): LIBS = -shared -Wl,--no-undefined
$(EXAMPLE_PLUGIN): libjitlog/example/plugin.c

$(EXAMPLE_HOST) $(EXAMPLE_HOST)-aarch64 $(EXAMPLE_PLUGIN): $(EXAMPLE_COMPILER) $(JITLOG_HEADERS)
	@echo "  CC    $@"
	@mkdir -p $(@D) && $(EXAMPLE_CC) $(BASE_FLAGS) $(EXAMPLE_FLAGS) -O2 -g -Wl,--build-id \
		-ffile-prefix-map=$(CURDIR)=. -o $@ $(filter %.c,$^) $(filter %.a,$^) $(LIBS)
