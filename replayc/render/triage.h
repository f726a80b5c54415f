/* Shows a diagnosis, and the command to run next. */
#ifndef REPLAYC_TRIAGE_H
#define REPLAYC_TRIAGE_H

#include "replayc/dump/diagnosis.h"

const char *answer_text(enum answer answer);

/* Returns a line for the shell, which the caller frees. */
char *next_command(const struct dump *dump, const struct diagnosis *diagnosis);

void print_triage(struct dump *dump, const struct diagnosis *diagnosis, const char *next);
json_t *triage_json(struct dump *dump, const struct diagnosis *diagnosis, const char *next);

#endif
