/* Builds patterns from a small grammar, whose pieces lead to different parts of PCRE2's JIT. */
#include "libjitlog/tests/pcre2/generator.h"

#include <stdio.h>
#include <string.h>

#define PICK(maker, choices) ((choices)[below(maker, sizeof(choices) / sizeof(*(choices)))])
#define MAX_DEPTH 2

struct maker {
	uint64_t *seed;
	char *text;
	unsigned closed_groups;
};

/* clang-format off */
static const char *const settings[] = {
	"(?i)", "(?s)", "(?m)", "(?U)", "(*UTF)", "(*UTF)(*UCP)", "(*UTF)(?i)", "(*ANYCRLF)",
	"(*CRLF)(?m)", "(*NO_START_OPT)", "(*NO_AUTO_POSSESS)", "(*LIMIT_MATCH=5000)", "(*NOTEMPTY)",
};
/* Alternatives of some length, with no common letter, make the JIT build a skip table. */
static const char *const keywords[] = {
	"(?:error|warning|fatal)", "(?:alpha|gamma|omega|delta)", "(?i:select|update|insert)",
	"(?:Monday|Friday|Sunday)",
};
static const char *const atoms[] = {
	"a", "e", "o", "t", "1", " ", "the", "ing", "fox", "user", "GET", "@", "\\.", "-", "=", ".",
	"\\d", "\\D", "\\w", "\\W", "\\s", "\\S", "\\h", "\\v", "\\R", "\\X", "\\N", "\\x{e9}",
	"[a-z]", "[A-F0-9]", "[^ ,]", "[adf]", "[aeiouy%+_]", "[[:alpha:]]", "[[:punct:]]",
	"[^\\d\\s]", "\\p{L}", "\\p{Lu}", "\\P{Nd}", "\\p{Greek}", "[\\p{Ll}\\d]", "\\p{Xwd}",
};
static const char *const marks[] = {
	"^", "$", "\\b", "\\B", "\\A", "\\z", "\\Z", "(?<=e)", "(?<![a-c]\\d)", "(?C1)",
	"(?C{note})", "(*PRUNE)", "(*SKIP)", "(*THEN)", "(*COMMIT)", "(*MARK:m)", "(*SKIP:m)",
	"(*napla:\\w+)",
};
static const char *const repeats[] = {
	"*", "+", "?", "*?", "+?", "??", "*+", "++", "{2}", "{1,3}", "{2,}", "{0,2}?",
};
static const char *const openings[] = {
	"(", "(", "(", "(?:", "(?:", "(?>", "(?=", "(?!", "(?i:", "(*sr:",
};
static const char *const references[] = { "\\g{1}", "(?1)", "(?(1)a|e)", "(?i:\\g{1})" };
/* clang-format on */

static unsigned below(struct maker *maker, size_t limit)
{
	*maker->seed = *maker->seed * 6364136223846793005U + 1442695040888963407U;
	return (*maker->seed >> 33) % limit;
}

static void add(struct maker *maker, const char *text)
{
	size_t length = strlen(maker->text);

	snprintf(maker->text + length, PATTERN_SIZE - length, "%s", text);
}

static void add_sequence(struct maker *maker, unsigned depth);

static void add_group(struct maker *maker, unsigned depth)
{
	const char *opening = PICK(maker, openings);

	add(maker, opening);
	add_sequence(maker, depth + 1);
	if (below(maker, 2)) {
		add(maker, "|");
		add_sequence(maker, depth + 1);
	}
	add(maker, ")");
	maker->closed_groups += !depth && !opening[1];
}

static void add_item(struct maker *maker, unsigned depth)
{
	unsigned kind = below(maker, 10);

	if (kind == 0) {
		add(maker, PICK(maker, marks));
		return;
	}
	if (kind <= 2 && depth < MAX_DEPTH)
		add_group(maker, depth);
	else if (kind <= 5 && maker->closed_groups)
		add(maker, PICK(maker, references));
	else
		add(maker, PICK(maker, atoms));
	if (below(maker, 5) < 2)
		add(maker, PICK(maker, repeats));
}

static void add_sequence(struct maker *maker, unsigned depth)
{
	for (unsigned left = 1 + below(maker, depth ? 2 : 4); left; left--)
		add_item(maker, depth);
}

void generate_pattern(uint64_t *seed, char out[PATTERN_SIZE])
{
	struct maker maker = { seed, out, 0 };

	*out = '\0';
	if (!below(&maker, 3))
		add(&maker, PICK(&maker, settings));
	if (!below(&maker, 10))
		add(&maker, PICK(&maker, keywords));
	add_item(&maker, 0);
	add_sequence(&maker, 0);
}
