/* What a debugger asks of the adaptive system and of compiled frames. */
#ifndef VMSTUB_DEBUGGING_H
#define VMSTUB_DEBUGGING_H

#include "vmstub/runtime/layout.h"

/* Call before adaptive_start() if a debugger may attach. --debug-mode chooses how code is made. */
void adaptive_expect_debugger(void);

/*
 * Call these after changing method->breakpoint_count or ->replacement, or any field->watches. Code
 * that would miss the change is retired. A thread that is in such code leaves it for the
 * interpreter as soon as it returns there from a yield point, a call or the runtime; so the change
 * holds for a thread once it has stood still. Any thread may call them.
 */
void adaptive_method_changed(struct method *method);
void adaptive_watches_changed(void);

/*
 * Each compiled frame that thread has now goes on in the interpreter. Its frames must stand still.
 * Call it to step, and after changing the heap. While thread->head.interprets_only is set, the
 * adaptive system enters no loop, and the interpreter must not use compiled_call().
 */
void adaptive_leave_compiled_frames(struct thread *thread);

/*
 * For the activation that compiled_walk() visits as number index, from 0, in frame. The thread's
 * frames must stand still. Reading fails if the local is dead; one that is in scope never is.
 */
bool compiled_read_local(struct thread *thread, const struct frame *frame, unsigned index,
			 unsigned local, union slot *value);
void compiled_write_local(struct thread *thread, const struct frame *frame, unsigned index,
			  unsigned local, union slot value);

#endif
