/* What the shim knows of each pattern that the host has not freed. PCRE2 does not keep the text. */
#ifndef SHIM_PCRE2_PATTERNS_H
#define SHIM_PCRE2_PATTERNS_H

#include "libjitlog/shims/pcre2/shim/engine.h"

/* It belongs to whichever thread may use its code, and is released with free(). */
struct pattern {
	struct pattern *next;
	const struct code *code;
	struct engine *engine;
	uint64_t tickets[MODE_COUNT];
	size_t size; /* of the code when it was new, in case the host overwrites that later */
	size_t length;
	/* Terminated. \x{...} stands for a zero, and for a wide unit beyond ASCII. */
	char text[];
};

/*
 * Notes a new pattern, whose text has units of width bits and may be PCRE2_ZERO_TERMINATED.
 * Returns NULL without memory.
 */
struct pattern *add_pattern(struct engine *engine, const struct code *code, const void *text,
			    size_t length, unsigned width);

/* These return NULL for a code that was not added. */
struct pattern *find_pattern(const struct code *code);
struct pattern *remove_pattern(const struct code *code);

#endif
