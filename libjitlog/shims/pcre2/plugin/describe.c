/* Puts a compilation's inputs into words, with the names of pcre2api(3). */
#include "libjitlog/shims/pcre2/plugin/describe.h"

#include <string.h>

#define LENGTH(array) (sizeof(array) / sizeof(*(array)))

struct named {
	uint32_t value;
	const char *name;
};

/* clang-format off */
#define NAMED(name) { PCRE2_##name, #name }

static const struct named options[] = {
	NAMED(ALLOW_EMPTY_CLASS), NAMED(ALT_BSUX), NAMED(ALT_CIRCUMFLEX), NAMED(ALT_VERBNAMES),
	NAMED(ANCHORED), NAMED(AUTO_CALLOUT), NAMED(CASELESS), NAMED(DOLLAR_ENDONLY),
	NAMED(DOTALL), NAMED(DUPNAMES), NAMED(ENDANCHORED), NAMED(EXTENDED),
	NAMED(EXTENDED_MORE), NAMED(FIRSTLINE), NAMED(LITERAL), NAMED(MATCH_INVALID_UTF),
	NAMED(MATCH_UNSET_BACKREF), NAMED(MULTILINE), NAMED(NEVER_BACKSLASH_C), NAMED(NEVER_UCP),
	NAMED(NEVER_UTF), NAMED(NO_AUTO_CAPTURE), NAMED(NO_AUTO_POSSESS),
	NAMED(NO_DOTSTAR_ANCHOR), NAMED(NO_START_OPTIMIZE), NAMED(NO_UTF_CHECK), NAMED(UCP),
	NAMED(UNGREEDY), NAMED(USE_OFFSET_LIMIT), NAMED(UTF),
};

static const struct named extra_options[] = {
	NAMED(EXTRA_ALLOW_LOOKAROUND_BSK), NAMED(EXTRA_ALLOW_SURROGATE_ESCAPES),
	NAMED(EXTRA_ALT_BSUX), NAMED(EXTRA_BAD_ESCAPE_IS_LITERAL), NAMED(EXTRA_ESCAPED_CR_IS_LF),
	NAMED(EXTRA_MATCH_LINE), NAMED(EXTRA_MATCH_WORD),
};

static const struct named newlines[] = {
	NAMED(NEWLINE_CR), NAMED(NEWLINE_LF), NAMED(NEWLINE_CRLF), NAMED(NEWLINE_ANY),
	NAMED(NEWLINE_ANYCRLF), NAMED(NEWLINE_NUL),
};
/* clang-format on */

static const char *const modes[MODE_COUNT] = { "JIT_COMPLETE", "JIT_PARTIAL_SOFT",
					       "JIT_PARTIAL_HARD" };

static const struct named table_offsets[] = {
	{ 0, "lower-case table" },
	{ 256, "other-case table" },
	{ 512, "class bitmaps" },
	{ 832, "character types" },
};

static void print_bits(struct jitlog *log, const char *label, uint32_t bits,
		       const struct named *names, size_t count)
{
	JITLOG_PRINT(log, "%-18s%s", label, bits ? "" : " none");
	for (size_t i = 0; i < count; i++) {
		if (bits & names[i].value)
			JITLOG_PRINT(log, " %s", names[i].name);
		bits &= ~names[i].value;
	}
	if (bits)
		JITLOG_PRINT(log, " %#x", bits);
	JITLOG_PRINT(log, "\n");
}

static void print_field(struct jitlog *log, const char *label, const char *value)
{
	JITLOG_PRINT(log, "%-18s %s\n", label, value);
}

static const char *newline_name(unsigned newline)
{
	for (size_t i = 0; i < LENGTH(newlines); i++)
		if (newlines[i].value == newline)
			return newlines[i].name;
	return "unknown";
}

void describe_job(struct jitlog *log, const struct job *job, const char *text)
{
	const struct code *code = &job->header;

	JITLOG_SECTION(log, "pattern");
	JITLOG_PRINT(log, "%s\n", text);
	JITLOG_SECTION(log, "options");
	print_field(log, "mode", modes[job->mode]);
	print_bits(log, "given", code->given_options, options, LENGTH(options));
	print_bits(log, "in effect", code->options, options, LENGTH(options));
	print_bits(log, "extra", code->extra_options, extra_options, LENGTH(extra_options));
	print_field(log, "newline", newline_name(code->newline));
	print_field(log, "\\R", code->bsr == PCRE2_BSR_ANYCRLF ? "BSR_ANYCRLF" : "BSR_UNICODE");
	print_field(log, "character tables", job->tables ? "custom" : "standard");
	JITLOG_PRINT(log, "%-18s %u\n", "capture groups", code->group_count);
	JITLOG_PRINT(log, "%-18s %u\n", "shortest match", code->min_length);
	JITLOG_SECTION(log, "CPU features");
	JITLOG_PRINT(log, "sse2%s\n", job->cmov ? " cmov" : "");
}

void name_addresses(struct jitlog *log, const struct job *job, const struct code *code)
{
	void *const *skip_table = code->jit->skip_tables[job->mode];

	for (size_t i = 0; i < LENGTH(table_offsets); i++)
		JITLOG_NAME_ADDRESS(log, (uintptr_t)code->tables + table_offsets[i].value, "%s",
				    table_offsets[i].name);
	JITLOG_NAME_ADDRESS(log, (uintptr_t)code->start_bitmap, "start bitmap");
	if (skip_table)
		JITLOG_NAME_ADDRESS(log, (uintptr_t)(skip_table + 1), "skip table");
}
