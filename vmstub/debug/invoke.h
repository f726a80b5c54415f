/* Calls that a debugger asks a thread to make. */
#ifndef VMSTUB_DEBUG_INVOKE_H
#define VMSTUB_DEBUG_INVOKE_H

#include "vmstub/debug/threads.h"

/* An event's thread waits here, with the lock, and makes calls until it is resumed for good. */
void wait_at_event(struct debuggee *debuggee);

#endif
