# The runtime and its interpreter. jit/build.mk adds the compiler and links the programs.
VM_SOURCES := vmstub/main.c $(wildcard $(addprefix vmstub/,$(addsuffix /*.c,classfile runtime interp natives)))
VM_OBJECTS := $(VM_SOURCES:%.c=$(BUILD)/obj/%.o)
VM_LIBS := -lgc -lz -lm -pthread
PACKAGES_runtime += libgc-dev zlib1g-dev openjdk-17-jdk-headless

# Java's heap is read as whatever type the bytecode says.
$(VM_OBJECTS): FLAGS += -fno-strict-aliasing
# The interpreter depends on tail calls: see interp/handler.h.
$(BUILD)/obj/vmstub/interp/%.o: override CFLAGS += -O2 -foptimize-sibling-calls

include $(wildcard testdata/java/build.mk)
include vmstub/jit/build.mk
