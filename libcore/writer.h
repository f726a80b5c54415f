/* What capture needs of the writer beyond its public functions. */
#ifndef LIBCORE_WRITER_H
#define LIBCORE_WRITER_H

#include "libcore/format.h"

/* Starts a core in a file from open_scratch_file(), which stays the caller's. */
struct core_writer *start_scratch_writer(int fd, enum core_arch arch, struct core_error *error);

/* Adds a thread from the kernel's own block of registers, which holds more than core_thread. */
void write_status(struct core_writer *writer, int tid, int signal, const uint64_t *registers);

#endif
