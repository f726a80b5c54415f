/* What the natives of java.io and java.nio share. */
#ifndef VMSTUB_NATIVES_FILES_H
#define VMSTUB_NATIVES_FILES_H

#include "vmstub/natives/support.h"
#include "vmstub/natives/world.h"
#include "vmstub/trace/hooks.h"

/* Returns the number in a FileDescriptor, as an lvalue. */
static inline int32_t *descriptor_number(struct object *descriptor)
{
	trace_write(this_thread, descriptor);
	return &FIELD(int32_t, descriptor, "fd");
}

/* Returns the result of a system call, and throws IOException if it is an error. */
int64_t check_io(struct thread *thread, int64_t result);

/* Returns the size of an open file, or an error as a system call does. */
int64_t file_size(struct thread *thread, int fd);

/* Reads a directory. It owns fd. */
struct directory {
	int fd;
	int next, end;
	_Alignas(8) char entries[4096];
};

/* Returns the next name, or NULL at the end or with *error set. */
const char *read_directory(struct thread *thread, struct directory *directory, int *error);

#endif
