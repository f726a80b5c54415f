/* Puts new code to use, and takes code out of use. Frames may still be in retired code. */
#include "vmstub/adaptive/records.h"
#include "vmstub/trace/hooks.h"

static void set_code(struct method *method, struct code *code)
{
	move_samples(method, code);
	__atomic_store_n(&method->entry, code ? code->start : (void *)interpreter_entry,
			 __ATOMIC_RELEASE);
	__atomic_store_n(&method->code, code, __ATOMIC_RELEASE);
}

static void forget_loop_entry(struct method_record *record, const struct code *code)
{
	for (struct code **link = &record->loop_entries; *link; link = &(*link)->next_loop_entry) {
		if (*link == code) {
			*link = code->next_loop_entry;
			return;
		}
	}
}

void retire_code(struct code *code, const char *reason)
{
	struct method *method = code->method;
	struct method_record *record = record_of(method);

	if (code->is_retired)
		return;
	__atomic_store_n(&code->is_retired, true, __ATOMIC_RELAXED);
	log_controller(method, "lost its code of level %d: %s", code->level, reason);
	record->retirements += record->retirements < UINT8_MAX;
	forget_loop_entry(record, code);
	if (method->code == code)
		set_code(method, NULL);
	if (code->forward_offset)
		code_patch(code, 0, code->forward_offset);
	await_reclaim(code);
}

/* A class may have been loaded while the compiler ran; then the code is never used. */
void install_code(struct code *code, const struct jit_result *result)
{
	struct method *method = code->method;
	struct method_record *record = record_of(method);
	struct code *previous = method->code;

	for (unsigned i = 0; i < result->assumption_count; i++) {
		if (!watch_assumption(code, &result->assumptions[i])) {
			retire_code(code, "a class that overrides what it counts on came first");
			return;
		}
	}
	if (code->entry_bci != METHOD_ENTRY) {
		code->next_loop_entry = record->loop_entries;
		record->loop_entries = code;
		if (tracing.is_exact)
			method->countdown = -1;
		return;
	}
	__atomic_fetch_or(&method->summary, result->summary, __ATOMIC_RELAXED);
	set_code(method, code);
	if (previous)
		retire_code(previous, "it has newer code");
}
