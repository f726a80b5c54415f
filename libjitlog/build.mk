# Builds libjitlog, and gives other components what they need to record and to make a plug-in.

LIBJITLOG := $(BUILD)/lib/libjitlog.a
LIBJITLOG_LIBS := -lz -pthread
PLUGIN_DIR := $(BUILD)/lib/replayc
PLUGIN_FLAGS := -DJITLOG_REPLAY -fPIC -fvisibility=hidden

# $(call build_id,FILES) is the build identity of a compiler with these sources.
build_id = $(shell libjitlog/jitlog-build-id $(1))

JITLOG_SONAME := libjitlog.so.0
JITLOG_SOURCES := $(wildcard $(addprefix libjitlog/,format/*.c record/*.c read/*.c replay/*.c))
JITLOG_OBJECTS := $(JITLOG_SOURCES:%.c=$(BUILD)/obj/%.o)
JITLOG_HEADERS := $(wildcard libjitlog/include/*.h)

TOOLS += $(LIBJITLOG) $(BUILD)/lib/libjitlog.so
INSTALL_TOOLS += install-libjitlog
PACKAGES_tools += zlib1g-dev
LINT_FLAGS_libjitlog/record := -DJITLOG_RECORD

$(JITLOG_OBJECTS): FLAGS = -DJITLOG_RECORD -fPIC -fvisibility=hidden

$(LIBJITLOG): $(JITLOG_OBJECTS)
	@echo "  AR    $@"
	@mkdir -p $(@D) && rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/lib/$(JITLOG_SONAME): LIBS = -shared -Wl,-soname,$(JITLOG_SONAME) $(LIBJITLOG_LIBS)
$(BUILD)/lib/$(JITLOG_SONAME): $(JITLOG_OBJECTS)
	@echo "  LINK  $@"
	@$(LINK)

$(BUILD)/lib/libjitlog.so: $(BUILD)/lib/$(JITLOG_SONAME)
	@ln -sf $(JITLOG_SONAME) $@

include $(wildcard $(addprefix libjitlog/,$(addsuffix /build.mk,example shims tests bench)))

# Outside /usr, a program would not find the library without ldconfig or LD_LIBRARY_PATH.
RPATH_FLAG := -Wl,-rpath,$${libdir}
JITLOG_RPATH = $(if $(filter /usr,$(PREFIX)),, $(RPATH_FLAG))

.PHONY: install-libjitlog
install-libjitlog: ROOT = $(DESTDIR)$(PREFIX)
install-libjitlog: $(LIBJITLOG) $(BUILD)/lib/libjitlog.so
	install -D -m 644 -t "$(ROOT)/lib" $(LIBJITLOG) $(BUILD)/lib/$(JITLOG_SONAME)
	ln -sf $(JITLOG_SONAME) "$(ROOT)/lib/libjitlog.so"
	install -D -m 644 -t "$(ROOT)/include" $(JITLOG_HEADERS)
	install -D -m 755 -t "$(ROOT)/bin" libjitlog/jitlog-build-id
	install -D -m 644 -t "$(ROOT)/share/man/man1" man/jitlog-build-id.1
	install -D -m 644 -t "$(ROOT)/share/man/man3" man/jitlog.3
	install -D -m 644 -t "$(ROOT)/share/man/man5" man/jitlog.5
	install -d "$(ROOT)/lib/pkgconfig"
	sed 's|@PREFIX@|$(PREFIX)|; s|@VERSION@|$(VERSION)|; s| @RPATH@|$(JITLOG_RPATH)|' \
		libjitlog/jitlog.pc.in >"$(ROOT)/lib/pkgconfig/jitlog.pc"
