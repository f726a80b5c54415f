/* Turns what the interpreter does, and the exceptions of every tier, into events. */
#include "vmstub/classfile/descriptor.h"
#include "vmstub/classfile/opcodes.h"
#include "vmstub/debug/events.h"
#include "vmstub/debug/frames.h"
#include "vmstub/debug/hooks.h"
#include "vmstub/debug/step.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/resolve.h"

static bool is_jump(uint8_t opcode)
{
	return (opcode >= OP_IFEQ && opcode <= OP_LOOKUPSWITCH) || opcode >= OP_IFNULL;
}

static bool is_traced(const struct debuggee *debuggee, const struct method *method)
{
	return debuggee->traces_calls && !method->holder->host;
}

/* A first look, without the lock. */
static bool may_be_breakpoint(const struct frame *frame)
{
	if (!frame->method->breakpoint_count)
		return false;
	for_each_request(request)
	{
		if (request->kind == EVENT_BREAKPOINT &&
		    request->subject->location.bci == frame->bci)
			return true;
	}
	return false;
}

static void report_arrival(struct debuggee *debuggee, const struct frame *frame)
{
	struct location here = { frame->method, frame->bci };
	const struct request *step = follow_step(debuggee, frame);
	struct event events[3];
	int count = 0;

	if (frame->bci == 0 && !debuggee->has_jumped && is_traced(debuggee, frame->method))
		events[count++] = (struct event){ EVENT_METHOD_ENTRY, .location = here };
	if (step)
		events[count++] = (struct event){ EVENT_STEP, here, .step = step };
	if (may_be_breakpoint(frame))
		events[count++] = (struct event){ EVENT_BREAKPOINT, .location = here };
	if (count)
		report_events(debuggee->thread, events, count);
}

static void report_return(struct debuggee *debuggee, const struct frame *frame, union slot result)
{
	struct location here = { frame->method, frame->bci };
	struct event events[] = { { EVENT_METHOD_EXIT, .location = here },
				  { EVENT_METHOD_RESULT, here, .value = result } };

	if (is_traced(debuggee, frame->method))
		report_events(debuggee->thread, events, 2);
}

/*
 * The instruction has not run yet. If it is going to throw, it is no access. Resolving and
 * initialising are its own first steps, so the program sees nothing that it would not have.
 */
static void report_access(struct thread *thread, const struct frame *frame, const uint8_t *pc)
{
	bool is_put = *pc == OP_PUTSTATIC || *pc == OP_PUTFIELD, is_static = *pc <= OP_PUTSTATIC;
	struct event event = { is_put ? EVENT_FIELD_MODIFICATION : EVENT_FIELD_ACCESS,
			       .location = { frame->method, frame->bci } };
	struct field *field = resolve_field(thread, frame->method->holder, operand_u16(pc + 1));

	if (!field || is_static != !!(field->access & ACC_STATIC) ||
	    (is_static && !initialize_class(thread, field->holder)) || !field->watches)
		return;
	const union slot *top = frame->stack + frame->stack_size;

	event.field = field;
	if (is_put) {
		top -= type_slots(*field->descriptor);
		event.value = *top;
	}
	event.object = is_static ? NULL : top[-1].ref;
	if (is_static || event.object)
		report_events(thread, &event, 1);
}

void debug_instruction(struct thread *thread, struct frame *frame)
{
	struct debuggee *debuggee = thread->debuggee;
	const uint8_t *pc = frame->method->bytecode + frame->bci;

	if (!debuggee)
		return;
	report_arrival(debuggee, frame);
	debuggee->has_jumped = is_jump(*pc);
	if (*pc >= OP_GETSTATIC && *pc <= OP_PUTFIELD) {
		report_access(thread, frame, pc);
	} else if (*pc >= OP_IRETURN && *pc <= OP_RETURN) {
		report_return(debuggee, frame,
			      frame->stack[frame->stack_size - frame->method->result_slots]);
		step_leaves_frame(debuggee, frame);
	}
}

void debug_native_entered(struct thread *thread)
{
	struct method *method = thread->head.top->method;

	if (is_traced(thread->debuggee, method))
		report_events(thread,
			      &(struct event){ EVENT_METHOD_ENTRY, .location = { method, 0 } }, 1);
}

void debug_native_returns(struct thread *thread, union slot result)
{
	if (!failed(thread))
		report_return(thread->debuggee, thread->head.top, result);
}

/* Goes by the name of a type that is not resolved: to load it now would show to the program. */
static bool would_catch(const struct method *method, uint16_t catch_type, struct class *thrown)
{
	if (!catch_type)
		return true;
	const struct constant *type = &method->holder->constants[catch_type];
	struct class *class = __atomic_load_n(&type->resolved, __ATOMIC_ACQUIRE);

	if (class)
		return is_subtype(thrown, class);
	while (thrown && thrown->name != type->class_name)
		thrown = thrown->super;
	return thrown != NULL;
}

static bool try_frame(struct method *method, uint32_t bci, void *context)
{
	struct event *event = context;

	for (int i = 0; method->bytecode && i < method->handler_count; i++) {
		const struct handler *handler = &method->handlers[i];

		if (bci >= handler->start && bci < handler->end &&
		    would_catch(method, handler->catch_type, event->object->class)) {
			event->catcher = (struct location){ method, handler->target };
			return false;
		}
	}
	return true;
}

static void report_exception(struct debuggee *debuggee, struct object *exception)
{
	struct thread *thread = debuggee->thread;
	struct event event = { EVENT_EXCEPTION, top_location(thread), .object = exception };

	/* Below compiled code there may be a native, or nothing. The next Java frame reports it. */
	if (!event.location.method || !event.location.method->bytecode)
		return;
	walk_stack(thread, try_frame, &event);
	report_events(thread, &event, 1);
	debuggee->reported_exception = exception;
}

void debug_exception_arrived(struct thread *thread)
{
	struct debuggee *debuggee = thread->debuggee;

	if (!debuggee)
		return;
	if (debuggee->reported_exception != thread->head.exception && is_requested(EVENT_EXCEPTION))
		report_exception(debuggee, thread->head.exception);
}

void debug_code_threw(struct thread *thread)
{
	if (!thread->debuggee)
		return;
	thread->debuggee->reported_exception = NULL;
	debug_exception_arrived(thread);
}

void debug_frame_unwound(struct thread *thread, const struct frame *frame)
{
	if (thread->debuggee)
		step_leaves_frame(thread->debuggee, frame);
}
