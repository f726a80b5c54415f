/* Finds the plug-in that can read the dumped program's own state, and puts queries to it. */
#include "replayc/reflection/reflection.h"

char *open_mirror(struct dump *dump, struct mirror *mirror)
{
	const struct plugin_facts *plugin = NULL;
	if (dump->pack)
		return copy_string("a pack holds none of the program's threads and objects");
	for (size_t i = 0; i < dump->anchor_count; i++) {
		plugin = plugin_of(dump, &dump->anchors[i]) ?: plugin;
		*mirror = (struct mirror){ dump, &dump->anchors[i] };
		if (plugin && plugin->reflects)
			return NULL;
	}
	if (plugin)
		return format_string("%s has no reflect(), and so knows of no threads or objects",
				     plugin->path);
	return format_string("with no %s, nothing tells of the program's threads and objects",
			     dump->anchor_count ? "plug-in" : "anchor");
}

struct task query_task(enum jitlog_topic topic, uint64_t address)
{
	return (struct task){ .wants = JITLOG_WANT_TEXT,
			      .query = { .size = sizeof(struct jitlog_query),
					 .topic = topic,
					 .address = (const void *)(uintptr_t)address } };
}

bool ask(const struct mirror *mirror, struct task *tasks, size_t count)
{
	return run_tasks(mirror->dump, mirror->anchor, tasks, count);
}

const char *problem_of(const struct task *task)
{
	if (task->outcome.verdict != VERDICT_MATCH)
		return task->outcome.reason ?: verdicts[task->outcome.verdict].meaning;
	return task->transcript->cut ? "the plug-in's answer is too long" : NULL;
}

const struct reply *last_reply(const struct task *task, enum reply_kind kind)
{
	for (size_t i = task->transcript->reply_count; i-- > 0;)
		if (task->transcript->replies[i].kind == kind)
			return &task->transcript->replies[i];
	return NULL;
}
