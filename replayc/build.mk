# replayc: the command line, which is also its own worker.

REPLAYC := $(BUILD)/bin/replayc
REPLAYC_SOURCES := replayc/main.c $(wildcard $(addprefix replayc/,$(addsuffix /*.c,base cli \
	commands dump fleet pack render report debug reflection values worker)))
REPLAYC_LIBS := -lcapstone -ljansson -lseccomp -ldl \
	-Wl,--export-dynamic-symbol=replayc_announce_stop,--export-dynamic-symbol=replayc_next_stop

TOOLS += $(REPLAYC)
INSTALL_TOOLS += install-replayc
BENCHMARKS += replayc/bench/commands.sh replayc/bench/large-dumps.sh
PACKAGES_bench += time gdb elfutils util-linux-extra
PACKAGES_tools += libcapstone-dev libjansson-dev libseccomp-dev

$(REPLAYC): LIBS = $(REPLAYC_LIBS) $(LIBCORE_LIBS) $(LIBJITLOG_LIBS)
$(REPLAYC): $(REPLAYC_SOURCES:%.c=$(BUILD)/obj/%.o) $(LIBCORE) $(LIBJITLOG)
	@echo "  LINK  $@"
	@$(LINK)

# The assembler embeds these.
$(BUILD)/obj/replayc/report/page.o: $(wildcard $(addprefix replayc/report/*.,html css js))

include replayc/tests/build.mk

.PHONY: install-replayc
install-replayc: $(REPLAYC)
	install -D -m 755 $(REPLAYC) "$(DESTDIR)$(PREFIX)/bin/replayc"
	install -D -m 644 man/replayc.1 "$(DESTDIR)$(PREFIX)/share/man/man1/replayc.1"
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/share/man/man7" man/replayc-guide.7 man/replayc-fleets.7
	install -D -m 644 replayc/completion/replayc.bash \
		"$(DESTDIR)$(PREFIX)/share/bash-completion/completions/replayc"
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/share/zsh/site-functions" replayc/completion/_replayc
	install -d "$(DESTDIR)$(PREFIX)/lib/replayc"
