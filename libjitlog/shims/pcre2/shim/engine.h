/* The copies of PCRE2 in the host: one for each width, unless a module brings its own. */
#ifndef SHIM_PCRE2_ENGINE_H
#define SHIM_PCRE2_ENGINE_H

#include <pthread.h>

#include "libjitlog/shims/common/host.h"
#include "libjitlog/shims/pcre2/internals.h"

#define KNOWN_CALLERS 61

enum function {
	FUNCTION_COMPILE,
	FUNCTION_JIT,
	FUNCTION_FREE,
	FUNCTION_COPY,
	FUNCTION_COPY_WITH_TABLES,
	FUNCTION_DECODE,
	FUNCTION_CONFIG,
	FUNCTION_INFO,
	FUNCTION_COUNT,
};

struct engine {
	struct engine *next;
	unsigned width; /* of a code unit, in bits */
	void *functions[FUNCTION_COUNT];
	struct shim_library library;
	char version[32];
	bool is_known;                   /* its version is the one that internals.h describes */
	bool is_global;                  /* every module's calls go to it */
	uint64_t callers[KNOWN_CALLERS]; /* keys of calls that were found to go to it */
	const uint8_t *own_tables;       /* known once it is recorded */
	pthread_once_t opening;
	struct jitlog_anchor *anchor; /* NULL until its JIT is used, and if that is not recorded */
};

/* Returns the copy whose function the caller would have reached without the shim, or NULL. */
struct engine *find_engine(unsigned width, enum function function, const void *caller);

/* Reads code unit number index. */
static inline uint32_t unit_at(const void *text, unsigned width, size_t index)
{
	if (width == 8)
		return ((const uint8_t *)text)[index];
	return width == 16 ? ((const uint16_t *)text)[index] : ((const uint32_t *)text)[index];
}

#endif
