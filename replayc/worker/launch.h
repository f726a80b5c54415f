/* Starts worker processes. */
#ifndef REPLAYC_LAUNCH_H
#define REPLAYC_LAUNCH_H

#include <sys/types.h>

#include "replayc/dump/dump.h"

/* What each worker of an anchor inherits. */
struct kit {
	FILE *plan;
	int *files; /* that hold the dump's memory */
	size_t file_count;
	uint64_t debugged; /* these two are as in the plan, and are set before make_kit() */
	int terminal;
};

struct process {
	pid_t pid;
	int channel;
};

/* These two return false and set errno on failure. free_kit() follows either way. */
bool make_kit(struct dump *dump, const struct anchor *anchor, const char *plugin, struct kit *kit);
bool launch_worker(const struct kit *kit, struct process *process);

void free_kit(struct kit *kit);

/* Lets a worker that is idle end by itself, and kills any other. */
void end_worker(const struct process *process, bool idle);

#endif
