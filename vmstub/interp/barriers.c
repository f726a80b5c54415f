/* The handlers that come before those of fields and elements in a parallel trace. */
#include "vmstub/classfile/descriptor.h"
#include "vmstub/interp/handler.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/trace/hooks.h"

/* A replay passes every barrier, since it cannot know which the recorded run's code had. */
static inline bool never_changes(const struct field *field)
{
	return tracing.analyses && !tracing.is_replay &&
	       (field->is_assigned_once || (field->is_constant && is_initialized(field->holder)));
}

SLOW_PATH(guard_field)
{
	const struct constant *constant = &constants[operand_u16(pc + 1)];

	save_place(frame, pc, sp);
	const struct field *field = __atomic_load_n(&constant->shortcut, __ATOMIC_ACQUIRE)
					    ? constant->resolved
					    : prepare_field(thread, frame->method->holder, pc);

	if (!field)
		return GO(unwind);
	bool is_put = *pc == OP_PUTSTATIC || *pc == OP_PUTFIELD;
	struct object *object =
		*pc <= OP_PUTSTATIC ? field->holder->mirror
				    : sp[-1 - (is_put ? type_slots(field->descriptor[0]) : 0)].ref;

	if (object && (is_put || !never_changes(field)))
		trace_access(thread, object, is_put);
	return GO(plain_handlers[*pc]);
}

static HANDLER(guard_getfield)
{
	if (UNLIKELY(!constants[operand_u16(pc + 1)].shortcut || !sp[-1].ref ||
		     is_barred(thread, sp[-1].ref, false)))
		return GO(guard_field);
	return GO(op_getfield);
}

static inline struct object *array_at(const uint8_t *pc, const union slot *sp)
{
	return sp[*pc <= OP_SALOAD ? -2 : *pc == OP_LASTORE || *pc == OP_DASTORE ? -4 : -3].ref;
}

SLOW_PATH(await_element)
{
	save_place(frame, pc, sp);
	trace_access_slowly(thread, array_at(pc, sp), *pc >= OP_IASTORE);
	return GO(plain_handlers[*pc]);
}

static HANDLER(guard_element)
{
	struct object *array = array_at(pc, sp);

	if (UNLIKELY(array && is_barred(thread, array, *pc >= OP_IASTORE)))
		return GO(await_element);
	return GO(plain_handlers[*pc]);
}

handler *barrier_for(uint8_t opcode)
{
	if (opcode >= OP_GETSTATIC && opcode <= OP_PUTFIELD)
		return opcode == OP_GETFIELD ? guard_getfield : guard_field;
	bool is_element = (opcode >= OP_IALOAD && opcode <= OP_SALOAD) ||
			  (opcode >= OP_IASTORE && opcode <= OP_SASTORE);

	return is_element ? guard_element : NULL;
}
