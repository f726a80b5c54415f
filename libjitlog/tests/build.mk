# Builds libjitlog's tests. All of them record and replay the sample compiler.

JITLOG_TESTS := $(BUILD)/tests/libjitlog
JITLOG_TEST_OBJECTS := $(BUILD)/obj/libjitlog/tests
SAMPLE_BUILDS := off record replay
SAMPLE_C_OBJECTS := $(SAMPLE_BUILDS:%=$(JITLOG_TEST_OBJECTS)/sample_%_c.o)
SAMPLE_CXX_OBJECTS := $(SAMPLE_BUILDS:%=$(JITLOG_TEST_OBJECTS)/sample_%_cxx.o)
SAMPLE_OBJECTS := $(SAMPLE_C_OBJECTS) $(SAMPLE_CXX_OBJECTS) $(JITLOG_TEST_OBJECTS)/sample_runtime.o
SAMPLE_FLAGS_record := -DJITLOG_RECORD
SAMPLE_FLAGS_replay := -DJITLOG_REPLAY
JITLOG_UNIT_TESTS := $(addprefix $(JITLOG_TESTS)/,macros logs budget copies replay damage memory \
	threads formats checksum)

UNIT_TESTS += $(JITLOG_UNIT_TESTS)
TEST_NEEDS += $(if $(SANITIZE),,$(addprefix $(JITLOG_TESTS)/,stepping specimen fuzz_reader))
PACKAGES_test += g++
PACKAGES_bench += g++ valgrind
LINT_FLAGS_libjitlog/tests := -DJITLOG_RECORD -DSAMPLE=sample_record_c

$(JITLOG_TEST_OBJECTS)/%.o: FLAGS = -DJITLOG_RECORD

$(SAMPLE_C_OBJECTS): FLAGS = $(SAMPLE_FLAGS_$*) -DSAMPLE=sample_$*_c
$(SAMPLE_C_OBJECTS): $(JITLOG_TEST_OBJECTS)/sample_%_c.o: libjitlog/tests/sample.c
	@echo "  CC    $< ($*)"
	@$(COMPILE)

$(SAMPLE_CXX_OBJECTS): $(JITLOG_TEST_OBJECTS)/sample_%_cxx.o: libjitlog/tests/sample.c
	@echo "  CXX   $< ($*)"
	@mkdir -p $(@D) && $(CXX) -x c++ -std=c++11 -fno-exceptions -fno-rtti -Wall -Wextra -I. \
		-Ilibjitlog/include $(SAMPLE_FLAGS_$*) -DSAMPLE=sample_$*_cxx $(CFLAGS) \
		$(SANITIZERS) -MMD -MP -c $< -o $@

$(JITLOG_TESTS)/formats: $(JITLOG_TEST_OBJECTS)/image.o
$(JITLOG_TESTS)/memory: WRAPPED := $(addprefix -Xlinker --wrap=,malloc calloc reallocarray free)
$(JITLOG_TESTS)/%: LIBS = $(WRAPPED) -lcmocka $(LIBJITLOG_LIBS)
$(JITLOG_TESTS)/%: $(JITLOG_TEST_OBJECTS)/%.o $(JITLOG_TEST_OBJECTS)/harness.o $(SAMPLE_OBJECTS) \
		$(LIBJITLOG)
	@echo "  LINK  $@"
	@$(LINK)

$(JITLOG_TESTS)/fuzz_reader: $(addprefix libjitlog/tests/,fuzz_reader.c image.c sample_runtime.c) \
		$(JITLOG_SOURCES) $(wildcard libjitlog/*/*.h) $(SAMPLE_C_OBJECTS) $(SAMPLE_CXX_OBJECTS)
	@echo "  FUZZ  $@"
	@mkdir -p $(@D) && clang $(BASE_FLAGS) -DJITLOG_RECORD -O1 -g -fsanitize=fuzzer,address,undefined \
		-fno-sanitize-recover=all -o $@ $(filter %.c %.o,$^) $(LIBJITLOG_LIBS)
