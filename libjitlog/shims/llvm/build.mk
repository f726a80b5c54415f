# Builds the LLVM shim, its plug-in, and the bridge to LLVM's C++ interface that both load.

LLVM_SHIM_DIR := libjitlog/shims/llvm
LLVM_ROOT ?= /usr/lib/llvm-14
LLVM_SHARED := $(wildcard $(LLVM_SHIM_DIR)/*.[ch] $(LLVM_SHIM_DIR)/bridge/*.h)
LLVM_SHIM_SOURCES := $(wildcard $(LLVM_SHIM_DIR)/shim/*)
LLVM_PLUGIN_SOURCES := $(wildcard $(LLVM_SHIM_DIR)/plugin/*)
LLVM_BRIDGE_SOURCES := $(wildcard $(LLVM_SHIM_DIR)/bridge/*.cc)
LLVM_SHIM_BUILD := $(call build_id,$(LLVM_SHARED) $(LLVM_SHIM_SOURCES) $(LLVM_PLUGIN_SOURCES) \
	$(LLVM_BRIDGE_SOURCES))
LLVM_FLAGS := -I$(LLVM_ROOT)/include -DLLVM_SHIM_BUILD='"$(LLVM_SHIM_BUILD)"'
LLVM_LIBS := -L$(LLVM_ROOT)/lib -lLLVM-14

LLVM_SHIM := $(PLUGIN_DIR)/shim-llvm.so
LLVM_PLUGIN := $(PLUGIN_DIR)/llvm-$(LLVM_SHIM_BUILD).so
LLVM_BRIDGE := $(PLUGIN_DIR)/llvm-$(LLVM_SHIM_BUILD)-bridge.so

# A sanitized build would make the same files again, and the bridge is slow to compile.
SHIMS += $(if $(SANITIZE),,$(LLVM_SHIM) $(LLVM_PLUGIN) $(LLVM_BRIDGE))
PACKAGES_runtime += llvm-14-dev
PACKAGES_lint += llvm-14-dev
LINT_FLAGS_$(LLVM_SHIM_DIR) := $(LLVM_FLAGS) -DJITLOG_REPLAY
LINT_FLAGS_$(LLVM_SHIM_DIR)/shim := $(LLVM_FLAGS) -DJITLOG_RECORD

.PHONY: llvm-shim
llvm-shim: $(LLVM_SHIM) $(LLVM_PLUGIN) $(LLVM_BRIDGE)

$(LLVM_SHIM) $(LLVM_PLUGIN): private FLAGS = $(LLVM_FLAGS)

# The shim holds the build identity, and so follows the plug-in. Symbol versions rule out -flto.
$(LLVM_SHIM): private LIBS = -fno-lto
$(LLVM_SHIM): $(LLVM_SHIM_SOURCES) $(LLVM_SHARED) $(SHIM_SOURCES) $(LLVM_PLUGIN)
	@echo "  CC    $@"
	@$(subst $(SHIM_COMMON)/exports.map,$(LLVM_SHIM_DIR)/shim/exports.map,$(LINK_SHIM))

$(LLVM_PLUGIN): $(LLVM_PLUGIN_SOURCES) $(LLVM_BRIDGE_SOURCES) $(LLVM_SHARED) $(SHIM_PLUGIN_SOURCES)
	@echo "  CC    $@"
	@$(LINK_SHIM_PLUGIN)

$(BUILD)/obj/$(LLVM_SHIM_DIR)/%.o: $(LLVM_SHIM_DIR)/%.cc
	@echo "  CXX   $<"
	@mkdir -p $(@D) && $(CXX) -std=gnu++14 -fno-exceptions -Wall -Wextra -I. -Ilibjitlog/include \
		-isystem $(LLVM_ROOT)/include $(PLUGIN_FLAGS) -fvisibility-inlines-hidden -DNDEBUG \
		$(CPPFLAGS) -O1 -g1 -ffile-prefix-map=$(CURDIR)=. -MMD -MP -c $< -o $@

$(LLVM_BRIDGE): private LIBS = $(LLVM_LIBS) -lstdc++
$(LLVM_BRIDGE): $(LLVM_BRIDGE_SOURCES:%.cc=$(BUILD)/obj/%.o)
	@echo "  LINK  $@"
	@$(SHIM_CC) $(LIBS)

# The tests' hosts crash on purpose, so they have no sanitizers.

LLVM_TESTS := libjitlog/tests/llvm
LLVM_OUT := $(BUILD)/tests/llvm
LLVM_PROGRAMS := $(addprefix $(LLVM_OUT)/,host scenes.so scenes-15.so)

TEST_NEEDS += $(if $(SANITIZE),,$(LLVM_PROGRAMS))
BENCHMARKS += libjitlog/bench/llvm.sh
PACKAGES_test += postgresql-15 llvm-14 libllvm15
PACKAGES_bench += postgresql-15
LINT_FLAGS_$(LLVM_TESTS) := $(LLVM_FLAGS)

$(LLVM_OUT)/host: $(LLVM_TESTS)/host.c
$(LLVM_OUT)/scenes.so $(LLVM_OUT)/scenes-15.so: $(LLVM_TESTS)/scenes.c

$(LLVM_OUT)/host: LIBS = -ldl
$(LLVM_OUT)/scenes.so: LIBS = -shared -fPIC -pthread $(LLVM_LIBS)
$(LLVM_OUT)/scenes-15.so: LIBS = -shared -fPIC -pthread -l:libLLVM-15.so.1

$(LLVM_PROGRAMS):
	@echo "  CC    $@"
	@mkdir -p $(@D) && $(CC) $(BASE_FLAGS) -I$(LLVM_ROOT)/include -O1 -g -o $@ $< $(LIBS)
