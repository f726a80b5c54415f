/* What a debugger may not do to a replay. See debug_refuse_changes() in hooks.h. */
#ifndef VMSTUB_DEBUG_READ_ONLY_H
#define VMSTUB_DEBUG_READ_ONLY_H

#include "vmstub/debug/packet.h"

bool changes_are_refused(void);

/* Returns whether it has refused the command, and said why on standard error. */
bool refuse_if_change(struct command *command, uint8_t set, uint8_t number);

#endif
