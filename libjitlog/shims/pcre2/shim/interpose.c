/* The functions that stand in for PCRE2's: those that make a pattern, compile it or free it. */
#include <stdlib.h>

#include "libjitlog/shims/pcre2/shim/record.h"

#define NAMELESS "(pattern without text)"

typedef struct code *copy_function(const struct code *code);
typedef int32_t decode_function(struct code **codes, int32_t count, const uint8_t *bytes,
				void *context);

struct call {
	unsigned width;
	const void *caller;
};

/* Returns NULL only if the host found the shim by dlsym() and has no PCRE2 at all. */
static struct engine *engine_for(struct call call, enum function function,
				 const struct pattern *pattern)
{
	if (pattern && pattern->engine->functions[function])
		return pattern->engine;
	return find_engine(call.width, function, call.caller);
}

static struct pattern *add_nameless(struct engine *engine, const struct code *code)
{
	return add_pattern(engine, code, NAMELESS, PCRE2_ZERO_TERMINATED, 8);
}

static void *compile(struct call call, const void *text, size_t length, uint32_t options,
		     int *error, size_t *error_offset, void *context)
{
	struct engine *engine = engine_for(call, FUNCTION_COMPILE, NULL);

	if (!engine) {
		if (error)
			*error = PCRE2_ERROR_HEAP_FAILED;
		return NULL;
	}

	compile_function *real = engine->functions[FUNCTION_COMPILE];
	struct code *code = real(text, length, options, error, error_offset, context);

	if (code)
		add_pattern(engine, code, text, text ? length : 0, call.width);
	return code;
}

static void *copy(struct call call, enum function function, const struct code *original)
{
	const struct pattern *pattern = find_pattern(original);
	struct engine *engine = engine_for(call, function, pattern);
	struct code *code =
		engine ? ((copy_function *)engine->functions[function])(original) : NULL;

	if (code && pattern)
		add_pattern(engine, code, pattern->text, pattern->length, 8);
	else if (code)
		add_nameless(engine, code);
	return code;
}

static int32_t decode(struct call call, struct code **codes, int32_t count, const uint8_t *bytes,
		      void *context)
{
	struct engine *engine = engine_for(call, FUNCTION_DECODE, NULL);

	if (!engine)
		return PCRE2_ERROR_NOMEMORY;
	count = ((decode_function *)engine->functions[FUNCTION_DECODE])(codes, count, bytes,
									context);
	for (int32_t i = 0; i < count; i++)
		add_nameless(engine, codes[i]);
	return count;
}

static int jit(struct call call, struct code *code, uint32_t options)
{
	struct pattern *pattern = find_pattern(code);
	struct engine *engine = engine_for(call, FUNCTION_JIT, pattern);

	if (!engine)
		return PCRE2_ERROR_JIT_BADOPTION;
	if (code && start_recording(engine)) {
		pattern = pattern ? pattern : add_nameless(engine, code);
		if (pattern && pattern->engine == engine)
			return record_jit(pattern, code, options);
	}
	return ((jit_function *)engine->functions[FUNCTION_JIT])(code, options);
}

/* All is forgotten first, as another thread may get the same addresses at once. */
static void release(struct call call, struct code *code)
{
	struct pattern *pattern = remove_pattern(code);
	struct engine *engine = engine_for(call, FUNCTION_FREE, pattern);

	for (enum mode mode = 0; pattern && mode < MODE_COUNT; mode++)
		if (pattern->tickets[mode])
			jitlog_code_freed(pattern->engine->anchor, pattern->tickets[mode]);
	free(pattern);
	if (engine)
		((free_function *)engine->functions[FUNCTION_FREE])(code);
}

#define CALL(width) ((struct call){ width, __builtin_return_address(0) })

/* clang-format off */
#define INTERPOSE(width)                                                                           \
	SHIM_EXPORT pcre2_code_##width *pcre2_compile_##width(PCRE2_SPTR##width text,              \
		size_t length, uint32_t options, int *error, size_t *error_offset,                 \
		pcre2_compile_context_##width *context)                                            \
	{                                                                                          \
		return compile(CALL(width), text, length, options, error, error_offset, context);  \
	}                                                                                          \
	SHIM_EXPORT pcre2_code_##width *pcre2_code_copy_##width(const pcre2_code_##width *code)    \
	{                                                                                          \
		return copy(CALL(width), FUNCTION_COPY, (const void *)code);                       \
	}                                                                                          \
	SHIM_EXPORT pcre2_code_##width *pcre2_code_copy_with_tables_##width(                       \
		const pcre2_code_##width *code)                                                    \
	{                                                                                          \
		return copy(CALL(width), FUNCTION_COPY_WITH_TABLES, (const void *)code);           \
	}                                                                                          \
	SHIM_EXPORT int32_t pcre2_serialize_decode_##width(pcre2_code_##width **codes,             \
		int32_t count, const uint8_t *bytes, pcre2_general_context_##width *context)       \
	{                                                                                          \
		return decode(CALL(width), (void *)codes, count, bytes, context);                  \
	}                                                                                          \
	SHIM_EXPORT int pcre2_jit_compile_##width(pcre2_code_##width *code, uint32_t options)      \
	{                                                                                          \
		return jit(CALL(width), (void *)code, options);                                    \
	}                                                                                          \
	SHIM_EXPORT void pcre2_code_free_##width(pcre2_code_##width *code)                         \
	{                                                                                          \
		release(CALL(width), (void *)code);                                                \
	}

INTERPOSE(8)
INTERPOSE(16)
INTERPOSE(32)
/* clang-format on */
