/* Shows backtraces. */
#ifndef REPLAYC_CALLS_H
#define REPLAYC_CALLS_H

#include "replayc/dump/backtrace.h"

void print_calls(const struct dump *dump, const struct backtrace *backtrace);

/*
 * Prints up to count calls from the one that faulted. Where not all fit, those of the JIT's
 * language come before the native ones that run it.
 */
void print_telling_calls(const struct dump *dump, const struct backtrace *backtrace, size_t count);

/* Adds tid and frames. */
void backtrace_in_json(const struct backtrace *backtrace, json_t *object);

/* Returns such as "f at a.c:3", without the address. The caller frees it. */
char *call_text(const struct dump *dump, const struct call *call);

#endif
