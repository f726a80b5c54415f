/*
 * Decides what to compile. The interpreter profiles a method that is warm, and then it is compiled
 * at level 1, or 0 if it is huge. Timer samples take code to the next level. With a threshold,
 * counts alone decide, and the thread waits for the code, so that runs are repeatable.
 */
#include <time.h>

#include "vmstub/adaptive/events.h"
#include "vmstub/adaptive/records.h"
#include "vmstub/compiled/stubs.h"

enum {
	UNTIL_PROFILED = 100, /* calls and loop turns */
	UNTIL_COMPILED = 1000,
	HUGE_METHOD = 3000, /* bytes of bytecode */
	SAMPLE_NANOSECONDS = 1000000,
	SAMPLES_TO_PROMOTE = 2,
	STALE_AFTER = 200, /* slow resolutions; four times as many for each earlier attempt */
	HANDLER_WEIGHT = 10,
	MOST_DOUBLINGS = 20,
};

int32_t first_countdown(void)
{
	return settings.interprets_only ? INT32_MAX : settings.threshold ? 0 : UNTIL_PROFILED;
}

/* Returns whether the method has been profiled for long enough. */
static bool restart_countdown(struct method *method)
{
	bool was_profiled = method->profile != NULL;

	if (settings.interprets_only || record_of(method)->has_failed) {
		method->countdown = INT32_MAX;
		return false;
	}
	profile_start(method);
	/* The first call was counted to start the profile. */
	method->countdown =
		settings.threshold ? settings.threshold - 1 - !was_profiled : UNTIL_COMPILED;
	return was_profiled || settings.threshold == 1;
}

static void compile(struct method *method, int level, int32_t entry_bci)
{
	request_compilation(method, settings.threshold ? TOP_LEVEL : level, entry_bci);
	if (settings.threshold)
		await_compilation(method);
}

static void compile_method(struct method *method)
{
	int level = method->bytecode_size < HUGE_METHOD, before = record_of(method)->level;

	if (!method->code)
		compile(method, before > level ? before : level, METHOD_ENTRY);
}

void adaptive_method_is_warm(struct thread *thread, struct method *method)
{
	(void)thread;
	if (restart_countdown(method))
		compile_method(method);
}

/* A loop gets code of its own only if it still runs after the method has been compiled. */
bool adaptive_loop_is_warm(struct thread *thread, struct frame *frame, union slot *result)
{
	struct method *method = frame->method;

	if (!restart_countdown(method))
		return false;
	if (method->code && !frame->stack_size)
		compile(method, TOP_LEVEL, (int32_t)frame->bci);
	compile_method(method);
	const struct code *code =
		frame->stack_size ? NULL : loop_entry_at(method, (int32_t)frame->bci);

	return code && compiled_enter_loop(thread, frame, code, result);
}

void adaptive_yielded(struct thread *thread)
{
	const struct frame *top = thread->head.top;

	if (settings.threshold || !top || top->kind != FRAME_COMPILED)
		return;
	struct code *code = code_at(((const struct compiled_exit *)top)->link->return_address);

	if (code && code->level < settings.top_level && ++code->samples >= SAMPLES_TO_PROMOTE)
		request_compilation(code->method, code->level + 1, METHOD_ENTRY);
}

static void *sample(void *unused)
{
	const struct timespec period = { 0, SAMPLE_NANOSECONDS };

	while (clock_nanosleep(CLOCK_MONOTONIC, 0, &period, NULL) >= 0)
		threads_ask_to_yield();
	return unused;
}

bool start_sampler(void)
{
	return start_service("sampler", sample);
}

void adaptive_exception_caught(struct method *method)
{
	if (!(method->traps & TRAP_CATCH))
		__atomic_fetch_or(&method->traps, TRAP_CATCH, __ATOMIC_RELAXED);
}

static void retire(struct code *code)
{
	pthread_mutex_lock(&adaptive_lock);
	retire_code(code);
	pthread_mutex_unlock(&adaptive_lock);
}

void adaptive_assumption_failed(struct code *code, struct method *method, enum trap trap)
{
	/* The next compilation sees a changed hierarchy by itself. */
	if (trap != TRAP_HIERARCHY)
		__atomic_fetch_or(&method->traps, trap, __ATOMIC_RELAXED);
	retire(code);
}

/* Compiling again may not help, so each attempt waits longer than the last. */
static bool count_slow_path(struct code *code, unsigned weight)
{
	unsigned doublings = 2 * record_of(code->method)->retirements;

	code->slow_paths += weight;
	if (!code->is_retired && doublings <= MOST_DOUBLINGS &&
	    code->slow_paths >> doublings >= STALE_AFTER)
		retire(code);
	return code->is_retired;
}

void adaptive_handler_missed(struct code *code)
{
	count_slow_path(code, HANDLER_WEIGHT);
}

bool adaptive_resolved_slowly(struct code *code)
{
	return count_slow_path(code, 1);
}
