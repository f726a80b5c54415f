# The runtime and its interpreter. jit/build.mk adds the compiler and links the programs.

CLASS_FILE_SOURCES := $(wildcard vmstub/classfile/*.c)
VM_SOURCES := vmstub/main.c $(CLASS_FILE_SOURCES) \
	$(wildcard vmstub/runtime/*.c vmstub/interp/*.c vmstub/natives/*.c vmstub/debug/*.c) \
	$(filter-out vmstub/trace/tool.c,$(wildcard vmstub/trace/*.c))
VM_OBJECTS := $(VM_SOURCES:%.c=$(BUILD)/obj/%.o)
TRACE_FILE_OBJECTS := $(patsubst %,$(BUILD)/obj/vmstub/trace/%.o,format read write)
VM_LIBS := -lgc -lz -lm -pthread
VM_TESTS := $(BUILD)/tests/vmstub

PACKAGES_runtime += libgc-dev zlib1g-dev openjdk-17-jdk-headless
PACKAGES_test += time
UNIT_TESTS += $(VM_TESTS)/class_file_test $(VM_TESTS)/trace_file_test
TEST_NEEDS += $(if $(SANITIZE),,$(VM_TESTS)/fuzz_class_file)

# Java's heap is read as whatever type the bytecode says.
$(VM_OBJECTS): FLAGS += -fno-strict-aliasing
# The interpreter depends on tail calls: see interp/handler.h.
$(BUILD)/obj/vmstub/interp/%.o: override CFLAGS += -O2 -foptimize-sibling-calls

$(VM_TESTS)/class_file_test: LIBS = -lcmocka -lz
$(VM_TESTS)/class_file_test: $(BUILD)/obj/vmstub/tests/class_file_test.o \
		$(CLASS_FILE_SOURCES:%.c=$(BUILD)/obj/%.o)
	@echo "  LINK  $@"
	@$(LINK)

$(VM_TESTS)/fuzz_class_file: vmstub/tests/fuzz_class_file.c $(CLASS_FILE_SOURCES) \
		$(wildcard vmstub/classfile/*.h) vmstub/runtime/layout.h
	@echo "  FUZZ  $@"
	@mkdir -p $(@D) && clang $(BASE_FLAGS) -O1 -g -fsanitize=fuzzer,address,undefined \
		-fno-sanitize-recover=all -o $@ $(filter %.c,$^) -lz

RUNTIME += $(BUILD)/bin/vmstub-trace
$(BUILD)/bin/vmstub-trace: LIBS = -lz
$(BUILD)/bin/vmstub-trace: $(BUILD)/obj/vmstub/trace/tool.o $(TRACE_FILE_OBJECTS)
	@echo "  LINK  $@"
	@$(LINK)

$(VM_TESTS)/trace_file_test: LIBS = -lcmocka -lz
$(VM_TESTS)/trace_file_test: $(BUILD)/obj/vmstub/tests/trace_file_test.o $(TRACE_FILE_OBJECTS)
	@echo "  LINK  $@"
	@$(LINK)

include testdata/java/build.mk
include vmstub/jit/build.mk
include testdata/debug/build.mk
