/*
 * Turns a compiled frame into interpreter frames, one for each inlined call, and runs them. They
 * lie on top of the compiled frame, which stack walks skip and which is dropped when they end.
 */
#include <string.h>

#include "vmstub/adaptive/events.h"
#include "vmstub/classfile/opcodes.h"
#include "vmstub/compiled/stubs.h"

static void fill_frame(struct frame *frame, const struct stop *stop, const struct site_frame *from)
{
	unsigned locals = frame->method->max_locals;

	frame->bci = from->bci;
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

/* Links frame in, and runs the calls that were inlined into it, if there are any. */
static void finish_callees(struct thread *thread, const struct stop *stop, unsigned depth,
			   struct frame *frame)
{
	fill_frame(frame, stop, frame_at_stop(stop, depth));
	frame->caller = thread->head.top;
	thread->head.top = frame;
	if (depth == 0)
		return;
	unsigned result_slots = method_of_frame(stop, frame_at_stop(stop, depth - 1))->result_slots;
	union slot result = resume(thread, stop, depth - 1);

	if (failed(thread))
		return;
	if (result_slots)
		frame->stack[frame->stack_size] = result;
	frame->stack_size += result_slots;
	frame->bci += instruction_length(frame->method->bytecode, frame->bci);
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
	exit->link = stop->link->caller;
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
	begin_exit(thread, &exit, link);
	struct method *method = method_of_frame(&stop, frame_at_stop(&stop, 0));

	if (stop.site->trap != TRAP_NONE)
		adaptive_assumption_failed(stop.code, method, stop.site->trap);
	else if (method->handler_count)
		adaptive_handler_missed(stop.code);
	return leave_runtime(thread, &exit, NULL, deoptimize(thread, &exit, &stop));
}
