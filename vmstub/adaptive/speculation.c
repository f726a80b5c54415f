/* What to do when compiled code finds that the compiler guessed wrong. */
#include "vmstub/adaptive/debugging.h"
#include "vmstub/adaptive/events.h"
#include "vmstub/adaptive/records.h"
#include "vmstub/runtime/thread.h"
#include "vmstub/trace/hooks.h"

enum {
	STALE_AFTER = 200, /* slow resolutions; four times as many for each earlier attempt */
	HANDLER_WEIGHT = 10,
	MOST_DOUBLINGS = 20,
	SAMPLES_TO_LEAVE = 3,
	STRESS_ODDS = 200,
	PATIENCE = 5, /* retirements of a method, after which its cold branches are compiled */
};

void adaptive_exception_caught(struct method *method)
{
	if (!(method->traps & TRAP_CATCH))
		__atomic_fetch_or(&method->traps, TRAP_CATCH, __ATOMIC_RELAXED);
}

static void retire(struct code *code, const char *reason)
{
	pthread_mutex_lock(&adaptive_lock);
	(tracing.is_exact ? defer_retirement : retire_code)(code, reason);
	pthread_mutex_unlock(&adaptive_lock);
}

void adaptive_assumption_failed(struct code *code, struct method *method, enum trap trap)
{
	/* The next compilation sees a changed hierarchy or branch count by itself. */
	bool is_seen = trap == TRAP_HIERARCHY ||
		       (trap == TRAP_COLD_PATH && record_of(code->method)->retirements < PATIENCE);

	if (!is_seen)
		__atomic_fetch_or(&method->traps, trap, __ATOMIC_RELAXED);
	retire(code, "an assumption failed");
}

/*
 * Compiling again may not help, so each attempt waits longer than the last. Under advice there will
 * be no other attempt than those that it lists.
 */
static bool count_slow_path(struct code *code, unsigned weight)
{
	unsigned doublings = 2 * record_of(code->method)->retirements;

	code->slow_paths += weight;
	if (!code->is_retired && !settings.advice && doublings <= MOST_DOUBLINGS &&
	    code->slow_paths >> doublings >= STALE_AFTER)
		retire(code, "it keeps taking slow paths");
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

bool adaptive_loop_is_outdated(struct code *code)
{
	return !tracing.is_exact && code->is_retired && code->level < settings.top_level &&
	       ++code->late_samples >= SAMPLES_TO_LEAVE;
}

/* Half of the time all the thread's frames leave, each when its call returns. */
bool adaptive_forces_transition(struct thread *thread)
{
	static _Thread_local uint64_t state;

	if (!settings.stress_seed)
		return false;
	state = (state ?: (uint64_t)settings.stress_seed) * 6364136223846793005U +
		1442695040888963407U;
	if ((state >> 33) % STRESS_ODDS != 0)
		return false;
	if (state >> 32 & 1)
		adaptive_leave_compiled_frames(thread);
	count_forced_transition();
	return true;
}
