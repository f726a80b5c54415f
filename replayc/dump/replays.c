/* Makes the replays that backtraces need, each once. */
#include "replayc/dump/replays.h"

#include <stdlib.h>

#include "replayc/dump/compilation.h"

struct kept {
	struct task task;
	bool ran;
	char *name;
};

static const struct kept *keep(struct dump *dump, const struct compilation *compilation)
{
	if (!dump->kept)
		dump->kept = allocate(dump->count, sizeof(*dump->kept));
	struct kept **slot = &dump->kept[compilation - dump->compilations];
	if (!*slot) {
		struct name name;
		struct kept *kept = *slot = allocate(1, sizeof(*kept));
		kept->name = copy_string(name_of(compilation, &name));
		kept->task =
			(struct task){ .compilation = compilation, .wants = frame_wants(dump) };
		kept->ran = run_tasks(dump, compilation->anchor, &kept->task, 1);
	}
	return *slot;
}

const struct task *kept_replay(struct dump *dump, const struct compilation *compilation)
{
	const struct kept *kept = keep(dump, compilation);
	return kept->ran ? &kept->task : NULL;
}

const struct transcript *trusted_map(struct dump *dump, const struct compilation *compilation)
{
	const struct task *replay = kept_replay(dump, compilation);
	return replay && verdicts[replay->outcome.verdict].reproduces ? replay->transcript : NULL;
}

const char *kept_name(struct dump *dump, const struct compilation *compilation)
{
	return keep(dump, compilation)->name;
}

void free_kept_replays(struct dump *dump)
{
	for (size_t i = 0; dump->kept && i < dump->count; i++) {
		if (dump->kept[i]) {
			clear_task(&dump->kept[i]->task);
			free(dump->kept[i]->name);
			free(dump->kept[i]);
		}
	}
	free(dump->kept);
}
