/* Renders verdicts and their counts, alike for one process and for merged shards. */
#ifndef REPLAYC_TALLY_H
#define REPLAYC_TALLY_H

#include <jansson.h>
#include <stdio.h>

#include "replayc/worker/crew.h"

size_t total_of(const size_t counts[VERDICT_COUNT]);

/* Prints a line such as "core: 9 compilations: 8 match, 1 diverged". */
void print_tally(const char *subject, const size_t counts[VERDICT_COUNT]);

/* Adds the total and the counts to an object. */
void tally_in_json(const size_t counts[VERDICT_COUNT], json_t *object);

/* These write a dump's JUnit suite. Trouble, which may be NULL, is a case of its own. */
void begin_dump_suite(FILE *file, const char *path, const size_t counts[VERDICT_COUNT],
		      double seconds, const char *trouble);
void add_compilation_case(FILE *file, const char *path, const char *label, const char *name,
			  const struct outcome *outcome);
void end_dump_suite(FILE *file, const char *path, const char *trouble);

#endif
