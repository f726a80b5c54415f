# "make lint" checks every source file, script and manual page; "make lint-files FILES=..." some.
# LINT_FLAGS_folder adds flags for a folder's C files and for those one level below it.

SOURCE_FOLDERS := libjitlog libcore replayc vmstub testdata man .ci
ALL_LINTED = $(shell find $(SOURCE_FOLDERS) -type f \( -name '*.[ch1357]' -o -name '*.cc' \
	-o -name '*.cpp' -o -name '*.sh' -o -name '*.bash' -o -name '*.bats' -o -perm -u+x \))

parent = $(patsubst %/,%,$(dir $(1)))
lint_flags = $(BASE_FLAGS) $(or $(LINT_FLAGS_$(1)),$(LINT_FLAGS_$(call parent,$(1))), \
	$(LINT_FLAGS_$(call parent,$(call parent,$(1)))))
CHECK_FORMAT = clang-format --dry-run --Werror $<
LINTED = mkdir -p $(@D) && touch $@

.PHONY: lint lint-files
lint: $(if $(filter lint,$(MAKECMDGOALS)),$(ALL_LINTED:%=$(BUILD)/lint/%.ok))
lint-files: $(FILES:%=$(BUILD)/lint/%.ok)

$(BUILD)/lint/%.c.ok: %.c .clang-format .clang-tidy | $(GENERATED)
	@echo "  LINT  $<"
	@mkdir -p $(@D) && $(CHECK_FORMAT)
	@gcc $(call lint_flags,$<) -Werror -fsyntax-only -MMD -MP -MT $@ -MF $(@:.ok=.d) $<
	@clang $(call lint_flags,$<) -Werror -fsyntax-only $<
	@clang-tidy --quiet $< -- $(call lint_flags,$<) -fno-caret-diagnostics \
		-Xclang -analyzer-config -Xclang max-nodes=20000
	@$(LINTED)

define lint_cxx
$$(BUILD)/lint/%.$(1).ok: %.$(1) .clang-format .clang-tidy | $$(GENERATED)
	@echo "  LINT  $$<"
	@$$(CHECK_FORMAT)
	@clang-tidy --quiet $$< -- $$(filter -I% -D%,$$(call lint_flags,$$<)) -fno-caret-diagnostics
	@$$(LINTED)
endef
$(foreach suffix,cc cpp,$(eval $(call lint_cxx,$(suffix))))

$(BUILD)/lint/%.h.ok: %.h .clang-format
	@$(CHECK_FORMAT) && $(LINTED)

# Whether another page is installed depends on the machine.
$(BUILD)/lint/man/%.ok: man/%
	@echo "  LINT  $<"
	@! mandoc -Tlint $< 2>&1 | grep -v -e 'referenced manual not found' -e 'outdated mandoc.db'
	@$(LINTED)

$(BUILD)/lint/%.ok: %
	@echo "  LINT  $<"
	@shellcheck --external-sources $< && $(LINTED)
