/* The one way in which Java threads block and wake each other, so that a trace can order it. */
#ifndef VMSTUB_FUTEX_H
#define VMSTUB_FUTEX_H

#include "vmstub/runtime/thread.h"

enum {
	ALL_WAITERS = INT32_MAX
};

/*
 * Sleeps while *word is expected, and perhaps less. Returns false once the deadline, in nanoseconds
 * of the monotonic clock, has passed.
 */
bool futex_wait(struct thread *thread, uint32_t *word, uint32_t expected, int64_t deadline);
void futex_wake(uint32_t *word, int count);

/* The same, unseen by a trace. */
bool kernel_futex_wait(uint32_t *word, uint32_t expected, int64_t deadline);
void kernel_futex_wake(uint32_t *word, int count);

#endif
