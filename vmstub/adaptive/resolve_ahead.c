/* Resolves constants before the program does, for compilations that it has not asked for. */
#include <string.h>

#include "vmstub/adaptive/records.h"
#include "vmstub/classfile/opcodes.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/resolve.h"

uint16_t constant_used_at(const uint8_t *instruction)
{
	uint8_t op = instruction[0];

	if (op == OP_LDC)
		return instruction[1];
	bool has_index = op == OP_LDC_W || (op >= OP_GETSTATIC && op <= OP_NEW) ||
			 op == OP_ANEWARRAY || op == OP_CHECKCAST || op == OP_INSTANCEOF ||
			 op == OP_MULTIANEWARRAY;

	return has_index ? operand_u16(instruction + 1) : 0;
}

/* Another loader than the built-in ones would run Java code, which the program could notice. */
static bool is_at_hand(struct class *class, const char *name, bool may_load)
{
	struct loader *loader = class->loader;
	bool is_built_in = loader == boot_loader || loader == application_loader;

	return (may_load && is_built_in) || name == class->name ||
	       find_loaded_class(loader, name) ||
	       (is_built_in && find_loaded_class(boot_loader, name));
}

void resolve_ahead(struct thread *thread, struct class *class, uint16_t index, bool may_load)
{
	const struct constant *constant = &class->constants[index];
	uint8_t tag = constant->tag;

	if (!index || constant->resolved)
		return;
	if (tag == CONSTANT_STRING && known.string && is_initialized(known.string))
		resolve_object(thread, class, index);
	else if (tag == CONSTANT_INVOKE_DYNAMIC && is_at_hand(class, "", may_load))
		resolve_method(thread, class, index);
	else if (tag == CONSTANT_CLASS && is_at_hand(class, constant->class_name, may_load))
		resolve_class(thread, class, index);
	else if (tag == CONSTANT_FIELD && is_at_hand(class, constant->class_name, may_load))
		resolve_field(thread, class, index);
	else if ((tag == CONSTANT_METHOD || tag == CONSTANT_INTERFACE_METHOD) &&
		 is_at_hand(class, constant->class_name, may_load))
		resolve_method(thread, class, index);
	take_exception(thread);
}
