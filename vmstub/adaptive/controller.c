/*
 * Decides what to compile, by the model. Timer samples say where compiled code spends its time. In
 * the interpreter, counts of calls and loop turns stand in for them, as they tell sooner and ensure
 * a profile. With a threshold, counts alone decide and the thread waits, so runs are repeatable.
 */
#include "vmstub/adaptive/model.h"
#include "vmstub/adaptive/records.h"
#include "vmstub/advice/follow.h"
#include "vmstub/compiled/stubs.h"
#include "vmstub/trace/hooks.h"

enum {
	UNTIL_PROFILED = 100,
	COUNTS_PER_REPORT = 1000,
	COUNTS_PER_SAMPLE = 60000,
	UNTIL_ADVICE_IS_OVERDUE = 500000,
};

int32_t first_countdown(void)
{
	if (settings.interprets_only || settings.compile_all)
		return INT32_MAX;
	if (settings.advice)
		return COUNTS_PER_REPORT;
	return settings.threshold ? 0 : UNTIL_PROFILED;
}

static int level_of(const struct method *method)
{
	return method->code ? method->code->level : INTERPRETED;
}

static void log_estimate(const struct method *method, const struct estimate *e, double samples)
{
	int level = level_of(method);

	log_controller(method, "has %.2f samples", samples);
	log_controller(method, "left %s: future time %.3f", level_name(level), e->time_if_left);
	for (int next = level + 1; next <= settings.top_level; next++)
		log_controller(method, "at level %d: cost %.3f, future time %.3f", next,
			       e->costs[next], e->times[next]);
	if (e->level == level)
		log_controller(method, "no action");
	else
		log_controller(method, "scheduled at level %d, priority %.3f", e->level,
			       e->priority);
}

void consider_method(struct method *method)
{
	struct method_record *record = record_of(method);
	int level = level_of(method);

	if (record->queued || record->has_failed || level >= settings.top_level)
		return;
	struct estimate e = estimate_future(&measured_dna, level, settings.top_level,
					    record->samples, method->bytecode_size);

	log_estimate(method, &e, record->samples);
	if (e.level != level)
		enqueue(&(struct task){ method, e.level, METHOD_ENTRY, e.priority, NULL, 0 });
}

void move_samples(struct method *method, const struct code *code)
{
	struct method_record *record = record_of(method);

	record->samples = (float)rescale_samples(&measured_dna, record->samples, level_of(method),
						 code ? code->level : INTERPRETED);
}

/* Returns whether the method has been profiled for long enough. */
static bool restart_countdown(struct method *method)
{
	bool was_profiled = method->profile != NULL;

	if (settings.interprets_only || settings.compile_all || record_of(method)->has_failed) {
		method->countdown = INT32_MAX;
		return false;
	}
	profile_start(method);
	/* The first call was counted to start the profile. */
	method->countdown =
		settings.threshold ? settings.threshold - 1 - !was_profiled : COUNTS_PER_REPORT;
	return was_profiled || settings.threshold == 1;
}

/* A loop gets code of its own only if it still runs after the method has been compiled. */
static void report_counts(struct method *method, int32_t bci)
{
	struct method_record *record = record_of(method);

	pthread_mutex_lock(&adaptive_lock);
	bool wants_loop = bci != METHOD_ENTRY && method->code && !record->has_failed_at_loop;

	if (!method->code)
		record->samples += (float)COUNTS_PER_REPORT / COUNTS_PER_SAMPLE;
	if (record->queued || record->has_failed) {
		/* What was asked for is on its way, or cannot be had. */
	} else if (wants_loop && !loop_entry_at(method, bci)) {
		log_controller(method, "scheduled for its running loop at %d", bci);
		enqueue(&(struct task){ method, settings.top_level, bci, record->samples, NULL,
					0 });
	} else if (!method->code && settings.threshold) {
		enqueue(&(struct task){ method, settings.top_level, METHOD_ENTRY, 0, NULL, 0 });
	} else if (!method->code) {
		consider_method(method);
	}
	pthread_mutex_unlock(&adaptive_lock);
	if (settings.threshold && !tracing.is_exact)
		await_compilation(method);
}

static void count_under_advice(struct thread *thread, struct method *method)
{
	struct method_record *record = record_of(method);

	method->countdown = COUNTS_PER_REPORT;
	if (++record->reports == UNTIL_ADVICE_IS_OVERDUE / COUNTS_PER_REPORT)
		advice_is_overdue(thread, method);
}

/* Counts are lost in races. So in a trace, a loop is entered at once if it has code. */
static void count_beside_loop_code(struct method *method, int32_t bci)
{
	method->countdown = -1;
	if (++record_of(method)->reports % (settings.threshold ?: COUNTS_PER_REPORT) == 0)
		report_counts(method, bci);
}

static void report(struct thread *thread, struct method *method, int32_t bci)
{
	if (settings.advice)
		count_under_advice(thread, method);
	else if (tracing.is_exact && record_of(method)->loop_entries)
		count_beside_loop_code(method, bci);
	else if (restart_countdown(method))
		report_counts(method, bci);
}

void adaptive_method_is_warm(struct thread *thread, struct method *method)
{
	report(thread, method, METHOD_ENTRY);
}

bool adaptive_loop_is_warm(struct thread *thread, struct frame *frame, union slot *result)
{
	int32_t bci = frame->stack_size ? METHOD_ENTRY : (int32_t)frame->bci;

	report(thread, frame->method, bci);
	if (!tracing.is_exact)
		pthread_mutex_lock(&adaptive_lock);
	const struct code *code = loop_entry_at(frame->method, bci);
	/* While this thread holds an address in it, the code is not freed. */
	const void *start = code ? code->start : NULL;

	if (!tracing.is_exact)
		pthread_mutex_unlock(&adaptive_lock);
	return start && !thread->head.interprets_only &&
	       compiled_enter_loop(thread, frame, start, result);
}
