/* Shows the passes, sections and decisions of a transcript. */
#ifndef REPLAYC_NOTES_H
#define REPLAYC_NOTES_H

#include <jansson.h>

#include "replayc/worker/transcript.h"

/* Both take only the pass of this name, or all for NULL. */
void print_notes(const struct transcript *transcript, const char *pass);
void notes_in_json(const struct transcript *transcript, const char *pass, json_t *object);

/* Appends a pass with no sections or decisions yet, and returns it. */
json_t *add_pass(json_t *passes, const char *name);

#endif
