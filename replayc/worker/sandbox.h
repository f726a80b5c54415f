/* Confines the process in which a plug-in meets a dump. */
#ifndef REPLAYC_SANDBOX_H
#define REPLAYC_SANDBOX_H

#include <stdbool.h>
#include <stdint.h>

/*
 * Prepares a filter that lets a process compute, read the files that are open, and write to its
 * standard streams and to channel. Any other system call raises SIGSYS. Failure sets errno.
 */
bool prepare_sandbox(int channel);

/* Applies the filter for good, and lets the process grow by at most memory_limit bytes. */
bool enter_sandbox(uint64_t memory_limit, bool debugged);

/* Returns a phrase such as "open a file (openat)", which the caller frees. */
char *describe_system_call(int number);

#endif
