/* What running compiled code tells the adaptive system. */
#ifndef VMSTUB_EVENTS_H
#define VMSTUB_EVENTS_H

#include "vmstub/compiled/code.h"

/* A check failed in code, in what was compiled or inlined from method. */
void adaptive_assumption_failed(struct code *code, struct method *method, enum trap trap);

/* The interpreter had to take over from code to run a handler. */
void adaptive_handler_missed(struct code *code);

/* code had the runtime resolve a constant. Returns true if it is stale, and should be left. */
bool adaptive_resolved_slowly(struct code *code);

/* code yielded at a back edge. Returns true if the loop should be left for better code. */
bool adaptive_loop_is_outdated(struct code *code);

/* Whether code is made so that a debugger can have its frames left. */
extern bool adaptive_debugs;

/* For --stress-transitions: says whether to leave the code at this yield point. */
bool adaptive_forces_transition(struct thread *thread);

#endif
