# Generators of odd dumps. What is to crash is built without sanitizers, which would catch it.

CROSS_CC := aarch64-linux-gnu-gcc
CRASHERS := $(addprefix $(BUILD)/testdata/crasher, $(addprefix -, dwarf4 clang static no-pie \
	far-id aarch64 aarch64-pac)) $(BUILD)/testdata/crasher
DUMP_TOOLS := $(BUILD)/testdata/coretool $(CRASHERS)

ODD_HOSTS := $(addprefix $(BUILD)/testdata/host-, static no-pie far-id aarch64-pac)
ODDITIES := $(BUILD)/testdata/oddities.so $(BUILD)/testdata/second-jit.so

TEST_NEEDS += $(DUMP_TOOLS) $(ODD_HOSTS) $(ODDITIES)
PACKAGES_test += qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross elfutils libc6-dbg \
	gzip pigz xz-utils zstd lz4 bzip2 zip

$(BUILD)/testdata/coretool: $(BUILD)/obj/testdata/dumps/coretool.o
	@echo "  LINK  $@"
	@$(LINK)

$(CRASHERS) $(ODD_HOSTS) $(ODDITIES): FORM_CC = $(CC)
$(BUILD)/testdata/crasher-clang: FORM_CC = clang
$(addprefix $(BUILD)/testdata/,crasher-aarch64 crasher-aarch64-pac host-aarch64-pac): \
	FORM_CC = $(CROSS_CC)

$(BUILD)/testdata/%-dwarf4: FORM := -gdwarf-4 -gz
$(BUILD)/testdata/%-static: FORM := -static
$(BUILD)/testdata/%-no-pie: FORM := -fno-pie -no-pie
$(BUILD)/testdata/%-far-id: FORM := -Wl,--section-start=.note.gnu.build-id=0x200000
$(BUILD)/testdata/%-pac: FORM := -mbranch-protection=standard
$(BUILD)/testdata/oddities.so: FORM := -shared -fPIC
$(BUILD)/testdata/second-jit.so: FORM := -shared -fPIC -Wl,-Bsymbolic

$(ODD_HOSTS) $(BUILD)/testdata/second-jit.so: FLAGS = -DJITLOG_RECORD -DJITLOG_WITHOUT_ZLIB \
	$(EXAMPLE_FLAGS)

$(CRASHERS): testdata/dumps/crasher.c
$(ODD_HOSTS): $(EXAMPLE_COMPILER) $(EXAMPLE_RUNTIME) $(RECORDER_SOURCES) $(JITLOG_HEADERS)
$(BUILD)/testdata/oddities.so: testdata/dumps/oddities.c
$(BUILD)/testdata/second-jit.so: replayc/tests/unruly/runtime.c $(UNRULY_COMMON) $(RECORDER_SOURCES)

$(CRASHERS) $(ODD_HOSTS) $(ODDITIES):
	@echo "  CC    $@"
	@mkdir -p $(@D) && $(FORM_CC) $(BASE_FLAGS) $(FLAGS) -O2 -g -pthread -Wl,--build-id $(FORM) \
		-ffile-prefix-map=$(CURDIR)=. -o $@ $(filter %.c,$^)

include testdata/trace/build.mk
