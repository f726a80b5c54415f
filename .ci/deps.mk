# "make deps" installs the Debian packages that the goals beside it need.

OTHER_GOALS := $(or $(filter-out deps,$(MAKECMDGOALS)),all)
NEEDED_PACKAGES := $(sort $(PACKAGES_tools) \
	$(if $(filter-out tools install-tools dist clean,$(OTHER_GOALS)),$(PACKAGES_runtime)) \
	$(foreach goal,demo test lint bench deb,$(if $(filter $(goal),$(OTHER_GOALS)),$(PACKAGES_$(goal)))))

# Make runs goals side by side, and has looked for the JDK already. So the packages go in while
# the makefiles are read, and remaking an included file makes it read them again.
ifneq ($(filter deps,$(MAKECMDGOALS)),)
ifndef MAKE_RESTARTS
include $(BUILD)/deps.mk
$(BUILD)/deps.mk: deps
	@mkdir -p $(@D) && touch $@
endif
endif

.PHONY: deps
deps:
	@.ci/install-packages $(NEEDED_PACKAGES)
