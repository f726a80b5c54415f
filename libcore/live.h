/* A running process that is traced, as /proc shows it. */
#ifndef LIBCORE_LIVE_H
#define LIBCORE_LIVE_H

#include "libcore/support.h"

#include <signal.h>

#if defined(__x86_64__)
#define HOST_ARCH CORE_X86_64
#elif defined(__aarch64__)
#define HOST_ARCH CORE_AARCH64
#else
#error "libcore runs on x86-64 and AArch64"
#endif

/* procfs.c */

int open_proc(int tid, const char *name);

/* These read the start of a file or of /proc/tid/name, terminate it, and return its length. */
size_t read_small_file(const char *path, char *out, size_t size);
size_t read_proc(int tid, const char *name, char *out, size_t size);

struct task_status {
	int pid;       /* of its process */
	int tracer;    /* or 0 */
	unsigned user; /* the real one */
	bool dead;
	uint64_t handled; /* a bit for each signal that is caught or ignored */
};

bool read_task_status(int tid, struct task_status *status);

/* Calls visit with each thread of tid's process. Stops, and returns false, if visit does. */
bool each_thread(int tid, bool (*visit)(void *context, int tid), void *context);

/* An entry of smaps. */
struct area {
	uint64_t start, end, offset;
	unsigned permissions;
	bool shared;
	bool withheld; /* MADV_DONTDUMP, or a device */
	bool changed;  /* it has pages of its own */
	uint64_t inode;
	const char *path; /* or a name in brackets, or empty */
};

/* Calls visit with each area of a process, by rising address, until it returns false. */
bool each_area(int tid, bool (*visit)(void *context, const struct area *area), void *context);

/* touched.c */

/* Adds the segments of an area of anonymous or shared memory, without its large untouched parts. */
void add_touched_segments(struct core_writer *writer, int tid, const struct area *area);

/* snapshot.c */

struct snapshot {
	int pid;
	const int *tids; /* all stopped; the first is the one that ended the process, if any */
	size_t thread_count;
	int signal;
	const siginfo_t *signal_info; /* or NULL */
};

/* Takes over the writer. If that is NULL, it fails and leaves the error as it is. */
bool write_snapshot(const struct snapshot *snapshot, struct core_writer *writer,
		    struct core_error *error);

/* Returns whether the static data of a process's modules holds the marker. */
bool process_has_marker(int tid, const void *marker, size_t size);

/* relay.c */

/* Takes over the signals that would end or stop this process, and passes them on to command. */
void relay_start(int command);

/* Tells whether the command is stopped, so that this process can stop with it. */
void relay_command_stopped(bool stopped);
void relay_end(void);

#endif
