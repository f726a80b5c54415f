# Builds, tests and installs the project. Each component describes itself in its own build.mk,
# by adding to the lists below.

VERSION := 0.1.0
BUILD ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g
JOBS ?= $(shell nproc)
MAKEFLAGS += $(if $(filter 0,$(MAKELEVEL)),-j$(JOBS)) --no-builtin-rules --no-print-directory

WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wundef -Wformat=2 \
	-Wwrite-strings -Wpointer-arith
SANITIZERS := $(if $(SANITIZE),-fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all \
	-fno-omit-frame-pointer)
BASE_FLAGS := -std=gnu11 -D_GNU_SOURCE -DPROJECT_VERSION='"$(VERSION)"' $(WARNINGS) \
	-I. -Ilibjitlog/include -Ilibcore/include -I$(BUILD)/gen

# FLAGS and LIBS are set per target.
COMPILE = mkdir -p $(@D) && $(CC) $(BASE_FLAGS) $(FLAGS) $(CPPFLAGS) $(CFLAGS) $(SANITIZERS) \
	-ffile-prefix-map=$(CURDIR)=. -MMD -MP -c $< -o $@
LINK = mkdir -p $(@D) && $(CC) $(CFLAGS) $(SANITIZERS) $(LDFLAGS) -o $@ $(filter %.o %.a,$^) $(LIBS)

TOOLS :=		# what a support site needs: no JDK
RUNTIME :=		# vmstub and its plug-in
GENERATED :=		# headers under $(BUILD)/gen
UNIT_TESTS :=		# cmocka programs
TEST_NEEDS :=		# what the bats files need beyond "all"
BENCH_NEEDS :=
BENCHMARKS :=		# scripts, run in this order
INSTALL_TOOLS :=	# phony goals
INSTALL_RUNTIME :=
PACKAGES_tools := build-essential pkg-config
PACKAGES_runtime :=
PACKAGES_test := bats jq gdb git procps libcmocka-dev clang libclang-rt-dev
PACKAGES_lint := clang clang-format clang-tidy shellcheck mandoc libcmocka-dev
PACKAGES_bench := jq

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:

include $(wildcard libjitlog/build.mk libcore/build.mk replayc/build.mk vmstub/build.mk \
	testdata/build.mk)
include .ci/package.mk .ci/deps.mk .ci/lint.mk

$(BUILD)/obj/%.o: %.c | $(GENERATED)
	@echo "  CC    $<"
	@$(COMPILE)

.PHONY: all tools test test-programs bench install install-tools clean
all: $(TOOLS) $(RUNTIME)
tools: $(TOOLS)
test-programs: all $(UNIT_TESTS) $(TEST_NEEDS)

# TESTS names bats files or unit tests to run, in place of all.
test: test-programs
	@$(MAKE) SANITIZE=1 CFLAGS='-O1 -g1' BUILD=$(BUILD)/sanitized test-programs
	@.ci/run-tests $(JOBS) $(abspath $(BUILD)) \
		$(or $(TESTS),$(shell ls -S */tests/*.bats) $(UNIT_TESTS:$(BUILD)/%=%))

bench: all $(BENCH_NEEDS)
	@status=0; for script in $(BENCHMARKS); do \
		BUILD=$(abspath $(BUILD)) $$script || status=1; echo; done; exit $$status

install: $(INSTALL_TOOLS) $(INSTALL_RUNTIME)
install-tools: $(INSTALL_TOOLS)

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj $(BUILD)/lint -name '*.d' 2>/dev/null)
