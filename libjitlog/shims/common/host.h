/* What a shim needs to know about the process that it is preloaded into. */
#ifndef SHIM_HOST_H
#define SHIM_HOST_H

#include <jitlog.h>

#include "libjitlog/shims/common/build_id.h"

/* Marks a function that takes the place of the library's. */
#define SHIM_EXPORT __attribute__((visibility("default")))

struct shim_library {
	const char *path; /* "" for the program; valid while the library is loaded */
	uint64_t start, end;
	char build_id[SHIM_BUILD_ID_SIZE]; /* or "" */
};

/*
 * Returns the function that code at the address `caller` would have reached without the shim, or
 * NULL. That may be in a library that only a module from dlopen() can see. It takes microseconds,
 * and the result lasts only while its library is loaded. caller may be NULL.
 */
void *shim_next(const char *name, const void *caller);

/* Tells whether shim_next() gives the same for every caller. */
bool shim_is_global(const char *name);

/* Returns a function of this library itself, or of one that it needs, or NULL. */
void *shim_symbol(const struct shim_library *library, const char *name);

/* Describes the loaded library that holds an address. */
bool shim_library_at(const void *address, struct shim_library *library);

/* Keeps a library loaded for good, so that its functions last and a dump still has it. */
bool shim_pin(const struct shim_library *library);

/* Returns what JITLOG_COMPRESSION asks for (none, fast or small), or else the shim's default. */
enum jitlog_compression shim_compression(enum jitlog_compression usual);

#endif
