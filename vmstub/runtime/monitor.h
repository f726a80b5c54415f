/* Monitors, and the other ways in which a Java thread blocks. */
#ifndef VMSTUB_MONITOR_H
#define VMSTUB_MONITOR_H

#include "vmstub/runtime/thread.h"

/* object is not NULL in any of these. */
bool monitor_enter(struct thread *thread, struct object *object);
/* An exception that was pending stays so, unless IllegalMonitorStateException replaces it. */
bool monitor_exit(struct thread *thread, struct object *object);
bool monitor_is_held(const struct thread *thread, const struct object *object);

/* A deadline is in nanoseconds of the monotonic clock, or NO_DEADLINE. */
void monitor_wait(struct thread *thread, struct object *object, int64_t deadline);
void monitor_notify(struct thread *thread, struct object *object, bool all);

void thread_sleep(struct thread *thread, int64_t deadline);
void thread_park(struct thread *thread, int64_t deadline);
void thread_unpark(struct thread *target);

/* Makes target look again at why it waits, sleeps or is parked. */
void thread_wake(struct thread *target);

enum {
	MILLISECOND = 1000000,
	SECOND = 1000000000,
};

/* Returns the deadline that lies count units of so many nanoseconds from now. */
int64_t deadline_after(int64_t count, int64_t unit);

#endif
