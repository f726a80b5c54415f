/* What each instruction does to the operand stack. */
#ifndef VMSTUB_EFFECTS_H
#define VMSTUB_EFFECTS_H

#include "vmstub/runtime/layout.h"

/* In slots. Both are 0 for checkcast, the returns, and the instructions that copy or swap. */
struct effect {
	int taken, given;
};

struct effect effect_of(const struct method *method, const uint8_t *pc);

#endif
