/*
 * Reads, for a pack, the whole of the metadata that a method's bytecode refers to, cold paths too.
 * It never follows a pointer into the collected heap, which has the program's data.
 */
#include "vmstub/jit/flow.h"
#include "vmstub/jit/inputs.h"

#define KEEP(c, object) ((void)FIXED_BYTES(c, object, sizeof(*(object))))
#define KEEP_STRING(c, member) ((void)FIXED_STRING(c, FIXED(c, member)))

static void keep_class(struct compilation *c, const struct class *class)
{
	(void)FIXED_BYTES(c, class, offsetof(struct class, records));
	KEEP_STRING(c, class->name);
}

static void keep_field(struct compilation *c, const struct field *field)
{
	KEEP(c, field);
	KEEP_STRING(c, field->name);
	keep_class(c, FIXED(c, field->holder));
}

static void keep_method(struct compilation *c, const struct method *method)
{
	KEEP(c, method);
	KEEP_STRING(c, method->name);
	KEEP_STRING(c, method->descriptor);
	keep_class(c, FIXED(c, method->holder));
}

static void keep_constant(struct compilation *c, const struct class *holder, unsigned index)
{
	if (!index || index >= FIXED(c, holder->constant_count))
		return;
	const struct constant *entry = FIXED(c, holder->constants) + index;
	const void *resolved = FIXED(c, entry->resolved);
	unsigned tag = resolved ? FIXED(c, entry->tag) : 0;

	KEEP(c, entry);
	KEEP_STRING(c, entry->class_name);
	KEEP_STRING(c, entry->name);
	KEEP_STRING(c, entry->descriptor);
	if (tag == CONSTANT_CLASS)
		keep_class(c, resolved);
	else if (tag == CONSTANT_FIELD)
		keep_field(c, resolved);
	else if (tag == CONSTANT_METHOD || tag == CONSTANT_INTERFACE_METHOD ||
		 tag == CONSTANT_INVOKE_DYNAMIC)
		keep_method(c, resolved);
}

void keep_objects(struct compilation *c, const struct flow *flow)
{
	const struct class *holder = FIXED(c, flow->method->holder);

	keep_method(c, flow->method);
	for (unsigned i = 0; i < flow->handler_count; i++)
		keep_constant(c, holder, flow->handlers[i].catch_type);
	for (unsigned i = 0; i < flow->instruction_count; i++)
		if (uses_constant(flow->instructions[i].opcode))
			keep_constant(c, holder, flow->instructions[i].operand);
}
