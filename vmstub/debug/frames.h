/* The activations of a thread whose frames stand still, in whichever tier they run. */
#ifndef VMSTUB_DEBUG_FRAMES_H
#define VMSTUB_DEBUG_FRAMES_H

#include "vmstub/debug/ids.h"

int32_t stack_depth(const struct thread *thread);

/* Has no method if the stack is empty. */
struct location top_location(const struct thread *thread);

/* Returns "this" of the innermost activation, or NULL. */
struct object *top_receiver(struct thread *thread);

#endif
