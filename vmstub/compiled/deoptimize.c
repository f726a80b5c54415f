/*
 * Turns a compiled frame into interpreter frames, one for each inlined call, and runs them. They
 * lie on top of the compiled frame, which stack walks skip and which is dropped when they end.
 */
#include <string.h>

#include "vmstub/adaptive/events.h"
#include "vmstub/classfile/descriptor.h"
#include "vmstub/classfile/opcodes.h"
#include "vmstub/compiled/stubs.h"
#include "vmstub/runtime/monitor.h"
#include "vmstub/trace/hooks.h"

static void fill_frame(struct frame *frame, const struct stop *stop, const struct site_frame *from)
{
	unsigned locals = frame->method->max_locals;

	frame->bci = from->bci;
	frame->lacks_dead_locals = !adaptive_debugs;
	frame->stack_size = from->stack_size;
	for (unsigned i = 0; i < from->value_count; i++) {
		const struct site_value *value = &stop->code->sites.values[from->first_value + i];
		union slot slot = value_at_stop(stop, value->location);

		if (value->slot == SLOT_LOCKED)
			frame->locked = slot.ref;
		else if (value->slot < locals)
			frame->locals[value->slot] = slot;
		else
			frame->stack[value->slot - locals] = slot;
	}
}

static union slot resume(struct thread *thread, const struct stop *stop, unsigned depth);

/* Takes frame past its call, which has returned. */
static void complete_call(struct frame *frame, union slot result)
{
	const uint8_t *call = frame->method->bytecode + frame->bci;
	const char *descriptor = frame->method->holder->constants[operand_u16(call + 1)].descriptor;

	frame->stack[frame->stack_size] = result;
	frame->stack_size += type_slots(*return_type_of(descriptor));
	frame->bci += instruction_length(frame->method->bytecode, frame->bci);
}

/* A synchronized method may have been left at its entry, before it had its lock. */
static void take_missing_lock(struct thread *thread, struct frame *frame)
{
	const struct method *method = frame->method;

	if (!(method->access & ACC_SYNCHRONIZED) || frame->locked || frame->bci != 0)
		return;
	struct object *object =
		method->access & ACC_STATIC ? method->holder->mirror : frame->locals[0].ref;

	if (monitor_enter(thread, object))
		frame->locked = object;
}

/* The monitor is that of a monitorenter, or else that of a synchronized method. */
static void complete_entering(struct frame *frame, struct object *monitor)
{
	if (frame->bci == 0) {
		frame->locked = monitor;
		return;
	}
	frame->stack_size--;
	frame->bci++;
}

/* Links frame in, and runs the calls that were inlined into it, if there are any. */
static void finish_callees(struct thread *thread, const struct stop *stop, unsigned depth,
			   struct frame *frame)
{
	union slot result = { stop->result ? *stop->result : 0 };

	fill_frame(frame, stop, frame_at_stop(stop, depth));
	apply_local_writes(thread, stop, depth, frame->locals);
	frame->caller = thread->head.top;
	thread->head.top = frame;
	if (depth > 0)
		result = resume(thread, stop, depth - 1);
	if (failed(thread))
		return;
	if (depth > 0 || stop->result)
		complete_call(frame, result);
	else if (stop->entered)
		complete_entering(frame, stop->entered);
	else
		take_missing_lock(thread, frame);
}

static union slot resume(struct thread *thread, const struct stop *stop, unsigned depth)
{
	struct method *method = method_of_frame(stop, frame_at_stop(stop, depth));
	union slot slots[method->max_locals + method->max_stack + 1];
	struct frame frame = { .method = method,
			       .locals = slots,
			       .stack = slots + method->max_locals,
			       .kind = FRAME_INTERPRETED };

	memset(slots, 0, sizeof(slots));
	finish_callees(thread, stop, depth, &frame);
	return interpret_resume(thread, &frame);
}

/* The loop's own frame is refilled, so that entering and leaving a loop cannot grow the stack. */
static void hand_back(struct thread *thread, const struct stop *stop)
{
	struct link *stub_frame = stop->link->caller->caller;
	struct loop_entry *loop = *(struct loop_entry **)((char *)stub_frame + LOOP_ENTRY_SLOT);
	struct frame *top = thread->head.top, *caller = loop->frame->caller;

	finish_callees(thread, stop, stop->site->frame_count - 1U, loop->frame);
	thread->head.top = top;
	loop->frame->caller = caller;
	loop->is_handed_back = true;
}

uint64_t deoptimize(struct thread *thread, struct compiled_exit *exit, const struct stop *stop)
{
	trace_frame_replaced(thread);
	exit->link = stop->link->caller;
	exit->registers = NULL;
	if (stop->code->entry_bci == METHOD_ENTRY)
		return resume(thread, stop, stop->site->frame_count - 1U).bits;
	hand_back(thread, stop);
	return 0;
}

struct outcome on_trap(struct thread *thread, struct link *link, const uint64_t *registers)
{
	struct compiled_exit exit;
	struct stop stop;

	if (!find_stop(link, registers, &stop))
		__builtin_trap();
	begin_exit(thread, &exit, link, registers);
	struct method *method = method_of_frame(&stop, frame_at_stop(&stop, 0));

	if (stop.site->trap != TRAP_NONE)
		adaptive_assumption_failed(stop.code, method, stop.site->trap);
	else if (method->handler_count)
		adaptive_handler_missed(stop.code);
	return leave_runtime(thread, &exit, deoptimize(thread, &exit, &stop));
}
