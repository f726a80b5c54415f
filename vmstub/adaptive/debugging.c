/* Retires the code that would miss what a debugger has just asked for. */
#include "vmstub/adaptive/debugging.h"

#include "vmstub/adaptive/records.h"
#include "vmstub/compiled/stubs.h"

uint64_t debugger_changes;
bool has_redefinitions, has_watches;

void adaptive_expect_debugger(void)
{
	settings.expects_debugger = true;
}

static bool has_inlined(const struct code *code, const struct method *method)
{
	for (uint32_t i = 0; i < code->life->inlinee_count; i++)
		if (code->life->inlinees[i] == method)
			return true;
	return false;
}

/* Without a method, it takes all code. */
static void invalidate_in(struct code *list, const struct method *method, const char *reason)
{
	for (struct code *code = list, *next; code; code = next) {
		next = code->life->next;
		if (method && code->method != method && !has_inlined(code, method))
			continue;
		__atomic_store_n(&code->is_invalid, true, __ATOMIC_RELAXED);
		retire_code(code, reason);
	}
}

static void invalidate(const struct method *method, const char *reason)
{
	debugger_changes++;
	invalidate_in(retired_code, method, reason);
	invalidate_in(code_in_use, method, reason);
	code_publish_patches();
	compiled_frames_went_stale();
}

/* A redefinition may also undo what was proved of the method, which any code may have used. */
void adaptive_method_changed(struct method *method)
{
	if (settings.interprets_only)
		return;
	pthread_mutex_lock(&adaptive_lock);
	record_of(method)->has_failed = record_of(method)->has_failed_at_loop = false;
	method->countdown = first_countdown();
	if (method->replacement)
		__atomic_store_n(&has_redefinitions, true, __ATOMIC_RELEASE);
	if (method->replacement)
		invalidate(NULL, "a method was redefined");
	else if (method->breakpoint_count)
		invalidate(method, "it holds a breakpoint");
	else
		debugger_changes++;
	pthread_mutex_unlock(&adaptive_lock);
}

void adaptive_watches_changed(void)
{
	pthread_mutex_lock(&adaptive_lock);
	__atomic_store_n(&has_watches, true, __ATOMIC_RELEASE);
	invalidate(NULL, "the watched fields have changed");
	pthread_mutex_unlock(&adaptive_lock);
}
