/* Reads the build id that the linker gave a library. */
#ifndef SHIM_BUILD_ID_H
#define SHIM_BUILD_ID_H

#include <stdbool.h>
#include <stddef.h>

#define SHIM_BUILD_ID_SIZE 129 /* in hex, with a terminator */

/* The property of the anchor by which a shim tells its plug-in which library it recorded. */
#define SHIM_BUILD_ID_PROPERTY "library-build-id"

/* Looks in the contents of one PT_NOTE segment. Leaves out unchanged if the id is not there. */
bool shim_build_id_in(const void *notes, size_t size, size_t alignment,
		      char out[SHIM_BUILD_ID_SIZE]);

#endif
