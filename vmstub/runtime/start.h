/* Bringing java.base up. */
#ifndef VMSTUB_START_H
#define VMSTUB_START_H

#include "vmstub/runtime/thread.h"

/* Makes thread the main thread, and initialises System and the built-in class loaders. */
bool start_java_base(struct thread *thread);

/* Gives a thread that the runtime spawned its java.lang.Thread, in the main group. */
bool attach_thread(struct thread *thread, const char *name);

#endif
