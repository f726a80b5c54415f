/* Merges a thread's machine frames with its interpreter's, folds repeats, and names the rest. */
#include "replayc/dump/backtrace.h"

#include <stdlib.h>
#include <string.h>

#include "replayc/dump/locals.h"
#include "replayc/dump/replays.h"
#include "replayc/pack/note.h"
#include "replayc/render/position.h"
#include "replayc/render/process.h"

#define MAX_NATIVE_INLINING 64
#define LONGEST_PERIOD 64
#define FEWEST_REPEATS 3
#define FEWEST_FOLDED 16

/* An interpreter frame further below a native one than this is on another stack. */
#define STACK_GAP (UINT64_C(1) << 20)

/* A machine frame, or an interpreter frame that lives in it. */
struct step {
	const struct frame *frame;
	const struct mark *interpreted;
	size_t runtime; /* the anchor whose interpreter it is */
	bool deoptimised;
};

struct steps {
	struct step *items;
	size_t count;
};

static void ask_interpreters(struct dump *dump, struct backtrace *backtrace)
{
	for (size_t i = 0; i < dump->anchor_count; i++) {
		const struct plugin_facts *plugin = plugin_of(dump, &dump->anchors[i]);
		struct task *task = &backtrace->interpreted[i];
		*task = (struct task){ .thread = backtrace->thread, .wants = frame_wants(dump) };
		if (dump->pack)
			task->transcript = packed_interpreter_frames(dump, i);
		if (dump->pack || !plugin || !plugin->lists_frames ||
		    !run_tasks(dump, &dump->anchors[i], task, 1) ||
		    task->outcome.verdict == VERDICT_MATCH)
			continue;
		char *explanation = explain_outcome(&task->outcome);
		complain_of(dump, "the interpreter frames of thread %d end early: %s",
			    backtrace->thread->tid, explanation);
		free(explanation);
	}
}

static bool lives_in(const struct stack *stack, size_t index, uint64_t address)
{
	const struct frame *frame = &stack->frames[index];
	if (index + 1 == stack->count)
		return true;
	return !frame->trampoline && address < frame[1].sp && address + STACK_GAP >= frame->sp;
}

/* Frames and ranges both go outwards, so next only moves on. */
static bool is_deoptimised(const struct frame *frame, const struct transcript *told, size_t *next)
{
	if (!told || !frame->code)
		return false;
	while (*next < told->stale_count && told->stale[*next].end < frame->sp)
		++*next;
	return *next < told->stale_count && told->stale[*next].start <= frame->sp;
}

static struct steps merge(const struct stack *stack, const struct backtrace *backtrace,
			  size_t runtimes, bool all)
{
	struct steps steps = { 0 };
	size_t taken[MAX_ANCHORS] = { 0 }, passed[MAX_ANCHORS] = { 0 };
	for (size_t i = 0; i < stack->count; i++) {
		struct step own = { .frame = &stack->frames[i] };
		for (size_t runtime = 0; runtime < runtimes; runtime++) {
			const struct transcript *told = backtrace->interpreted[runtime].transcript;
			size_t *next = &taken[runtime];
			while (told && *next < told->frames.count &&
			       lives_in(stack, i, told->frames.items[*next].at))
				*APPEND(steps.items, steps.count) =
					(struct step){ &stack->frames[i],
						       &told->frames.items[(*next)++], runtime,
						       false };
			own.deoptimised |= is_deoptimised(own.frame, told, &passed[runtime]);
		}
		if (all || (own.frame->code && !own.deoptimised))
			*APPEND(steps.items, steps.count) = own;
	}
	return steps;
}

static bool same_step(const struct step *one, const struct step *other)
{
	if (!one->interpreted || !other->interpreted)
		return one->interpreted == other->interpreted &&
		       one->frame->pc == other->frame->pc &&
		       one->deoptimised == other->deoptimised &&
		       one->frame->interrupted == other->frame->interrupted;
	const struct position *left = &one->interpreted->position;
	const struct position *right = &other->interpreted->position;
	return left->depth && right->depth && same_place(left->places, right->places);
}

/* So many steps, which then come so many more times. */
struct cycle {
	size_t period, repeats;
};

static struct cycle find_cycle(const struct step *steps, size_t count)
{
	for (size_t period = 1; period <= LONGEST_PERIOD; period++) {
		size_t same = 0;
		while (period + same < count && same_step(&steps[same], &steps[period + same]))
			same++;
		size_t repeats = same / period;
		if (repeats >= FEWEST_REPEATS && repeats * period >= FEWEST_FOLDED)
			return (struct cycle){ period, repeats };
	}
	return (struct cycle){ 1, 0 };
}

static void add_calls(struct backtrace *backtrace, struct call call, const struct place *places,
		      size_t depth)
{
	static const struct place unknown = { "", "", "", 0, -1 };
	for (size_t i = 0; i < depth || i == 0; i++) {
		const struct call *last =
			backtrace->count ? &backtrace->calls[backtrace->count - 1] : NULL;
		call.number = last ? last->number + last->folded + 1 : 0;
		call.place = depth ? places[i] : unknown;
		call.inlined = i + 1 < depth;
		*APPEND(backtrace->calls, backtrace->count) = call;
		call.signal = 0;
	}
}

static void warn_of_binary(struct dump *dump, const struct core_module *module)
{
	for (size_t i = 0; i < dump->warned_count; i++)
		if (dump->warned[i] == module)
			return;
	*APPEND(dump->warned, dump->warned_count) = module;
	char *problem = binary_problem(dump, module);
	if (problem)
		complain_of(dump, "%s", problem);
	free(problem);
}

static void add_native(struct dump *dump, struct backtrace *backtrace, struct call call,
		       uint64_t site)
{
	struct core_place found[MAX_NATIVE_INLINING];
	struct place places[MAX_NATIVE_INLINING];
	size_t depth = core_places(dump->core, site, found, LENGTH(found));
	for (size_t i = 0; i < depth; i++)
		places[i] = (struct place){ found[i].function ?: "", found[i].file ?: "", "",
					    (int)found[i].line, -1 };
	call.module = core_module_at(dump->core, site);
	if (call.module) {
		call.offset = call.pc - call.module->start;
		warn_of_binary(dump, call.module);
	}
	add_calls(backtrace, call, places, depth);
}

static void add_compiled(struct dump *dump, struct backtrace *backtrace, struct call call,
			 const struct step *step)
{
	const struct frame *frame = step->frame;
	call.kind = step->deoptimised ? CALL_DEOPTIMISED : CALL_COMPILED;
	call.compilation = &dump->compilations[frame->code->compilation];
	call.offset = offset_in_code(frame->code, frame->pc);
	if (step->deoptimised) {
		add_calls(backtrace, call, &(struct place){ "<deoptimised frame>", "", "", 0, -1 },
			  1);
		return;
	}
	const struct transcript *map = trusted_map(dump, call.compilation);
	uint64_t site = offset_in_code(frame->code, frame_site(frame));
	const struct mark *mark = map ? mark_at(&map->map, site) : NULL;
	size_t first = backtrace->count;
	add_calls(backtrace, call, mark ? mark->position.places : NULL,
		  mark ? mark->position.depth : 0);
	if (map && frame->registers)
		read_locals(dump, call.compilation->anchor, mark_at(&map->locals, site), frame,
			    backtrace->calls + first, backtrace->count - first);
	/* A compilation may hold several functions, so its own name comes second to the map's. */
	struct place *outermost = &backtrace->calls[backtrace->count - 1].place;
	if (!*outermost->function)
		outermost->function = kept_name(dump, call.compilation);
}

static void add_interpreted(struct dump *dump, struct backtrace *backtrace, const struct step *step)
{
	const struct mark *told = step->interpreted;
	const struct mark *set =
		mark_at(&backtrace->interpreted[step->runtime].transcript->locals, told->at);
	size_t first = backtrace->count;
	add_calls(backtrace, (struct call){ .kind = CALL_INTERPRETED, .pc = step->frame->pc },
		  told->position.places, told->position.depth);
	if (set && set->at == told->at)
		read_locals(dump, &dump->anchors[step->runtime], set, NULL,
			    backtrace->calls + first, backtrace->count - first);
}

static void add_step(struct dump *dump, struct backtrace *backtrace, const struct step *step)
{
	const struct frame *frame = step->frame;
	const struct call call = {
		.kind = frame->trampoline ? CALL_SIGNAL : CALL_NATIVE,
		.pc = frame->pc,
		.guessed = frame->guessed,
		.signal = frame->signal,
	};
	if (step->interpreted)
		add_interpreted(dump, backtrace, step);
	else if (frame->code)
		add_compiled(dump, backtrace, call, step);
	else
		add_native(dump, backtrace, call, frame_site(frame));
}

static void add_steps(struct dump *dump, struct backtrace *backtrace, const struct stack *stack,
		      const struct steps *steps)
{
	for (size_t i = 0; i < steps->count;) {
		struct cycle cycle = dump->options->all_frames
					     ? (struct cycle){ 1, 0 }
					     : find_cycle(steps->items + i, steps->count - i);
		size_t first = backtrace->count;
		for (size_t end = i + cycle.period; i < end; i++) {
			add_step(dump, backtrace, &steps->items[i]);
			if (steps->items[i].frame < &stack->frames[stack->first_fault])
				backtrace->first_fault = backtrace->count;
		}
		if (cycle.repeats && backtrace->count > first) {
			struct call *last = &backtrace->calls[backtrace->count - 1];
			last->period = backtrace->count - first;
			last->folded = last->period * cycle.repeats;
		}
		i += cycle.period * cycle.repeats;
	}
}

static struct backtrace trace(struct dump *dump, const struct core_thread *thread, bool all)
{
	struct backtrace backtrace = { .thread = thread };
	struct stack stack = unwind_thread(dump, thread);
	ask_interpreters(dump, &backtrace);
	struct steps steps = merge(&stack, &backtrace, dump->anchor_count, all);
	add_steps(dump, &backtrace, &stack, &steps);
	describe_locals(dump, &backtrace);
	backtrace.lost = copy_string(stack.lost);
	free(steps.items);
	free_stack(&stack);
	return backtrace;
}

struct backtrace trace_thread(struct dump *dump, const struct core_thread *thread)
{
	return trace(dump, thread, true);
}

struct backtrace trace_program(struct dump *dump, const struct core_thread *thread)
{
	return trace(dump, thread, false);
}

void free_backtrace(struct backtrace *backtrace)
{
	for (size_t i = 0; i < LENGTH(backtrace->interpreted); i++)
		clear_task(&backtrace->interpreted[i]);
	for (size_t i = 0; i < backtrace->count; i++)
		free_variables(&backtrace->calls[i].variables);
	free(backtrace->calls);
	free(backtrace->lost);
}
