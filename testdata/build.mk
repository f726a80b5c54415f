# Generators of odd dumps. What is to crash is built without sanitizers, which would catch it.

CROSS_CC := aarch64-linux-gnu-gcc
CRASHERS := $(addprefix $(BUILD)/testdata/crasher, $(addprefix -, dwarf4 clang static no-pie \
	far-id aarch64 aarch64-pac)) $(BUILD)/testdata/crasher
DUMP_TOOLS := $(BUILD)/testdata/coretool $(CRASHERS)

TEST_NEEDS += $(DUMP_TOOLS)
PACKAGES_test += qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross elfutils libc6-dbg \
	gzip pigz xz-utils zstd lz4 bzip2 zip

$(BUILD)/testdata/coretool: $(BUILD)/obj/testdata/dumps/coretool.o
	@echo "  LINK  $@"
	@$(LINK)

$(CRASHERS): CRASHER_CC = $(CC)
$(BUILD)/testdata/crasher-dwarf4: FORM := -gdwarf-4 -gz
$(BUILD)/testdata/crasher-clang: CRASHER_CC = clang
$(BUILD)/testdata/crasher-static: FORM := -static
$(BUILD)/testdata/crasher-no-pie: FORM := -fno-pie -no-pie
$(BUILD)/testdata/crasher-far-id: FORM := -Wl,--section-start=.note.gnu.build-id=0x200000
$(BUILD)/testdata/crasher-aarch64 $(BUILD)/testdata/crasher-aarch64-pac: CRASHER_CC = $(CROSS_CC)
$(BUILD)/testdata/crasher-aarch64-pac: FORM := -mbranch-protection=standard

$(CRASHERS): testdata/dumps/crasher.c
	@echo "  CC    $@"
	@mkdir -p $(@D) && $(CRASHER_CC) $(BASE_FLAGS) -O2 -g -pthread -Wl,--build-id $(FORM) -o $@ $<
