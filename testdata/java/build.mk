# The Java programs that vmstub's tests and benchmarks run, and whose output java decides.

JAVA_PROGRAMS := $(BUILD)/java/stamp
JAVA_LIBRARIES := /usr/share/java/xz.jar:/usr/share/java/jzlib.jar:/usr/share/java/commons-codec.jar
JAVA_PACKAGES := libxz-java libjzlib-java libcommons-codec-java

TEST_NEEDS += $(JAVA_PROGRAMS)
BENCH_NEEDS += $(JAVA_PROGRAMS)
PACKAGES_test += $(JAVA_PACKAGES)
PACKAGES_bench += $(JAVA_PACKAGES)

$(JAVA_PROGRAMS): $(wildcard testdata/java/*/*.java)
	@echo "  JAVAC testdata/java"
	@mkdir -p $(@D) && javac -encoding UTF-8 -Xlint:all,-path,-serial -Werror -cp $(JAVA_LIBRARIES) \
		-d $(@D) $^ && touch $@
