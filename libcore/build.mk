# libcore. libarchive, libdebuginfod and libunwind are loaded on first use, and so not linked.

LIBCORE := $(BUILD)/lib/libcore.a
LIBCORE_LIBS := -lelf -ldwarf -lz -ldl -pthread
LIBCORE_SOURCES := $(wildcard libcore/*.c)
LIBCORE_OBJECTS := $(LIBCORE_SOURCES:%.c=$(BUILD)/obj/%.o)
OBJCOPY ?= objcopy

TOOLS += $(LIBCORE)
INSTALL_TOOLS += install-libcore
PACKAGES_tools += libelf-dev libdwarf-dev libunwind-dev libarchive-dev libdebuginfod-dev zlib1g-dev

$(LIBCORE_OBJECTS): FLAGS := -fPIC -fvisibility=hidden

# Joined into one object, so that only the public names stay global.
$(LIBCORE): $(LIBCORE_OBJECTS)
	@echo "  AR    $@"
	@$(LD) -r -o $(BUILD)/obj/libcore.o $^
	@$(OBJCOPY) --localize-hidden $(BUILD)/obj/libcore.o
	@mkdir -p $(@D) && rm -f $@ && $(AR) rcsD $@ $(BUILD)/obj/libcore.o

.PHONY: install-libcore
install-libcore: $(LIBCORE)
	install -D -m 644 $(LIBCORE) "$(DESTDIR)$(PREFIX)/lib/libcore.a"
	install -D -m 644 libcore/include/libcore.h "$(DESTDIR)$(PREFIX)/include/libcore.h"
	install -D -m 644 man/libcore.3 "$(DESTDIR)$(PREFIX)/share/man/man3/libcore.3"
	install -d "$(DESTDIR)$(PREFIX)/lib/pkgconfig"
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@VERSION@|$(VERSION)|' libcore/libcore.pc.in \
		>"$(DESTDIR)$(PREFIX)/lib/pkgconfig/libcore.pc"

include libcore/tests/build.mk
