/*
 * Records each compilation, and those of its inputs that depend on timing: the profiles. The others
 * are the same in a replay, because the compiler runs while all threads stand at recorded places.
 */
#include "vmstub/adaptive/adaptive.h"
#include "vmstub/jit/jit.h"
#include "vmstub/trace/track.h"

void trace_compilation(struct thread *thread, const struct method *method, int level, int32_t bci)
{
	struct record record = record_at_clock(thread->track, RECORD_COMPILE);

	record.numbers[0] = method->holder->trace_key;
	record.numbers[1] = method - method->holder->methods;
	record.numbers[2] = level;
	record.numbers[3] = bci - METHOD_ENTRY;
	spool_put(&record);
}

void repeat_compilation(struct track *track)
{
	struct record record = upcoming;
	struct class *class = class_with_key(record.numbers[0]);
	struct method *method =
		record.numbers[1] < class->method_count ? &class->methods[record.numbers[1]] : NULL;

	if (!method || !method->bytecode || record.numbers[2] > TOP_LEVEL ||
	    record.numbers[3] > method->bytecode_size)
		depart("a compilation without its method");
	consume(track);
	adaptive_repeat_compilation(method, (int)record.numbers[2],
				    (int32_t)record.numbers[3] + METHOD_ENTRY);
}

void trace_retirement(struct thread *thread, uint32_t compilation)
{
	struct record record = record_at_clock(thread->track, RECORD_RETIRE);

	record.numbers[0] = compilation;
	spool_put(&record);
}

uint64_t trace_answer(uint64_t answer)
{
	if (tracing.is_exact && tracing.is_replay)
		return take_number(this_thread->track, RECORD_ANSWER);
	if (tracing.is_exact)
		spool_number(this_thread->track, RECORD_ANSWER, answer);
	return answer;
}

const struct class *trace_class_answer(const struct class *answer)
{
	if (!tracing.is_exact)
		return answer;
	uint64_t key = trace_answer(answer ? answer->trace_key : 0);

	return !tracing.is_replay ? answer : key ? class_with_key(key) : NULL;
}
