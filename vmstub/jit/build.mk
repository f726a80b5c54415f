# Links the runtime with the adaptive system.
RUNTIME += $(BUILD)/bin/vmstub
$(BUILD)/bin/vmstub: LIBS = $(VM_LIBS)
$(BUILD)/bin/vmstub: $(VM_OBJECTS) $(BUILD)/obj/vmstub/adaptive/adaptive.o
	@echo "  LINK  $@"
	@$(LINK)
