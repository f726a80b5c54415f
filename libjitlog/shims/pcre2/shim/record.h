/* Records the work of PCRE2's JIT. */
#ifndef SHIM_PCRE2_RECORD_H
#define SHIM_PCRE2_RECORD_H

#include "libjitlog/shims/pcre2/shim/patterns.h"

/* Does what pcre2_jit_compile() does, and keeps a log for each mode that it compiles. */
int record_jit(struct pattern *pattern, struct code *code, uint32_t options);

/* Opens the engine's anchor at its first call. Returns whether the engine is recorded. */
bool start_recording(struct engine *engine);

#endif
