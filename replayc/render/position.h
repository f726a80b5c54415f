/* Shows places in the source of what was compiled. */
#ifndef REPLAYC_POSITION_H
#define REPLAYC_POSITION_H

#include <jansson.h>

#include "replayc/worker/transcript.h"

/* Returns such as "A.java:3 @7", which may be empty. The caller frees it. */
char *place_text(const struct place *place);

bool same_place(const struct place *one, const struct place *other);

/*
 * Prints, as a tree, the functions in which a position lies, as far as they are not those of the
 * position before it, which may be NULL. Returns whether that took any line.
 */
bool print_functions(const char *margin, const struct position *position,
		     const struct position *before);

/* Returns the column in that tree of the innermost function. */
int indent_of(const struct position *position);

/* Adds "position", an array of places with the innermost first, unless there is none. */
void position_in_json(const struct position *position, json_t *object);

/* Adds function, file, line and bytecode index, as far as they are known. */
void place_in_json(const struct place *place, json_t *object);

#endif
