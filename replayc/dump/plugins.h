/* Finds the plug-in for an anchor's compiler, by its name and build identity, and shims. */
#ifndef REPLAYC_PLUGINS_H
#define REPLAYC_PLUGINS_H

#include "replayc/dump/dump.h"

/* Returns the path, which the caller frees, or NULL. */
char *find_plugin(const struct jitlog_info *info);

/* Names the plug-in that is needed, where it was looked for, and other builds that are there. */
void complain_of_missing_plugin(const struct dump *dump, const struct jitlog_info *info);

/* Returns the absolute path of a shim, which the caller frees, or NULL after a complaint. */
char *find_shim(const char *name);

#endif
