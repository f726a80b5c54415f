/*
 * Follows a thread from the start of a step to its end.
 *
 * The frame in which a step starts is interpreted. The calls that it steps over run in any tier,
 * and the interpreter sees the thread again when they return.
 */
#include "vmstub/debug/step.h"

#include "vmstub/debug/events.h"
#include "vmstub/debug/frames.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/heap.h"

/* Lives in the collected heap. Once it has started, only its thread writes to it. */
struct step {
	const struct request *request;
	/* Where it started. The frame is NULL while that is compiled or native. */
	const struct frame *frame;
	int32_t depth, line;
	bool has_left_frame;
	bool is_in_call; /* one that it steps over */
	bool is_hidden;  /* it has stepped into code that is filtered out, or has no lines */
};

static void start_here(struct step *step, const struct thread *thread)
{
	const struct frame *top = thread->head.top;
	struct location location = top_location(thread);

	step->frame = top && top->kind == FRAME_INTERPRETED ? top : NULL;
	step->depth = stack_depth(thread);
	step->line = location.method ? line_number(location.method, location.bci) : -1;
	step->has_left_frame = !location.method;
}

void start_step(struct debuggee *debuggee, const struct request *request)
{
	if (request->kind != EVENT_STEP ||
	    request->subject->object != debuggee->thread->head.java_thread)
		return;
	struct step *step = heap_allocate_scanned(sizeof(*step));

	step->request = request;
	start_here(step, debuggee->thread);
	debuggee->step = step;
}

void end_step(struct debuggee *debuggee, const struct request *request)
{
	if (debuggee->step && debuggee->step->request == request)
		__atomic_store_n(&debuggee->step, NULL, __ATOMIC_RELAXED);
}

bool step_needs_interpreter(const struct debuggee *debuggee)
{
	return debuggee->step && !debuggee->step->is_in_call;
}

static void set_in_call(struct debuggee *debuggee, struct step *step, bool is_in_call)
{
	if (step->is_in_call == is_in_call)
		return;
	enter_agent(debuggee->thread);
	step->is_in_call = is_in_call;
	choose_tier(debuggee);
	leave_agent(debuggee->thread);
}

/* Returns a number above 0 if frame was called from the step's, and below 0 if that has gone. */
static int32_t relative_depth(struct step *step, const struct thread *thread,
			      const struct frame *frame)
{
	if (step->has_left_frame)
		return -1;
	if (step->frame)
		return frame != step->frame;
	int32_t difference = stack_depth(thread) - step->depth;

	if (difference == 0)
		step->frame = frame;
	return difference;
}

/* These stand for java's generated classes of java.lang.invoke, which debuggers step over. */
static bool is_glue(const struct method *method)
{
	return method->holder->host && !method->line_count && !method->holder->interface_count;
}

/* Like java, it stops at the second instruction of a method that it reaches through hidden code. */
static bool ends_in_callee(struct step *step, const struct frame *frame)
{
	const struct method *method = frame->method;
	bool was_hidden = step->is_hidden;

	if (was_hidden && frame->bci != 0)
		return false;
	step->is_hidden = (!method->line_count && step->request->subject->size == STEP_LINE) ||
			  !admits_class(step->request, method->holder);
	return !step->is_hidden && !was_hidden;
}

static bool ends_at(struct step *step, const struct frame *frame, int32_t depth)
{
	const struct filter *kind = step->request->subject;

	if (depth > 0)
		return kind->depth == STEP_INTO && ends_in_callee(step, frame);
	step->is_hidden = false;
	if (depth < 0)
		return !is_glue(frame->method);
	return kind->depth != STEP_OUT && (kind->size == STEP_INSTRUCTION || step->line < 0 ||
					   step->line != line_number(frame->method, frame->bci));
}

const struct request *follow_step(struct debuggee *debuggee, const struct frame *frame)
{
	struct step *step = __atomic_load_n(&debuggee->step, __ATOMIC_RELAXED);

	if (!step)
		return NULL;
	int32_t depth = relative_depth(step, debuggee->thread, frame);

	set_in_call(debuggee, step,
		    depth > 0 && step->frame && step->request->subject->depth != STEP_INTO);
	if (!ends_at(step, frame, depth))
		return NULL;
	start_here(step, debuggee->thread);
	return step->request;
}

void step_leaves_frame(struct debuggee *debuggee, const struct frame *frame)
{
	struct step *step = __atomic_load_n(&debuggee->step, __ATOMIC_RELAXED);

	if (!step || step->frame != frame)
		return;
	step->has_left_frame = true;
	set_in_call(debuggee, step, false);
}
