/* Describes PCRE2's JIT to libjitlog. */
#include "libjitlog/shims/pcre2/inputs.h"

#include "libjitlog/shims/pcre2/internals.h"

static const struct jitlog_kind kinds[INPUT_COUNT] = {
	[INPUT_CMOV] = { "cpu-has-cmov", .value_type = JITLOG_BOOLEAN },
	[INPUT_BODY] = { "compiled-pattern", 0, JITLOG_BYTES, { JITLOG_ADDRESS }, NULL },
	[INPUT_START_BITMAP] = { "start-bitmap", 0, JITLOG_BYTES, { JITLOG_ADDRESS }, NULL },
	[INPUT_TABLES_ADDRESS] = { "tables-pointer", 0, JITLOG_ADDRESS, { JITLOG_ADDRESS }, NULL },
	[INPUT_TABLES] = { "tables", 0, JITLOG_BYTES, { JITLOG_ADDRESS }, NULL },
	[INPUT_RESULT] = { "result-pointer", 0, JITLOG_ADDRESS, { JITLOG_ADDRESS }, NULL },
	[INPUT_LONG_TEXT] = { "pattern-text", 0, JITLOG_STRING, { JITLOG_ADDRESS }, NULL },
};

static const uint64_t layout[] = { sizeof(struct code), CODE_BODY, TABLES_SIZE };

const struct jitlog_compiler pcre2_compiler = {
	.size = sizeof(pcre2_compiler),
	.name = "pcre2",
	.build = SHIM_PCRE2_BUILD,
	.kinds = kinds,
	.kind_count = INPUT_COUNT,
	.layout = layout,
	.layout_count = sizeof(layout) / sizeof(*layout),
};

const char *failure_text(int error)
{
	if (error == PCRE2_ERROR_NOMEMORY)
		return "PCRE2_ERROR_NOMEMORY, which also stands for a pattern that is too large or "
		       "has an item that the JIT lacks";
	return "pcre2_jit_compile() made no code";
}
