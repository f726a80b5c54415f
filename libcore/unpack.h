/* Gets the core out of whatever it arrived in. */
#ifndef LIBCORE_UNPACK_H
#define LIBCORE_UNPACK_H

#include "libcore/dump.h"

/*
 * Streams fd, through any layers of compression, archives and apport reports, into a scratch file
 * that becomes core->fd. The binaries of an archive become core->members.
 */
bool unpack(struct core *core, int fd, const struct core_options *options,
	    struct core_error *error);

#endif
