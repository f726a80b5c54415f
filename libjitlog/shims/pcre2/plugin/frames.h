/* Tells how to unwind the code that sljit makes for x86-64, which has no frame pointer. */
#ifndef SHIM_PCRE2_FRAMES_H
#define SHIM_PCRE2_FRAMES_H

#include <jitlog.h>

typedef void rule_function(void *context, uint64_t offset, const struct jitlog_frame_rule *rule);

/* Reports rules by rising offset. It reports none for code that does not start as sljit's does. */
void find_frame_rules(const uint8_t *code, size_t size, rule_function *report, void *context);

#endif
