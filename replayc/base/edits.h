/* Finds the fewest lines to remove and add, to turn one text into another. */
#ifndef REPLAYC_EDITS_H
#define REPLAYC_EDITS_H

#include <stddef.h>

/* It owns its strings. */
struct lines {
	char **items;
	size_t count;
};

struct edit {
	char sign;        /* ' ', '-' or '+' */
	const char *line; /* one of those compared */
};

struct edits {
	struct edit *items; /* the caller's to free */
	size_t count;
};

struct lines split_lines(const char *text);
void free_lines(struct lines *lines);

/* Returns all lines of both, in order. Texts that have little in common count as replaced whole. */
struct edits find_edits(const struct lines *before, const struct lines *after);

#endif
