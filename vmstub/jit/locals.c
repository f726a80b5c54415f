/* Gives a method's locals their names and types. */
#include <string.h>

#include "vmstub/jit/flow.h"
#include "vmstub/jit/passes.h"

static const struct java_type {
	const char *name;
	char letter;
	uint8_t shown_as, size;
} java_types[] = {
	{ "boolean", 'Z', JITLOG_BOOLEAN, 4 }, { "byte", 'B', JITLOG_SIGNED, 4 },
	{ "char", 'C', JITLOG_UNSIGNED, 4 },   { "short", 'S', JITLOG_SIGNED, 4 },
	{ "int", 'I', JITLOG_SIGNED, 4 },      { "long", 'J', JITLOG_SIGNED, 8 },
	{ "float", 'F', JITLOG_FLOAT, 4 },     { "double", 'D', JITLOG_DOUBLE, 8 },
	{ NULL, 'L', JITLOG_ADDRESS, 8 },
};

static const struct java_type *java_type(char letter)
{
	const struct java_type *type = java_types;

	while (type->name && type->letter != letter)
		type++;
	return type;
}

const char *type_name(struct compilation *c, const char *descriptor)
{
	size_t dimensions = strspn(descriptor, "[");
	const char *element = descriptor + dimensions, *name = java_type(*element)->name;

	if (*element == 'L')
		name = format_text(c, "%.*s", (int)strcspn(element + 1, ";"), element + 1);
	while (name && dimensions--)
		name = format_text(c, "%s[]", name);
	return name && *name ? name : NULL;
}

/* Returns the descriptor of what the caller passed in a slot, or NULL. */
static const char *argument_in(struct compilation *c, const struct method *method, unsigned slot)
{
	const char *at = FIXED_STRING(c, FIXED(c, method->descriptor));
	unsigned next = FIXED(c, method->access) & ACC_STATIC ? 0 : 1;

	if (slot < next)
		return format_text(c, "L%s;", class_name(c, FIXED(c, method->holder)));
	for (at += *at == '('; *at && *at != ')' && next <= slot; at += *at != '\0') {
		if (next == slot)
			return at;
		next += *at == 'J' || *at == 'D' ? 2 : 1;
		at += strspn(at, "[");
		if (*at == 'L')
			at = strchrnul(at, ';');
	}
	return NULL;
}

/* Without a table of variables, the arguments still have types, and so has what is compiled. */
static const char *guess_descriptor(struct compilation *c, const struct method *method,
				    unsigned slot, enum type type)
{
	static const char *const descriptors[] = { NULL, "I", "J", "F", "D", "L;" };
	const char *argument = argument_in(c, method, slot);

	if (argument && (type == TYPE_VOID || type == type_of_letter(*argument)))
		return argument;
	return descriptors[type];
}

void list_locals(struct compilation *c, const struct method *method, uint32_t bci,
		 const uint8_t *types, local_list *locals, int *local_of)
{
	bool has_receiver = !(FIXED(c, method->access) & ACC_STATIC);

	for (unsigned slot = 0; slot < FIXED(c, method->max_locals); slot++) {
		const struct variable *variable = variable_at(c, method, bci, slot);
		enum type known = types ? types[slot] : TYPE_VOID;
		const char *descriptor = variable ? FIXED_STRING(c, FIXED(c, variable->descriptor))
						  : guess_descriptor(c, method, slot, known);

		local_of[slot] = descriptor ? (int)locals->count : -1;
		if (!descriptor)
			continue;
		const struct java_type *type = java_type(*descriptor);
		const char *name = !slot && has_receiver ? "this" : format_text(c, "L%u", slot);

		APPEND(c, *locals,
		       (struct jitlog_local){
			       .name = variable ? FIXED_STRING(c, FIXED(c, variable->name)) : name,
			       .type_name = type_name(c, descriptor),
			       .type = type->shown_as,
			       .size = type->size });
	}
}

/* The set of the locals that may still be read at bci; empty if that cannot be found out. */
static const uint64_t *live_locals(struct compilation *c, const struct method *method, uint32_t bci)
{
	struct flow flow = { 0 };

	if (analyze_flow(c, method, METHOD_ENTRY, &flow) == BAILOUT_NONE)
		for (unsigned i = 0; i < flow.instruction_count; i++)
			if (flow.instructions[i].bci == bci)
				return live_before(&flow, &flow.instructions[i]);
	return NEW_ARRAY(c, uint64_t, bitset_words(FIXED(c, method->max_locals)));
}

void report_interpreter_locals(struct compilation *c, const struct frame *frame,
			       const struct jitlog_position *position)
{
	const struct method *method = FIXED(c, frame->method);
	unsigned count = FIXED(c, method->max_locals);
	int *local_of = NEW_ARRAY(c, int, count);
	uint32_t bci = FIXED(c, frame->bci);
	const uint64_t *held =
		FIXED(c, frame->lacks_dead_locals) ? live_locals(c, method, bci) : NULL;
	local_list locals = { 0 };

	list_locals(c, method, bci, NULL, &locals, local_of);
	for (unsigned slot = 0; locals.count && slot < count; slot++) {
		if (local_of[slot] < 0 || (held && !bitset_has(held, slot)))
			continue;
		locals.items[local_of[slot]].home = JITLOG_AT_NUMBER;
		locals.items[local_of[slot]].number = (intptr_t)(FIXED(c, frame->locals) + slot);
	}
	JITLOG_LOCALS(c->log, (uintptr_t)frame, position, locals.items, locals.count);
}
