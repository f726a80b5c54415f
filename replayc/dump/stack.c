/* Unwinds threads through compiled code, and finds where the process first faulted. */
#include "replayc/dump/stack.h"

#include <signal.h>
#include <stdlib.h>

#include "replayc/dump/replays.h"
#include "replayc/pack/note.h"

/* Freed code is searched one range at a time, so only near the top of a stack. */
#define FREED_CODE_DEPTH 64

struct walk {
	struct dump *dump;
	struct stack stack;
	bool ends_at_compiled_code, has_met_compiled_code;
};

static const struct code_range *code_of_frame(const struct walk *walk, uint64_t site)
{
	if (walk->stack.count < FREED_CODE_DEPTH && !core_module_at(walk->dump->core, site))
		return code_at(walk->dump, site);
	return live_code_at(walk->dump, site);
}

static enum core_step classify(void *context, uint64_t site)
{
	struct walk *walk = context;
	const struct code_range *code = code_of_frame(walk, site);
	if (!code)
		return CORE_STEP_UNKNOWN;
	switch (unwind_method(walk->dump, walk->dump->compilations[code->compilation].anchor)) {
	case JITLOG_UNWIND_FRAME_POINTER:
		return CORE_STEP_FRAME_POINTER;
	case JITLOG_UNWIND_LEAF:
		return CORE_STEP_LEAF;
	default:
		return CORE_STEP_UNKNOWN;
	}
}

static bool find_rule(void *context, uint64_t site, struct core_frame_rule *rule)
{
	struct walk *walk = context;
	const struct code_range *code = code_of_frame(walk, site);
	const struct transcript *map =
		code ? trusted_map(walk->dump, &walk->dump->compilations[code->compilation]) : NULL;
	const struct mark *mark = map ? mark_at(&map->rules, offset_in_code(code, site)) : NULL;
	if (mark)
		*rule = (struct core_frame_rule){ mark->rule.base_register, mark->rule.base_offset,
						  mark->rule.return_address_offset,
						  mark->rule.frame_pointer_offset };
	return mark;
}

/* A handler that took no siginfo leaves no number, and is taken for a fault's if it ended badly. */
static bool is_fault(const struct walk *walk, int signal)
{
	if (!signal)
		return core_info(walk->dump->core)->signal.number != 0;
	return signal == SIGSEGV || signal == SIGBUS || signal == SIGILL || signal == SIGFPE ||
	       signal == SIGTRAP || signal == SIGABRT;
}

static bool add_frame(void *context, const struct core_frame *found)
{
	struct walk *walk = context;
	struct stack *stack = &walk->stack;
	if (stack->count == MAX_FRAMES) {
		stack->lost = format_string("it has more than %u frames", MAX_FRAMES);
		return false;
	}
	if (stack->count && !walk->has_met_compiled_code && found->interrupted &&
	    is_fault(walk, found->signal.number)) {
		stack->first_fault = stack->count;
		stack->signal = found->signal;
	}
	struct frame frame = {
		.pc = found->registers.pc,
		.sp = found->registers.sp,
		.code = code_of_frame(walk, found->lookup_pc),
		.interrupted = found->interrupted,
		.guessed = found->guessed,
		.trampoline = found->trampoline,
		.signal = found->interrupted ? found->signal.number : 0,
	};
	if (frame.code && walk->dump->options->locals)
		frame.registers = copy_bytes(&found->registers, sizeof(found->registers));
	*APPEND(stack->frames, stack->count) = frame;
	walk->has_met_compiled_code |= frame.code != NULL;
	return !(frame.code && walk->ends_at_compiled_code);
}

static struct stack unwind(struct dump *dump, const struct core_thread *thread, bool whole)
{
	index_compilations(dump);
	struct walk walk = { dump, { .signal = thread->signal }, .ends_at_compiled_code = !whole };
	const struct core_unwind_options options = { classify, &walk, find_rule };
	struct core_error error = { 0 };
	bool ended = dump->pack ? unwind_pack(dump, add_frame, &walk, &error)
				: core_unwind(dump->core, thread, whole ? &options : NULL,
					      add_frame, &walk, &error);
	if (!ended && !walk.stack.lost)
		walk.stack.lost = copy_string(error.message);
	return walk.stack;
}

struct stack unwind_thread(struct dump *dump, const struct core_thread *thread)
{
	return unwind(dump, thread, true);
}

void free_stack(struct stack *stack)
{
	for (size_t i = 0; i < stack->count; i++)
		free(stack->frames[i].registers);
	free(stack->frames);
	free(stack->lost);
}

static const struct compilation *in_progress_on(const struct dump *dump, int tid)
{
	for (size_t i = dump->count; i-- > 0;)
		if (dump->compilations[i].state == JITLOG_IN_PROGRESS &&
		    dump->compilations[i].tid == tid)
			return &dump->compilations[i];
	return NULL;
}

struct fault find_fault(struct dump *dump)
{
	struct fault fault = { .thread = core_thread(dump->core, 0) };
	if (!fault.thread)
		return fault;
	/* Only the way out of compiled code takes a plug-in. */
	struct stack stack = unwind(dump, fault.thread, false);
	fault.signal = stack.signal;
	fault.handled = stack.first_fault > 0;
	fault.pc = stack.count ? stack.frames[stack.first_fault].pc : fault.thread->registers.pc;
	fault.in_progress = in_progress_on(dump, fault.thread->tid);
	for (size_t i = stack.first_fault; i < stack.count && !fault.running; i++) {
		const struct code_range *code = stack.frames[i].code;
		if (code) {
			fault.running = &dump->compilations[code->compilation];
			fault.offset = offset_in_code(code, frame_site(&stack.frames[i]));
			fault.depth = i - stack.first_fault;
		}
	}
	free_stack(&stack);
	return fault;
}
