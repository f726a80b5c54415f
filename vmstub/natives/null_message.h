/* The detailed messages of NullPointerException. */
#ifndef VMSTUB_NULL_MESSAGE_H
#define VMSTUB_NULL_MESSAGE_H

#include "vmstub/runtime/layout.h"

/* Says what the instruction at bci could not do and what was null, or returns NULL. */
const char *null_message(const struct method *method, uint32_t bci);

#endif
