/* The services that compiled code asks of the runtime: see HELPERS in abi.h. */
#include <math.h>

#include "vmstub/adaptive/events.h"
#include "vmstub/classfile/opcodes.h"
#include "vmstub/compiled/stubs.h"
#include "vmstub/debug/hooks.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/monitor.h"
#include "vmstub/runtime/resolve.h"
#include "vmstub/trace/hooks.h"

/* The bytecode that a helper was called for. */
struct origin {
	struct stop stop;
	const struct site_frame *frame;
	struct method *method;
	const uint8_t *bytecode;
};

static struct origin find_origin(struct link *link, const uint64_t *registers)
{
	struct origin origin;

	if (!find_stop(link, registers, &origin.stop))
		__builtin_trap();
	origin.frame = frame_at_stop(&origin.stop, 0);
	origin.method = method_of_frame(&origin.stop, origin.frame);
	origin.bytecode = origin.method->bytecode + origin.frame->bci;
	return origin;
}

static void *resolve_field_access(struct thread *thread, struct class *holder, uint8_t opcode,
				  uint16_t index)
{
	struct field *field = resolve_field(thread, holder, index);

	if (!field || !(field->access & ACC_STATIC))
		return field ? (void *)(uintptr_t)field->offset : NULL;
	if (!initialize_class(thread, field->holder))
		return NULL;
	trace_access(thread, field->holder->mirror, opcode == OP_PUTSTATIC);
	return field->address;
}

static struct method *resolve_call(struct thread *thread, struct class *holder, uint8_t opcode,
				   uint16_t index, const struct object *receiver)
{
	struct method *method = resolve_method(thread, holder, index);

	if (!method || (opcode == OP_INVOKESTATIC && !initialize_class(thread, method->holder)))
		return NULL;
	if (opcode == OP_INVOKEVIRTUAL || opcode == OP_INVOKEINTERFACE)
		return select_method(thread, receiver->class, method);
	return method;
}

static void *resolve_class_use(struct thread *thread, struct class *holder, uint8_t opcode,
			       uint16_t index)
{
	struct class *class = resolve_class(thread, holder, index);

	if (class && opcode == OP_NEW)
		return initialize_class(thread, class) ? new_instance(thread, class) : NULL;
	return class && opcode == OP_ANEWARRAY ? array_class_of(thread, class) : class;
}

/*
 * Returns what a bytecode needs from its constant: for ldc and new, the object; for a field, its
 * offset or address; for a call, the method to run; otherwise the class, or the array's class.
 */
static void *resolve_at_site(struct thread *thread, struct origin origin,
			     const struct object *object)
{
	struct class *holder = origin.method->holder;
	uint8_t opcode = origin.bytecode[0];
	uint16_t index = opcode == OP_LDC ? origin.bytecode[1] : operand_u16(origin.bytecode + 1);

	if ((opcode == OP_CHECKCAST || opcode == OP_INSTANCEOF) && !object)
		return NULL;
	if (opcode <= OP_LDC2_W)
		return resolve_object(thread, holder, index);
	if (opcode <= OP_PUTFIELD)
		return resolve_field_access(thread, holder, opcode, index);
	if (opcode <= OP_INVOKEDYNAMIC)
		return resolve_call(thread, holder, opcode, index, object);
	return resolve_class_use(thread, holder, opcode, index);
}

static struct array *new_multiarray_at_site(struct thread *thread, struct origin origin)
{
	struct class *class =
		resolve_class(thread, origin.method->holder, operand_u16(origin.bytecode + 1));
	unsigned dimensions = origin.bytecode[3];
	unsigned first = origin.method->max_locals + origin.frame->stack_size - dimensions;
	union slot lengths[UINT8_MAX];

	for (unsigned i = 0; i < dimensions; i++)
		lengths[i] = slot_at_stop(&origin.stop, origin.frame, first + i);
	return class ? new_multi_array(thread, class, (int)dimensions, lengths) : NULL;
}

enum {
	SAVED_RAX = 0,
	SAVED_R11 = 11
};

static bool pass_barrier(struct thread *thread, struct object *object, unsigned access)
{
	return (access & ACCESS_IS_EARLY ? trace_hoisted_access : trace_access_slowly)(
		thread, object ? object : &off_heap.header, access & ACCESS_WRITES);
}

/* For a yield point or a barrier, the result is not NULL if a trace wants the frame left. */
static void *run_helper(struct thread *thread, struct link *link, const uint64_t *registers)
{
	void *first = (void *)(uintptr_t)registers[SAVED_R11];
	uint64_t second = thread->head.helper_arguments[0];

	switch (registers[SAVED_RAX]) {
	case HELPER_YIELD:
		return thread_yield_point(thread) ? thread : NULL;
	case HELPER_BARRIER:
		return pass_barrier(thread, first, second) ? thread : NULL;
	case HELPER_THROW:
		thread->head.exception = first;
		if (debug_is_enabled && find_origin(link, registers).bytecode[0] == OP_ATHROW)
			debug_code_threw(thread);
		break;
	case HELPER_RETURNED:
		return first;
	case HELPER_NEW:
		return new_instance(thread, first);
	case HELPER_NEW_ARRAY:
		return new_array(thread, first, (int32_t)second);
	case HELPER_NEW_MULTIARRAY:
		return new_multiarray_at_site(thread, find_origin(link, registers));
	case HELPER_INITIALIZE:
		initialize_class(thread, first);
		break;
	case HELPER_RESOLVE:
		return resolve_at_site(thread, find_origin(link, registers), first);
	case HELPER_INTERFACE_TARGET:
		return select_interface_method(thread, first, (struct method *)(uintptr_t)second);
	case HELPER_LOCK:
		monitor_enter(thread, first);
		break;
	default:
		monitor_exit(thread, first);
	}
	return NULL;
}

/* These neither throw nor look at the stack. */
static uint64_t run_leaf_helper(struct thread *thread, enum helper helper, union slot first,
				union slot second)
{
	union slot result = { 0 };

	if (helper == HELPER_TICK)
		trace_inlined_tick(thread);
	else if (helper == HELPER_FLOAT_REMAINDER)
		result.f = fmodf(first.f, second.f);
	else if (helper == HELPER_DOUBLE_REMAINDER)
		result.d = fmod(first.d, second.d);
	else
		result.i = is_subtype(first.ref->class, (struct class *)(uintptr_t)second.bits);
	return result.bits;
}

static bool makes_instance(const struct stop *stop, enum helper helper)
{
	const struct site_frame *frame = frame_at_stop(stop, 0);

	return (helper == HELPER_NEW || helper == HELPER_RESOLVE) &&
	       method_of_frame(stop, frame)->bytecode[frame->bci] == OP_NEW;
}

/* The interpreter repeats the bytecode, unless it is a call or enters a monitor. */
static bool leaves_after(struct thread *thread, struct stop *stop, enum helper helper,
			 const uint64_t *registers)
{
	if (failed(thread) || helper == HELPER_INTERFACE_TARGET || helper == HELPER_UNLOCK)
		return false;
	if (helper == HELPER_YIELD && adaptive_forces_transition(thread))
		return true;
	if (helper == HELPER_YIELD && !(stop->site->flags & SITE_ENTRY) &&
	    adaptive_loop_is_outdated(stop->code))
		return true;
	if (!is_stale(thread, stop))
		return false;
	/* A trace tells references apart by the order in which they are made. */
	if (is_traced(thread) && makes_instance(stop, helper))
		return false;
	if (helper == HELPER_LOCK)
		stop->entered = (struct object *)(uintptr_t)registers[SAVED_R11];
	if (helper == HELPER_RETURNED)
		stop->result = &registers[SAVED_R11];
	return true;
}

struct outcome on_helper(struct thread *thread, struct link *link, const uint64_t *registers)
{
	struct compiled_exit exit;
	struct stop stop;

	if (registers[SAVED_RAX] >= HELPER_IS_SUBTYPE) {
		union slot first = { registers[SAVED_R11] },
			   second = { thread->head.helper_arguments[0] };

		return (struct outcome){
			run_leaf_helper(thread, registers[SAVED_RAX], first, second), link
		};
	}
	enum helper helper = registers[SAVED_RAX];

	begin_exit(thread, &exit, link, registers);
	if (helper == HELPER_RESOLVE && find_stop(link, registers, &stop) &&
	    adaptive_resolved_slowly(stop.code))
		return leave_runtime(thread, &exit, deoptimize(thread, &exit, &stop));
	uint64_t result = (uintptr_t)run_helper(thread, link, registers);

	bool is_disturbed =
		(helper == HELPER_YIELD || helper == HELPER_BARRIER) && result && !failed(thread);

	find_stale_frame(thread, link);
	if ((is_disturbed || helper == HELPER_YIELD ||
	     thread->head.stale_frame == (uintptr_t)link->caller) &&
	    find_stop(link, registers, &stop) &&
	    (is_disturbed || leaves_after(thread, &stop, helper, registers)))
		result = deoptimize(thread, &exit, &stop);
	return leave_runtime(thread, &exit, result);
}
