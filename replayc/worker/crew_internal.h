/* The workers of one anchor, as replayc keeps them. */
#ifndef REPLAYC_CREW_INTERNAL_H
#define REPLAYC_CREW_INTERNAL_H

#include "replayc/worker/crew.h"
#include "replayc/worker/launch.h"

struct member {
	struct process process;
	bool ready, busy;
	struct task *tasks[MAX_PACKET_JOBS]; /* those that it was given */
	size_t task_count, tasks_done;
};

struct crew {
	struct plugin_facts facts;
	struct kit kit;
	struct member *members;
	size_t member_count;
	size_t tasks_done;
	char *failure;       /* why it cannot go on, or NULL */
	struct core *binary; /* the plug-in's file, once a crash must be named */
};

/* Notes why the crew cannot go on, unless that is known already. */
void fail_crew(struct crew *crew, const char *format, ...) PRINTF_LIKE(2);

/* Waits until some worker has spoken, and takes in what it said. */
void listen_to_crew(struct crew *crew, double startup_seconds);

#endif
