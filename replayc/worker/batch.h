/* Replays many compilations a batch at a time, so that their transcripts fit in memory. */
#ifndef REPLAYC_BATCH_H
#define REPLAYC_BATCH_H

#include "replayc/dump/selector.h"
#include "replayc/worker/crew.h"

struct batch {
	struct task *tasks;
	size_t count;
};

/* Returns the anchor of a dump, or of its twin, to which a compilation belongs. */
struct anchor *anchor_in(struct dump *dump, const struct compilation *compilation);

/*
 * Does the tasks, of one form, for the selected compilations from the first on: at least one, and
 * all of one anchor. Returns false after a complaint. Either way, free_batch() follows.
 */
bool run_batch(struct dump *dump, const struct selection *selection, size_t first, struct task form,
	       struct batch *batch);

void free_batch(struct batch *batch);

/* Tells whether the plug-ins of all the selection have the capability, and complains if not. */
bool plugins_can(struct dump *dump, const struct selection *selection, unsigned capability,
		 const char *otherwise);

#endif
