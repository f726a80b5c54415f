/* Has workers replay compilations. This is all that commands see of them. */
#ifndef REPLAYC_CREW_H
#define REPLAYC_CREW_H

#include "replayc/dump/dump.h"
#include "replayc/worker/transcript.h"
#include "replayc/worker/verdict.h"

#define MAX_WORKERS 256

/* What a plug-in says of itself, and how its workers hold the dump. */
struct plugin_facts {
	char *path;
	char *identity;        /* "NAME BUILD" */
	char *passes;          /* each after a space, or NULL if it does not say */
	unsigned capabilities; /* enum jitlog_capability */
	enum jitlog_unwind unwind;
	bool lists_frames, reflects;
	bool direct; /* the dump is at its own addresses */
};

/* Where the compiler crashed. Each text may be NULL. */
struct crash_site {
	char *pass, *function, *file;
	unsigned line;
	bool bypassed; /* it read the dump without a macro, where addresses were translated */
};

struct outcome {
	enum verdict verdict;
	bool refused; /* the plug-in would not serve the request, for the reason given */
	bool counted; /* the compiler returned, so the next three are known */
	uint32_t defaults, original_defaults, unused_inputs;
	uint64_t nanoseconds; /* of processor time, inside the plug-in */
	uint64_t difference;  /* the first offset at which replay and dump differ, or NO_OFFSET */
	char *reason;         /* NULL if the verdict says it all */
	struct crash_site *crash;
};

/* A compilation to replay, a thread whose interpreter frames are wanted, or a query. */
struct task {
	const struct compilation *compilation;
	const struct core_thread *thread;
	uint64_t object;                   /* with a thread: an address to describe instead */
	struct jitlog_query query;         /* if its size is not 0 */
	unsigned wants;                    /* enum jitlog_want */
	const struct variation *variation; /* or NULL */
	struct transcript *transcript;     /* made if there are any wants */
	struct outcome outcome;
};

/* Starts an anchor's first worker, unless it runs. Returns NULL, having complained once. */
const struct plugin_facts *plugin_of(struct dump *dump, struct anchor *anchor);

/* Returns how to unwind an anchor's code, which is unknown if there is no plug-in. */
enum jitlog_unwind unwind_method(struct dump *dump, struct anchor *anchor);

/*
 * Does tasks of one anchor, starting them in order, in as many processes as the options allow.
 * A crash is an outcome. Returns false, after a complaint, if no worker could do them.
 */
bool run_tasks(struct dump *dump, struct anchor *anchor, struct task *tasks, size_t count);

/* Frees what run_tasks() added to a task. */
void clear_task(struct task *task);

/* Returns the reason with the place of a crash, or the verdict's meaning. The caller frees it. */
char *explain_outcome(const struct outcome *outcome);

/* Adds the verdict and its details to an object. */
void outcome_in_json(const struct outcome *outcome, json_t *object);

/* Ends an anchor's workers. Does nothing for NULL. */
void dismiss_crew(struct crew *crew);

#endif
