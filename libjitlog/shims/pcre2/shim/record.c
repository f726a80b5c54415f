/* Logs each mode of a JIT compilation: all that PCRE2 reads, and where it put the result. */
#include "libjitlog/shims/pcre2/shim/record.h"

#include <string.h>

#include "libjitlog/shims/pcre2/inputs.h"

#define MODE_OPTIONS (PCRE2_JIT_COMPLETE | PCRE2_JIT_PARTIAL_SOFT | PCRE2_JIT_PARTIAL_HARD)

static bool has_cmov(void)
{
#ifdef __x86_64__
	__builtin_cpu_init();
	return __builtin_cpu_supports("cmov");
#else
	return false;
#endif
}

/* The host may free the pattern and its tables at any time, so nothing here is fixed data. */
static void record_inputs(struct jitlog *log, const struct pattern *pattern)
{
	const struct code *code = pattern->code;
	const uint8_t *tables = JITLOG_VARIABLE_DATA(log, INPUT_TABLES_ADDRESS, code->tables);
	const uint8_t *own_tables = pattern->engine->own_tables;
	uint64_t key = (uintptr_t)code;

	JITLOG_FIXED_CALL(log, INPUT_CMOV, has_cmov);
	jitlog_put(log, INPUT_BODY, key, &code->size, pattern->size - CODE_BODY);
	if (code->flags & CODE_HAS_START_BITMAP)
		jitlog_put(log, INPUT_START_BITMAP, key, code->start_bitmap,
			   sizeof(code->start_bitmap));
	/* Hosts such as grep always make tables, which in most locales come out the same. */
	if (tables != own_tables)
		jitlog_put(log, INPUT_TABLES, (uintptr_t)tables, tables,
			   memcmp(tables, own_tables, TABLES_SIZE) != 0 ? TABLES_SIZE : 0);
	if (pattern->length >= LONGEST_NAME)
		jitlog_put(log, INPUT_LONG_TEXT, key, pattern->text, pattern->length);
}

static void record_result(struct jitlog *log, const struct code *code, enum mode mode)
{
	const struct machine_code *jit = code->jit;

	jitlog_emit(log, JITLOG_PLACE(log, (uintptr_t)jit->entries[mode]), jit->entries[mode],
		    jit->sizes[mode]);
	if (jit->skip_tables[mode])
		(void)JITLOG_PLACE(log, (uintptr_t)jit->skip_tables[mode]);
	(void)JITLOG_VARIABLE_DATA(log, INPUT_RESULT, code->jit);
}

static int record_mode(struct pattern *pattern, struct code *code, enum mode mode)
{
	jit_function *jit = pattern->engine->functions[FUNCTION_JIT];
	struct jitlog *log = jitlog_begin(pattern->engine->anchor, code, mode, pattern->text);

	record_inputs(log, pattern);

	int error = jit(code, PCRE2_JIT_COMPLETE << mode);

	if (error || !code->jit)
		jitlog_give_up(log, failure_text(error));
	else
		record_result(log, code, mode);
	pattern->tickets[mode] = jitlog_end(log);
	return error;
}

/*
 * This is the library's own order. It checks the other options, and notes PCRE2_JIT_INVALID_UTF in
 * the pattern. Then it takes the modes that are still missing one by one, up to the first error.
 */
int record_jit(struct pattern *pattern, struct code *code, uint32_t options)
{
	jit_function *jit = pattern->engine->functions[FUNCTION_JIT];

	if (code->flags & CODE_FORBIDS_JIT)
		return jit(code, options);

	int error = options & ~MODE_OPTIONS ? jit(code, options & ~MODE_OPTIONS) : 0;

	for (enum mode mode = 0; mode < MODE_COUNT && !error; mode++)
		if ((options & PCRE2_JIT_COMPLETE << mode) &&
		    !(code->jit && code->jit->entries[mode]))
			error = record_mode(pattern, code, mode);
	return error;
}
