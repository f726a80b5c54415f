/* Reads the locals of compiled and interpreted calls, from where a plug-in says they are. */
#ifndef REPLAYC_LOCALS_H
#define REPLAYC_LOCALS_H

#include "replayc/dump/backtrace.h"

/* Tells whether any of the dump's plug-ins knows of locals. Returns false after a complaint. */
bool can_show_locals(struct dump *dump);

/*
 * Fills in the variables of the calls that one frame stands for, innermost first. set may be NULL,
 * and so may frame, where there are no registers.
 */
void read_locals(struct dump *dump, struct anchor *anchor, const struct mark *set,
		 const struct frame *frame, struct call *calls, size_t count);

/* Asks the plug-ins what the addresses among all variables point to. */
void describe_locals(struct dump *dump, struct backtrace *backtrace);

void free_variables(struct variables *variables);

#endif
