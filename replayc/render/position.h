/* Shows places in the source of what was compiled. */
#ifndef REPLAYC_POSITION_H
#define REPLAYC_POSITION_H

#include <jansson.h>

#include "replayc/worker/transcript.h"

/* Returns such as "f (A.java:3) @7 iadd, inlined in g (A.java:9) @2". The caller frees it. */
char *position_text(const struct position *position);

/* Adds "position", an array of places with the innermost first, unless there is none. */
void position_in_json(const struct position *position, json_t *object);

/* Adds function, file, line and bytecode index, as far as they are known. */
void place_in_json(const struct place *place, json_t *object);

#endif
