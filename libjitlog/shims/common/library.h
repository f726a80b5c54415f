/* Finds, for a shim's plug-in, the very library that was recorded. */
#ifndef SHIM_LIBRARY_H
#define SHIM_LIBRARY_H

#include <jitlog_plugin.h>
#include <limits.h>

/* Returns the value of one of the anchor's properties, or "". It comes from the dump. */
const char *shim_property(const struct jitlog_setup *setup, const char *name);

/* Gives the reason why prepare() fails, and returns false. */
bool shim_fail(const struct jitlog_setup *setup, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/*
 * Writes the path of the library with this file name and the anchor's SHIM_BUILD_ID_PROPERTY. It
 * looks in the usual library folders of --sysroot, and of this system if the name is not there.
 * Otherwise it fails, naming the build id that is needed. The name must not come from the dump.
 */
bool shim_find_library(const struct jitlog_setup *setup, const char *name, char path[PATH_MAX]);

#endif
