/* Answers the compiler's questions about what can change. Profiles are rounded to what it needs. */
#include <cpuid.h>
#include <sched.h>

#include "vmstub/advice/follow.h"
#include "vmstub/jit/inputs.h"
#include "vmstub/trace/hooks.h"

#define LOAD(lvalue) __atomic_load_n(&(lvalue), __ATOMIC_ACQUIRE)

/* This and the features are found once: it is slow, and a build without a log asks each time. */
unsigned query_cpu_count(void)
{
	static unsigned count;
	cpu_set_t allowed;

	if (!count)
		count = sched_getaffinity(0, sizeof(allowed), &allowed) ? CPU_SETSIZE
									: CPU_COUNT(&allowed);
	return trace_answer(count);
}

static unsigned detect_cpu_features(void)
{
	unsigned a, b, c, d, features = 0;

	if (__get_cpuid(1, &a, &b, &c, &d) && c & bit_POPCNT)
		features |= CPU_POPCNT;
	if (__get_cpuid(0x80000001, &a, &b, &c, &d) && c & bit_LZCNT)
		features |= CPU_LZCNT;
	if (__get_cpuid_count(7, 0, &a, &b, &c, &d))
		features |= (b & bit_BMI ? CPU_BMI1 : 0) | (b & bit_BMI2 ? CPU_BMI2 : 0);
	return features;
}

unsigned query_cpu_features(void)
{
	static int features = -1;

	if (features < 0)
		features = (int)(detect_cpu_features() & settings.allowed_cpu_features);
	return features;
}

unsigned adaptive_cpu_features(void)
{
	return query_cpu_features();
}

bool adaptive_use_cpu_features(uint64_t features)
{
	settings.allowed_cpu_features = features;
	return !(features & ~(uint64_t)detect_cpu_features());
}

int32_t query_entry_bci(void)
{
	return current_task.entry_bci;
}

uint32_t query_new_class_events(void)
{
	return current_task.class_events - events_at_last_code;
}

bool query_is_initialized(const struct class *class)
{
	return LOAD(class->state) == CLASS_INITIALIZED;
}

bool query_is_resolved(const struct class *class, unsigned index)
{
	return LOAD(class->constants[index].resolved) != NULL;
}

bool query_has_array_class(const struct class *class)
{
	return LOAD(class->array_class) != NULL;
}

const void *query_code_address(const struct method *method)
{
	const struct code *code = LOAD(method->code);

	return code && code->level == TOP_LEVEL ? code->start : NULL;
}

unsigned query_summary(const struct method *method)
{
	return LOAD(has_redefinitions) ? 0 : LOAD(method->summary);
}

unsigned query_traps(const struct method *method)
{
	return settings.advice ? advised_traps(method) : trace_answer(LOAD(method->traps));
}

/* Only these answers lead to classes that the compiled method's own loader does not keep alive. */
static const struct method *note_method(const struct method *method)
{
	note_class(method ? method->holder : NULL);
	return method;
}

const struct method *query_only_implementation(const struct method *method)
{
	const struct method_record *record = record_of(method);

	return LOAD(record->has_implementations) ? NULL : note_method(LOAD(record->implementation));
}

bool query_is_overridden(const struct method *method)
{
	const struct method_record *record = record_of(method);
	const struct method *implementation = LOAD(record->implementation);

	return LOAD(record->has_implementations) || (implementation && implementation != method);
}

bool query_has_profile(const struct method *method)
{
	return settings.advice || trace_answer(LOAD(method->profile) != NULL);
}

static union profile_site site_of(const struct method *method, uint32_t bci)
{
	const struct profile *profile = LOAD(method->profile);

	if (settings.advice)
		return advised_site(method, bci);
	return profile ? profile->sites[profile->site_of_bci[bci]]
		       : (union profile_site){ .vote = { 0 } };
}

/* A side is not given up as cold on the evidence of a few runs. */
enum {
	ENOUGH_RUNS = 16,
	CLEAR_MAJORITY = 6
};

static enum bias bias_at(union profile_site site)
{
	uint64_t passed = site.branch.counts[false], taken = site.branch.counts[true];

	if (passed + taken < ENOUGH_RUNS)
		return BIAS_EVEN;
	if (!passed || !taken)
		return taken ? BIAS_ALWAYS : BIAS_NEVER;
	return taken > passed * CLEAR_MAJORITY   ? BIAS_MOSTLY
	       : passed > taken * CLEAR_MAJORITY ? BIAS_RARELY
						 : BIAS_EVEN;
}

enum bias query_branch_bias(const struct method *method, uint32_t bci)
{
	return trace_answer(bias_at(site_of(method, bci)));
}

const struct class *query_usual_receiver(const struct method *method, uint32_t bci)
{
	union profile_site site = site_of(method, bci);
	bool is_usual = site.vote.hits >= ENOUGH_RUNS && site.vote.hits / 2 > site.vote.misses;

	return note_class(trace_class_answer(
		is_usual ? (const struct class *)(uintptr_t)site.vote.candidate : NULL));
}

bool query_has_other_receivers(const struct method *method, uint32_t bci)
{
	return trace_answer(site_of(method, bci).vote.misses != 0);
}

int32_t query_only_value(const struct method *method, uint32_t bci)
{
	union profile_site site = site_of(method, bci);

	return (int32_t)trace_answer(site.vote.hits >= ENOUGH_RUNS && !site.vote.misses
					     ? (uint32_t)site.vote.candidate
					     : 0);
}

bool query_is_hot_call(const struct method *method, uint32_t bci)
{
	if (settings.advice)
		return advises_hot_call(method, bci);
	if (!LOAD(record_of(method)->edges))
		return trace_answer(false);
	pthread_mutex_lock(&adaptive_lock);
	bool is_hot = has_hot_edge(method, bci);

	pthread_mutex_unlock(&adaptive_lock);
	return trace_answer(is_hot);
}

int32_t query_advised_inlinings(void)
{
	int32_t count = -1;

	for (const struct advice_line *line = current_task.advice;
	     line && followed.decides_inlining; line = next_inlining(line))
		count++;
	return count;
}

const struct method *query_advised_callee(uint32_t context)
{
	const struct advice_line *line = advised_inlining(current_task.advice, context);

	return line ? note_method(method_named(line->callee)) : NULL;
}

const struct class *query_advised_receiver(uint32_t context)
{
	const struct advice_line *line = advised_inlining(current_task.advice, context);

	return line && line->class ? note_class(class_named(line->class)) : NULL;
}

enum debug_mode query_debug_mode(void)
{
	return settings.debug_mode;
}

bool query_has_breakpoint(const struct method *method)
{
	return LOAD(method->breakpoint_count) != 0;
}

const struct method *query_replacement(const struct method *method)
{
	return LOAD(method->replacement);
}

bool query_is_watched(const struct field *field)
{
	return LOAD(field->watches) != 0;
}

bool query_has_watches(void)
{
	return LOAD(has_watches);
}

bool query_is_assigned_once(const struct field *field)
{
	((struct field *)field)->lacks_barriers |= field->is_assigned_once;
	return field->is_assigned_once;
}
