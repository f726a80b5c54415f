/* Reads a Java program's threads: their names and states, and what each waits for. */
#include <string.h>

#include "vmstub/jit/reflect.h"

enum {
	LONGEST_NAME = 256
};

#define THREAD_CLASS "java/lang/Thread"

static struct jitlog_thread_state identify(struct compilation *c, const struct thread_head *thread)
{
	return (struct jitlog_thread_state){ .size = sizeof(struct jitlog_thread_state),
					     .handle = (uintptr_t)thread,
					     .id = FIXED(c, thread->lock_id),
					     .tid = FIXED(c, thread->tid) };
}

/* The newest comes first. The runtime's own threads have no java.lang.Thread. */
void reflect_threads(struct compilation *c, const struct jitlog_query *query)
{
	bool *is_seen = NEW_ARRAY(c, bool, MAX_LOCK_ID + 1);

	(void)query;
	for (const struct thread_head *thread = FIXED(c, *FIXED(c, c->environment->threads));
	     thread; thread = FIXED(c, thread->next)) {
		struct jitlog_thread_state state = identify(c, thread);

		if (!state.id || state.id > MAX_LOCK_ID || is_seen[state.id])
			refuse_query(c, "the list is damaged at %p", (const void *)thread);
		is_seen[state.id] = true;
		if (FIXED(c, thread->java_thread))
			JITLOG_THREAD(c->log, &state);
	}
}

/* As java.lang.Thread.State has it. */
static const char *state_name(int32_t status)
{
	switch (status) {
	case THREAD_NEW:
		return "NEW";
	case THREAD_RUNNABLE:
		return "RUNNABLE";
	case THREAD_BLOCKED:
		return "BLOCKED";
	case THREAD_WAITING:
	case THREAD_PARKED:
		return "WAITING";
	case THREAD_SLEEPING:
	case THREAD_TIMED_WAITING:
	case THREAD_TIMED_PARKED:
		return "TIMED_WAITING";
	case THREAD_TERMINATED:
		return "TERMINATED";
	default:
		return "UNKNOWN";
	}
}

static uint64_t id_of(struct compilation *c, const struct thread_head *thread)
{
	return thread ? FIXED(c, thread->lock_id) : 0;
}

/* Returns the id of the live thread that an object stands for, or 0. */
static uint64_t id_of_java_thread(struct compilation *c, const struct object *object)
{
	const struct class *base =
		object ? ancestor_named(c, class_of(c, object), THREAD_CLASS) : NULL;

	return base ? id_of(c, (const void *)reference_in(c, object, base, "eetop")) : 0;
}

/* Thread.join() calls wait(long). If compiled code made that call, it is taken for join(). */
static bool is_in_join(struct compilation *c, const struct thread_head *thread)
{
	const struct frame *wait = FIXED(c, thread->top);
	const struct frame *caller = wait ? FIXED(c, wait->caller) : NULL;

	if (!caller || FIXED(c, caller->kind) == FRAME_COMPILED)
		return caller != NULL;
	return !strcmp(method_name(c, FIXED(c, caller->method)), THREAD_CLASS ".join(J)V");
}

static void set_awaited(struct compilation *c, struct jitlog_thread_state *state, const char *what,
			const struct object *object, uint64_t holder)
{
	state->waits_for = what;
	state->awaited_name = mirror_title(c, object) ?: class_title(c, class_of(c, object));
	state->awaited = (uintptr_t)object;
	state->holder = holder;
}

static void find_monitor(struct compilation *c, const struct thread_head *thread, bool is_blocked,
			 struct jitlog_thread_state *state)
{
	const struct object *monitor = FIXED(c, thread->awaited_monitor);

	if (!monitor)
		return;
	uint64_t other =
		is_blocked ? FIXED(c, monitor->lock) & MAX_LOCK_ID : id_of_java_thread(c, monitor);

	/* A blocked thread may have just got its lock. */
	other = other == state->id ? 0 : other;
	if (is_blocked)
		set_awaited(c, state, "lock", monitor, other);
	else if (other && is_in_join(c, thread))
		set_awaited(c, state, "end", monitor, other);
	else
		set_awaited(c, state, "notification", monitor, 0);
}

/* The locks of java.util.concurrent know their owners. */
static void find_blocker(struct compilation *c, const struct object *blocker,
			 struct jitlog_thread_state *state)
{
	if (!blocker)
		return;
	const struct class *ownable = ancestor_named(
		c, class_of(c, blocker), "java/util/concurrent/locks/AbstractOwnableSynchronizer");
	const struct object *owner =
		ownable ? reference_in(c, blocker, ownable, "exclusiveOwnerThread") : NULL;

	set_awaited(c, state, owner ? "lock" : "release", blocker, id_of_java_thread(c, owner));
}

/* It reports twice, so that damage to what the thread waits for does not cost its name. */
void reflect_thread(struct compilation *c, const struct jitlog_query *query)
{
	const struct thread_head *thread = query->address;
	const struct object *object = FIXED(c, thread->java_thread);
	const struct class *base = ancestor_named(c, class_of(c, object), THREAD_CLASS);
	struct jitlog_thread_state state = identify(c, thread);

	if (!base)
		refuse_query(c, "the object at %p is no thread", (const void *)object);
	const struct object *name = reference_in(c, object, base, "name");
	const struct class *class = FIXED(c, thread->awaited_class);
	int32_t status = FIXED(c, *(const int32_t *)field_in(c, object, base, "threadStatus"));

	state.object = (uintptr_t)object;
	state.name = name ? read_string(c, name, LONGEST_NAME, QUOTE_NOT).text : NULL;
	state.state = state_name(status);
	state.is_daemon = FIXED(c, *(const uint8_t *)field_in(c, object, base, "daemon"));
	state.has_deadline = status == THREAD_TIMED_WAITING || status == THREAD_TIMED_PARKED;
	JITLOG_THREAD(c->log, &state);
	if (class) {
		state.waits_for = "initialisation";
		state.awaited_name = format_text(c, "class %s", class_title(c, class));
		state.awaited = (uintptr_t) class;
		state.holder = id_of(c, (const void *)FIXED(c, class->initializer));
		state.holder = state.holder == state.id ? 0 : state.holder;
	} else if (status == THREAD_PARKED || status == THREAD_TIMED_PARKED) {
		find_blocker(c, reference_in(c, object, base, "parkBlocker"), &state);
	} else if (status != THREAD_RUNNABLE) {
		find_monitor(c, thread, status == THREAD_BLOCKED, &state);
	}
	JITLOG_THREAD(c->log, &state);
}
