/* Decides where a step ends. */
#ifndef VMSTUB_DEBUG_STEP_H
#define VMSTUB_DEBUG_STEP_H

#include "vmstub/debug/requests.h"

/*
 * These three need the lock, and the first two do nothing unless request is a step of this thread.
 * To start a step, its frames must stand still.
 */
void start_step(struct debuggee *debuggee, const struct request *request);
void end_step(struct debuggee *debuggee, const struct request *request);
bool step_needs_interpreter(const struct debuggee *debuggee);

/*
 * For the thread itself, before an instruction. Returns the request if a step ends here. The next
 * one starts at once, in case the request's filters drop the event.
 */
const struct request *follow_step(struct debuggee *debuggee, const struct frame *frame);

/* For the thread itself, when frame is about to return or has been unwound. */
void step_leaves_frame(struct debuggee *debuggee, const struct frame *frame);

#endif
