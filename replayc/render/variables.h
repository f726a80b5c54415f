/* Shows the local variables of a call. */
#ifndef REPLAYC_VARIABLES_H
#define REPLAYC_VARIABLES_H

#include "replayc/dump/backtrace.h"

void print_variables(const struct variables *variables);

/* Adds locals, and locals_as_of, if they are known. */
void variables_in_json(const struct variables *variables, json_t *object);

#endif
