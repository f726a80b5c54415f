/* The kinds of line in advice files, for both reading and writing. */
#include <stdlib.h>

#include "vmstub/advice/advice.h"
#include "vmstub/classfile/arena.h"
#include "vmstub/jit/advice_text.h"
#include "vmstub/jit/jit.h"

#define AT(member) offsetof(struct advice_line, member)

/* clang-format off */
#define NUMBER { NULL, "NUMBER", FIELD_NUMBER, AT(number), 0, INT64_MAX }
#define METHOD { NULL, "METHOD", FIELD_METHOD, AT(method), 0, 0 }
#define CALLEE { NULL, "CALLEE", FIELD_METHOD, AT(callee), 0, 0 }
#define BCI(keyword) { keyword, "BCI", FIELD_NUMBER, AT(bci), 0, UINT16_MAX }
#define CLASS(keyword) { keyword, "CLASS", FIELD_CLASS, AT(class), 0, 0 }
#define COUNT(title, index) { NULL, title, FIELD_NUMBER, AT(counts[index]), 0, UINT32_MAX }

static const char values_file[] = ADVICE_VALUES;

const struct advice_syntax advice_syntax[ADVICE_KINDS] = {
	[ADVICE_COMPILE] = { "compile", ADVICE_COMPILATIONS, {
		NUMBER, { NULL, "LEVEL", FIELD_NUMBER, AT(level), 0, TOP_LEVEL }, METHOD, BCI("loop"),
		{ "after", "EVENTS", FIELD_NUMBER, AT(after), 0, UINT32_MAX } } },
	[ADVICE_INLINE] = { "inline", ADVICE_INLINING, {
		NUMBER, { NULL, "PATH", FIELD_PATH, AT(path), 0, 0 }, CALLEE, CLASS("for") } },
	[ADVICE_BRANCH] = { "branch", ADVICE_BRANCHES, {
		METHOD, BCI(NULL), COUNT("TAKEN", 1), COUNT("NOT-TAKEN", 0) } },
	[ADVICE_RECEIVER] = { "receiver", values_file, {
		METHOD, BCI(NULL), CLASS(NULL), COUNT("HITS", 0), COUNT("MISSES", 1) } },
	[ADVICE_DIVISOR] = { "divisor", values_file, {
		METHOD, BCI(NULL), { NULL, "VALUE", FIELD_NUMBER, AT(value), INT32_MIN, INT32_MAX },
		COUNT("HITS", 0), COUNT("MISSES", 1) } },
	[ADVICE_FAILED] = { "failed", values_file, {
		METHOD, { NULL, "ASSUMPTION", FIELD_ASSUMPTION, AT(assumption), 0, 0 } } },
	[ADVICE_CALL] = { "call", ADVICE_CALLS, { METHOD, BCI(NULL), CALLEE, COUNT("WEIGHT", 0) } },
};
/* clang-format on */

struct advice_line *add_advice(struct advice *advice, enum advice_kind kind)
{
	if (advice->count == advice->capacity) {
		advice->capacity = 2 * advice->capacity + 256;
		advice->lines = must_have(
			reallocarray(advice->lines, advice->capacity, sizeof(*advice->lines)));
	}
	advice->lines[advice->count] =
		(struct advice_line){ .kind = kind, .bci = NOT_GIVEN, .after = NOT_GIVEN };
	return &advice->lines[advice->count++];
}

void print_advice_syntax(FILE *out, enum advice_kind kind)
{
	fputs(advice_syntax[kind].keyword, out);
	for (const struct advice_field *field = advice_syntax[kind].fields; field->type; field++)
		if (field->keyword)
			fprintf(out, " [%s %s]", field->keyword, field->title);
		else
			fprintf(out, " %s", field->title);
	fputc('\n', out);
}
