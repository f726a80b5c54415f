# Builds the shims, which record JITs that we cannot edit, and their plug-ins. Neither has
# sanitizers: a shim is preloaded into programs that have none.

SHIM_COMMON := libjitlog/shims/common
SHIM_SOURCES := $(addprefix $(SHIM_COMMON)/,host.c host.h build_id.c build_id.h exports.map) \
	$(wildcard libjitlog/format/*.[ch] libjitlog/record/*.[ch]) $(JITLOG_HEADERS)
SHIM_PLUGIN_SOURCES := $(addprefix $(SHIM_COMMON)/,library.c library.h build_id.c build_id.h) \
	$(JITLOG_HEADERS)
SHIMS :=	# each shim's build.mk adds its shim-NAME.so and its plug-in

# Recipes that compile all prerequisites in one step. FLAGS and LIBS are set per target.
SHIM_CC = mkdir -p $(@D) && $(CC) $(BASE_FLAGS) $(FLAGS) $(CPPFLAGS) -O2 -g -fno-plt $(LDFLAGS) -shared \
	-ffile-prefix-map=$(CURDIR)=. -Wl,--build-id,--no-undefined -o $@ $(filter %.c %.o,$^)
LINK_SHIM = $(SHIM_CC) -DJITLOG_RECORD -fPIC -fvisibility=hidden -flto \
	-Wno-stringop-overread -Wl,-z,now,-z,nodelete,--version-script=$(SHIM_COMMON)/exports.map \
	$(LIBS) $(LIBJITLOG_LIBS) -ldl
LINK_SHIM_PLUGIN = $(SHIM_CC) $(PLUGIN_FLAGS) $(LIBS) -ldl

LINT_FLAGS_$(SHIM_COMMON) := -DJITLOG_RECORD

include $(wildcard libjitlog/shims/*/build.mk)

RUNTIME += $(SHIMS)
INSTALL_RUNTIME += install-shims

.PHONY: shims install-shims
shims: $(SHIMS)
install-shims: $(SHIMS)
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/lib/replayc" $(SHIMS)
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/share/man/man7" man/replayc-pcre2.7 \
		man/replayc-postgresql.7
