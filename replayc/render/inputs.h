/* Shows the recorded inputs of a compilation, by name. */
#ifndef REPLAYC_INPUTS_H
#define REPLAYC_INPUTS_H

#include "replayc/dump/dump.h"

/* Both take in the anchor's system configuration too. */
void print_inputs(const struct compilation *compilation);
void inputs_in_json(const struct compilation *compilation, json_t *object);

/* Adds only that configuration. */
void settings_in_json(const struct anchor *anchor, json_t *object);

/* Returns "kind(arguments) = value", which the caller frees. entry is NULL for a setting. */
char *input_text(const struct anchor *anchor, const struct jitlog_entry *entry,
		 const struct jitlog_input *input);

#endif
