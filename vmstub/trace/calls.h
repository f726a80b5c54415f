/* A system call of a traced thread, on its way through calls.c and transfers.c. */
#ifndef VMSTUB_TRACE_CALLS_H
#define VMSTUB_TRACE_CALLS_H

#include "vmstub/trace/track.h"

struct call {
	struct thread *thread;
	system_caller *make;
	long number, *words;
};

/* calls.c: like those of inputs.c, these return what they are given or what was recorded. */
int64_t pass_result(const struct call *call, int64_t result);
bool pass_wait(const struct call *call, bool waits);

/* transfers.c */
int64_t read_some(const struct call *call);
int64_t write_all(const struct call *call);
int64_t use_each_buffer(struct call *call);

/* Call before the program closes or replaces a descriptor, and after it has opened one. */
void descriptor_closes(struct thread *thread, int fd);
void descriptor_opened(struct thread *thread, int fd, const char *path);

#endif
