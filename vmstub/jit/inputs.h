/*
 * The compiler's only view of the runtime. Fixed data is read where it is needed, through FIXED();
 * each variable input has a function here. The defaults are the commonest answers, which cost no
 * memory, so an input is often split into a question and a fixed answer behind it.
 */
#ifndef VMSTUB_INPUTS_H
#define VMSTUB_INPUTS_H

#include "vmstub/jit/compilation.h"

#define FIXED(c, lvalue) JITLOG_FIXED_DATA((c)->log, lvalue)
#define FIXED_BYTES(c, pointer, size) JITLOG_FIXED_BYTES((c)->log, pointer, size)
#define FIXED_STRING(c, string) JITLOG_FIXED_STRING((c)->log, string)

/* Their names and defaults are in kinds.c. */
enum input_kind {
	INPUT_CPU_COUNT,
	INPUT_CPU_FEATURES,
	INPUT_ENTRY_BCI,
	INPUT_IS_INITIALIZED,
	INPUT_IS_RESOLVED,
	INPUT_HAS_ARRAY_CLASS,
	INPUT_CODE_ADDRESS,
	INPUT_SUMMARY,
	INPUT_TRAPS,
	INPUT_IS_OVERRIDDEN,
	INPUT_ONLY_IMPLEMENTATION,
	INPUT_HAS_PROFILE,
	INPUT_BRANCH_BIAS,
	INPUT_USUAL_RECEIVER,
	INPUT_HAS_OTHER_RECEIVERS,
	INPUT_ONLY_VALUE,
	INPUT_IS_HOT_CALL,
	INPUT_CLASS_EVENTS,
	INPUT_ADVISED_INLININGS,
	INPUT_ADVISED_CALLEE,
	INPUT_ADVISED_RECEIVER,
	INPUT_DEBUG_MODE,
	INPUT_HAS_BREAKPOINT,
	INPUT_REPLACEMENT,
	INPUT_HAS_WATCHES,
	INPUT_IS_WATCHED,
	INPUT_IS_ASSIGNED_ONCE,
	INPUT_KIND_COUNT
};

extern const struct jitlog_compiler jit_compiler;

enum cpu_feature {
	CPU_POPCNT = 1,
	CPU_LZCNT = 2,
	CPU_BMI1 = 4,
	CPU_BMI2 = 8
};

/* How often a branch is taken. One that has not run is even. */
enum bias {
	BIAS_NEVER,
	BIAS_ALWAYS,
	BIAS_EVEN,
	BIAS_RARELY,
	BIAS_MOSTLY
};

/* The adaptive system answers these. The plug-in is linked without them. */
unsigned query_cpu_count(void);
unsigned query_cpu_features(void);
int32_t query_entry_bci(void);
bool query_is_initialized(const struct class *class);
bool query_is_resolved(const struct class *class, unsigned index);
bool query_has_array_class(const struct class *class);
const void *query_code_address(const struct method *method);
unsigned query_summary(const struct method *method);
unsigned query_traps(const struct method *method);
bool query_is_overridden(const struct method *method);
const struct method *query_only_implementation(const struct method *method);
bool query_has_profile(const struct method *method);
enum bias query_branch_bias(const struct method *method, uint32_t bci);
const struct class *query_usual_receiver(const struct method *method, uint32_t bci);
bool query_has_other_receivers(const struct method *method, uint32_t bci);
int32_t query_only_value(const struct method *method, uint32_t bci);
bool query_is_hot_call(const struct method *method, uint32_t bci);
uint32_t query_new_class_events(void);
/* How many calls the advice wants inlined, or -1 if it leaves that to the compiler. */
int32_t query_advised_inlinings(void);
const struct method *query_advised_callee(uint32_t context);
const struct class *query_advised_receiver(uint32_t context);
enum debug_mode query_debug_mode(void);
bool query_has_breakpoint(const struct method *method);
const struct method *query_replacement(const struct method *method);
bool query_has_watches(void);
bool query_is_watched(const struct field *field);
bool query_is_assigned_once(const struct field *field);
/* Returns 0 if the cache is full. */
uint64_t code_cache_reserve(uint32_t size);

#define ASK(c, kind, ...) JITLOG_VARIABLE_CALL((c)->log, INPUT_##kind, __VA_ARGS__)

static inline void read_configuration(struct compilation *c)
{
	c->is_multiprocessor = JITLOG_FIXED_CALL(c->log, INPUT_CPU_COUNT, query_cpu_count) != 1;
	c->tracing = FIXED(c, c->environment->tracing);
	/* In a traced run, no two threads use an object at once unless both only read it. */
	c->is_multiprocessor &= !c->tracing;
	c->cpu_features = JITLOG_FIXED_CALL(c->log, INPUT_CPU_FEATURES, query_cpu_features);
	c->debug_mode = JITLOG_FIXED_CALL(c->log, INPUT_DEBUG_MODE, query_debug_mode);
	c->entry_bci = ASK(c, ENTRY_BCI, query_entry_bci);
	c->advised_inlinings = ASK(c, ADVISED_INLININGS, query_advised_inlinings);
	c->follows_advice = (int32_t)c->advised_inlinings >= 0;
	/* It changes no code, but lets advice be written from a dump. */
	c->new_class_events = ASK(c, CLASS_EVENTS, query_new_class_events);
	c->uses_profiles =
		c->level == TOP_LEVEL && ASK(c, HAS_PROFILE, query_has_profile, c->method);
}

static inline bool read_is_initialized(struct compilation *c, const struct class *class)
{
	return ASK(c, IS_INITIALIZED, query_is_initialized, class);
}

/* Like the next, it is NULL or final. It can be NULL after a "yes" that was only a default. */
static inline void *read_resolved(struct compilation *c, const struct class *class, unsigned index,
				  const struct constant *entry)
{
	return ASK(c, IS_RESOLVED, query_is_resolved, class, index) ? FIXED(c, entry->resolved)
								    : NULL;
}

static inline const struct class *read_array_class(struct compilation *c, const struct class *class)
{
	return ASK(c, HAS_ARRAY_CLASS, query_has_array_class, class) ? FIXED(c, class->array_class)
								     : NULL;
}

/* For a constant field of an initialised class. */
static inline int64_t read_static_final(struct compilation *c, const struct field *field,
					char letter)
{
	const void *address = FIXED(c, field->address);

	switch (letter) {
	case 'B':
	case 'Z':
		return FIXED(c, *(const int8_t *)address);
	case 'C':
		return FIXED(c, *(const uint16_t *)address);
	case 'S':
		return FIXED(c, *(const int16_t *)address);
	case 'I':
	case 'F':
		return FIXED(c, *(const int32_t *)address);
	default:
		return FIXED(c, *(const int64_t *)address);
	}
}

/* Of code at the top level, or NULL. */
static inline const void *read_code_address(struct compilation *c, const struct method *method)
{
	return ASK(c, CODE_ADDRESS, query_code_address, method);
}

static inline unsigned read_summary(struct compilation *c, const struct method *method)
{
	return ASK(c, SUMMARY, query_summary, method);
}

static inline unsigned read_traps(struct compilation *c, const struct method *method)
{
	return ASK(c, TRAPS, query_traps, method);
}

/* What a call of method runs in every loaded class that can have instances, or NULL. */
static inline const struct method *read_only_target(struct compilation *c,
						    const struct method *method)
{
	if (!(FIXED(c, method->access) & ACC_ABSTRACT))
		return ASK(c, IS_OVERRIDDEN, query_is_overridden, method) ? NULL : method;
	return ASK(c, ONLY_IMPLEMENTATION, query_only_implementation, method);
}

static inline enum bias read_branch_bias(struct compilation *c, const struct method *method,
					 uint32_t bci)
{
	enum bias bias = ASK(c, BRANCH_BIAS, query_branch_bias, method, bci);

	return (unsigned)bias <= BIAS_MOSTLY ? bias : BIAS_EVEN;
}

static inline const struct class *read_usual_receiver(struct compilation *c,
						      const struct method *method, uint32_t bci)
{
	return ASK(c, USUAL_RECEIVER, query_usual_receiver, method, bci);
}

static inline bool read_has_other_receivers(struct compilation *c, const struct method *method,
					    uint32_t bci)
{
	return ASK(c, HAS_OTHER_RECEIVERS, query_has_other_receivers, method, bci);
}

/* The one divisor that was seen, or 0. */
static inline int32_t read_only_value(struct compilation *c, const struct method *method,
				      uint32_t bci)
{
	return ASK(c, ONLY_VALUE, query_only_value, method, bci);
}

static inline bool read_is_hot_call(struct compilation *c, const struct method *method,
				    uint32_t bci)
{
	return ASK(c, IS_HOT_CALL, query_is_hot_call, method, bci);
}

/* What the advice wants inlined at a call, or NULL. */
static inline const struct method *read_advised_callee(struct compilation *c, uint32_t context)
{
	return ASK(c, ADVISED_CALLEE, query_advised_callee, context);
}

static inline const struct class *read_advised_receiver(struct compilation *c, uint32_t context)
{
	return ASK(c, ADVISED_RECEIVER, query_advised_receiver, context);
}

static inline bool read_has_breakpoint(struct compilation *c, const struct method *method)
{
	return c->debug_mode && ASK(c, HAS_BREAKPOINT, query_has_breakpoint, method);
}

/* The method itself, unless it has been redefined. */
static inline const struct method *read_newest_version(struct compilation *c,
						       const struct method *method)
{
	return (c->debug_mode ? ASK(c, REPLACEMENT, query_replacement, method) : NULL) ?: method;
}

/* For NULL, which stands for a field that is not resolved: whether any may be. */
static inline bool read_is_watched(struct compilation *c, const struct field *field)
{
	return c->debug_mode && ASK(c, HAS_WATCHES, query_has_watches) &&
	       (!field || ASK(c, IS_WATCHED, query_is_watched, field));
}

static inline bool read_is_assigned_once(struct compilation *c, const struct field *field)
{
	return ASK(c, IS_ASSIGNED_ONCE, query_is_assigned_once, field);
}

static inline bool place_code(struct compilation *c, uint32_t size, uint64_t *address)
{
	*address = JITLOG_PLACE(c->log, code_cache_reserve(size));
	return *address != 0;
}

/* names.c */

enum {
	MOST_ARGUMENTS = 255
};

struct signature {
	unsigned count;
	uint8_t result, arguments[MOST_ARGUMENTS]; /* enum type */
};

void read_signature(struct compilation *c, const char *descriptor, struct signature *signature);
/* The variable of the source that is in a local at bci, or NULL. */
const struct variable *variable_at(struct compilation *c, const struct method *method, uint32_t bci,
				   unsigned local);
const char *class_name(struct compilation *c, const struct class *class);
const char *method_name(struct compilation *c, const struct method *method);

/* Like asprintf(), in the arena. */
const char *format_text(struct compilation *c, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

#endif
