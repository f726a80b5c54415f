# libcore's test programs. The fuzzer has sanitizers of its own, and so is built only once.

CORE_TESTS := $(BUILD)/tests/libcore
CORE_FUZZ_FLAGS := -O1 -g1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all

UNIT_TESTS += $(CORE_TESTS)/writer_test $(CORE_TESTS)/names_test
TEST_NEEDS += $(CORE_TESTS)/inspect $(if $(SANITIZE),,$(CORE_TESTS)/fuzz_core)
PACKAGES_test += llvm dwz gdb-multiarch perl

$(CORE_TESTS)/inspect: LIBS := $(LIBCORE_LIBS)
$(CORE_TESTS)/%_test: LIBS := $(LIBCORE_LIBS) -lcmocka

$(CORE_TESTS)/inspect $(CORE_TESTS)/writer_test: $(LIBCORE)
$(CORE_TESTS)/names_test: $(LIBCORE_OBJECTS)
$(CORE_TESTS)/%: $(BUILD)/obj/libcore/tests/%.o
	@echo "  LINK  $@"
	@$(LINK)

$(CORE_TESTS)/fuzz_core: libcore/tests/fuzz_core.c $(LIBCORE_SOURCES) $(wildcard libcore/*.h)
	@echo "  CC    $@"
	@mkdir -p $(@D) && clang $(BASE_FLAGS) $(CORE_FUZZ_FLAGS) -o $@ $(filter %.c,$^) $(LIBCORE_LIBS)
