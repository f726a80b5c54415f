/*
 * Changes code in a traced run. What runs in which tier must be the same in a replay, so all that
 * depends on timing waits until a Java thread does it, alone, at a yield point that is recorded.
 */
#include <stdlib.h>

#include "vmstub/adaptive/records.h"
#include "vmstub/classfile/arena.h"
#include "vmstub/trace/hooks.h"
#include "vmstub_build_id.h"

/* By the number of its compilation, with NULL for a bailout. A traced run frees no code. */
static struct code **all_code;
static uint32_t compilations;
static struct code *doomed;
static bool has_work;

const char *adaptive_compiler_build(void)
{
#ifdef JITLOG_RECORD
	return VMSTUB_BUILD_ID;
#else
	return VMSTUB_BUILD_ID " without a log";
#endif
}

void number_compilation(struct code *code)
{
	if ((compilations & (compilations - 1)) == 0)
		all_code =
			must_have(reallocarray(all_code, 2 * compilations + 1, sizeof(*all_code)));
	if (code)
		code->number = compilations;
	all_code[compilations++] = code;
}

void announce_deferred_work(void)
{
	if (!__atomic_exchange_n(&has_work, true, __ATOMIC_SEQ_CST))
		this_thread ? thread_ask_to_yield(this_thread) : threads_ask_to_yield();
}

void defer_retirement(struct code *code, const char *reason)
{
	if (tracing.is_replay || code->is_retired || code->doom)
		return;
	code->doom = reason;
	code->next_doomed = doomed;
	doomed = code;
	announce_deferred_work();
}

bool adaptive_take_deferred_work(void)
{
	return __atomic_load_n(&has_work, __ATOMIC_RELAXED) &&
	       __atomic_exchange_n(&has_work, false, __ATOMIC_SEQ_CST);
}

bool adaptive_do_deferred_work(struct thread *thread)
{
	pthread_mutex_lock(&adaptive_lock);
	bool has_worked = doomed != NULL;

	for (; doomed; doomed = doomed->next_doomed) {
		trace_retirement(thread, doomed->number);
		retire_code(doomed, doomed->doom);
	}
	for (; queue_take(&current_task); has_worked = true) {
		trace_compilation(thread, current_task.method, current_task.level,
				  current_task.entry_bci);
		run_current_task();
	}
	pthread_mutex_unlock(&adaptive_lock);
	return has_worked;
}

void adaptive_repeat_compilation(struct method *method, int level, int32_t entry_bci)
{
	pthread_mutex_lock(&adaptive_lock);
	current_task = (struct task){ method, level, entry_bci, 0, NULL, 0 };
	record_of(method)->queued++;
	run_current_task();
	pthread_mutex_unlock(&adaptive_lock);
}

void adaptive_repeat_retirement(uint64_t compilation)
{
	pthread_mutex_lock(&adaptive_lock);
	if (compilation < compilations && all_code[compilation])
		retire_code(all_code[compilation], "the recorded run retired it here");
	pthread_mutex_unlock(&adaptive_lock);
}

void adaptive_field_may_change(struct field *field)
{
	field->is_assigned_once = false;
	if (!field->lacks_barriers)
		return;
	pthread_mutex_lock(&adaptive_lock);
	while (code_in_use)
		retire_code(code_in_use, "a final field may be written");
	pthread_mutex_unlock(&adaptive_lock);
}
