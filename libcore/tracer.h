/* Follows a command and its descendants under ptrace, and dumps the one that matters. */
#ifndef LIBCORE_TRACER_H
#define LIBCORE_TRACER_H

#include "libcore/support.h"

/*
 * Serves the calling thread's tracees until command has ended, and fills in result. error says why,
 * if no core was written.
 */
void trace_command(int command, const struct core_capture_options *options,
		   struct core_capture_result *result, struct core_error *error);

#endif
