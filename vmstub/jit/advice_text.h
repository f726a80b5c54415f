/* What the runtime and the plug-in, which both write advice, agree on about its text. */
#ifndef VMSTUB_ADVICE_TEXT_H
#define VMSTUB_ADVICE_TEXT_H

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "vmstub/jit/abi.h"

#define ADVICE_FORMAT "1"
#define ADVICE_COMPILATIONS "compilations.txt"
#define ADVICE_INLINING "inlining.txt"
#define ADVICE_BRANCHES "branches.txt"
#define ADVICE_VALUES "values.txt"
#define ADVICE_CALLS "calls.txt"

static inline size_t escaped_size(const char *word)
{
	return 3 * strlen(word) + 1;
}

/* Writes as %XX what would end the word or the line, or not show. Returns out. */
static inline char *escape_word(char *out, const char *word)
{
	enum {
		LATIN_1_LEAD = 0xc2,
		MARK_LEAD = 0xef
	};
	char *to = out;

	for (const uint8_t *at = (const uint8_t *)word; *at; at++) {
		bool is_plain = *at > ' ' && *at != '#' && *at != '%' && *at != 0x7f &&
				*at != LATIN_1_LEAD && *at != MARK_LEAD;

		to += sprintf(to, is_plain ? "%c" : "%%%02X", *at);
	}
	*to = '\0';
	return out;
}

static inline const char *name_of_trap(enum trap trap)
{
	return trap == TRAP_HOISTED     ? "hoisted"
	       : trap == TRAP_RECEIVER  ? "receiver"
	       : trap == TRAP_VALUE     ? "value"
	       : trap == TRAP_COLD_PATH ? "branch"
	       : trap == TRAP_CATCH     ? "no-catch"
					: "";
}

/* Returns TRAP_NONE for any other word. */
static inline enum trap trap_named(const char *word)
{
	for (unsigned trap = 1; *word && trap <= TRAP_COLD_PATH; trap *= 2)
		if (strcmp(word, name_of_trap(trap)) == 0)
			return trap;
	return TRAP_NONE;
}

#endif
