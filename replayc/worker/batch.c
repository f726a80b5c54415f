/* Replays many compilations a batch at a time, so that their transcripts fit in memory. */
#include "replayc/worker/batch.h"

#include <stdlib.h>

#define BATCH_SIZE 2048

struct anchor *anchor_in(struct dump *dump, const struct compilation *compilation)
{
	struct anchor *anchor = dump->anchors;
	while (anchor->reader != compilation->anchor->reader)
		anchor++;
	return anchor;
}

bool run_batch(struct dump *dump, const struct selection *selection, size_t first, struct task form,
	       struct batch *batch)
{
	const struct compilation *const *items = selection->items + first;
	*batch = (struct batch){ 0 };
	do {
		form.compilation = items[batch->count];
		*APPEND(batch->tasks, batch->count) = form;
	} while (batch->count < BATCH_SIZE && first + batch->count < selection->count &&
		 items[batch->count]->anchor == items[0]->anchor);
	return run_tasks(dump, anchor_in(dump, items[0]), batch->tasks, batch->count);
}

void free_batch(struct batch *batch)
{
	for (size_t i = 0; i < batch->count; i++)
		clear_task(&batch->tasks[i]);
	free(batch->tasks);
}

bool plugins_can(struct dump *dump, const struct selection *selection, unsigned capability,
		 const char *otherwise)
{
	for (size_t i = 0; i < selection->count; i++) {
		const struct plugin_facts *plugin =
			plugin_of(dump, anchor_in(dump, selection->items[i]));
		if (!plugin)
			return false;
		if ((plugin->capabilities & capability) != capability) {
			complain("%s %s", plugin->path, otherwise);
			return false;
		}
	}
	return true;
}
