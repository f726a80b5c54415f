/* Answers the commands on threads and thread groups. */
#include "vmstub/debug/ids.h"
#include "vmstub/debug/threads.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/monitor.h"
#include "vmstub/runtime/text.h"

enum wire_status {
	STATUS_NOT_STARTED = -1,
	STATUS_ZOMBIE,
	STATUS_RUNNING,
	STATUS_SLEEPING,
	STATUS_MONITOR,
	STATUS_WAIT,
};

static struct object *get_thread(struct command *command)
{
	return get_instance(command, agent.thread_class, JDWP_INVALID_THREAD);
}

static struct object *get_group(struct command *command)
{
	return get_instance(command, agent.group_class, JDWP_INVALID_THREAD_GROUP);
}

static void put_name(struct packet *out, struct object *name)
{
	put_text(out, name ? string_modified_text(name) : NULL);
}

COMMAND(thread_name)
{
	struct object *thread = get_thread(command);

	if (thread)
		put_name(&command->out, REFERENCE_FIELD(thread, "name"));
}

/* As on java, it is no error that the thread has not started or has ended. */
static struct debuggee *get_debuggee_if_any(struct command *command)
{
	struct object *thread = get_thread(command);

	return thread ? find_debuggee(thread) : NULL;
}

COMMAND(suspend)
{
	struct debuggee *debuggee = get_debuggee_if_any(command);

	if (debuggee) {
		suspend_threads(debuggee, SUSPEND_THREAD);
		await_suspended_threads();
	}
}

COMMAND(resume)
{
	struct debuggee *debuggee = get_debuggee_if_any(command);

	if (debuggee)
		resume_threads(debuggee, SUSPEND_THREAD);
}

COMMAND(suspend_count)
{
	const struct debuggee *debuggee = get_debuggee_if_any(command);

	put_int(&command->out, debuggee ? debuggee->suspensions : 0);
}

static enum wire_status wire_status(enum thread_status status)
{
	switch (status) {
	case THREAD_NEW:
		return STATUS_NOT_STARTED;
	case THREAD_TERMINATED:
		return STATUS_ZOMBIE;
	case THREAD_RUNNABLE:
		return STATUS_RUNNING;
	case THREAD_SLEEPING:
		return STATUS_SLEEPING;
	case THREAD_BLOCKED:
		return STATUS_MONITOR;
	default:
		return STATUS_WAIT;
	}
}

COMMAND(status)
{
	struct object *thread = get_thread(command);

	if (!thread)
		return;
	const struct debuggee *debuggee = thread_of(thread) ? find_debuggee(thread) : NULL;

	put_int(&command->out, wire_status(FIELD(int32_t, thread, "threadStatus")));
	put_int(&command->out, debuggee && debuggee->suspensions > 0);
}

COMMAND(thread_group)
{
	struct object *thread = get_thread(command);

	if (thread)
		put_object(&command->out, REFERENCE_FIELD(thread, "group"));
}

COMMAND(interrupt)
{
	const struct debuggee *debuggee = get_debuggee_if_any(command);

	if (!debuggee)
		return;
	bool *is_interrupted = &FIELD(bool, debuggee->thread->head.java_thread, "interrupted");

	__atomic_store_n(is_interrupted, true, __ATOMIC_SEQ_CST);
	thread_wake(debuggee->thread);
}

COMMAND(group_name)
{
	struct object *group = get_group(command);

	if (group)
		put_name(&command->out, REFERENCE_FIELD(group, "name"));
}

COMMAND(group_parent)
{
	struct object *group = get_group(command);

	if (group)
		put_object(&command->out, REFERENCE_FIELD(group, "parent"));
}

/* Lists the live threads of a group, or of all if that is NULL. */
static void put_threads(struct packet *out, const struct object *group)
{
	size_t place = reserve_int(out);
	uint32_t count = 0;

	for (const struct debuggee *next = all_debuggees(); next; next = next->next) {
		struct object *thread = next->thread->head.java_thread;

		if (thread && thread_of(thread) &&
		    (!group || REFERENCE_FIELD(thread, "group") == group)) {
			put_object(out, thread);
			set_int(out, place, ++count);
		}
	}
}

COMMAND(group_children)
{
	struct object *group = get_group(command);

	if (!group)
		return;
	put_threads(&command->out, group);
	const struct array *groups = FIELD(struct array *, group, "groups");
	size_t place = reserve_int(&command->out);
	uint32_t count = 0;

	for (int32_t i = 0; groups && i < groups->length; i++) {
		struct object *child = ELEMENTS(struct object *, groups)[i];

		if (child) {
			put_object(&command->out, child);
			set_int(&command->out, place, ++count);
		}
	}
}

COMMAND(all_threads)
{
	put_threads(&command->out, NULL);
}

COMMAND(top_level_groups)
{
	put_int(&command->out, 1);
	put_object(&command->out, agent.system_group);
}

const struct command_row thread_commands[] = {
	{ SET_VM, 4, all_threads },
	{ SET_VM, 5, top_level_groups },
	{ SET_THREAD, 1, thread_name },
	{ SET_THREAD, 2, suspend },
	{ SET_THREAD, 3, resume },
	{ SET_THREAD, 4, status },
	{ SET_THREAD, 5, thread_group },
	{ SET_THREAD, 11, interrupt },
	{ SET_THREAD, 12, suspend_count },
	{ SET_THREAD_GROUP, 1, group_name },
	{ SET_THREAD_GROUP, 2, group_parent },
	{ SET_THREAD_GROUP, 3, group_children },
	{ 0 },
};
