/*
 * Suspends and resumes threads.
 *
 * A suspended thread stops at its next yield point, or where its pause ends. Whoever suspends it
 * does not wait for that; the agent does, before it answers the next command.
 */
#include "vmstub/debug/threads.h"

#include "vmstub/adaptive/debugging.h"
#include "vmstub/debug/hooks.h"
#include "vmstub/debug/ids.h"
#include "vmstub/runtime/heap.h"

static int32_t suspensions_of_all;
static bool some_may_run; /* though they are suspended */

static void set_suspensions(struct debuggee *debuggee, int32_t count)
{
	if (count == 0 && debuggee->suspensions > 0) {
		debuggee->resumptions++;
		debuggee->stands_still = false;
		pthread_cond_broadcast(&agent.changed);
	}
	some_may_run |= count > 0;
	debuggee->suspensions = count;
	__atomic_store_n(&debuggee->thread->is_held, count > 0, __ATOMIC_SEQ_CST);
}

struct debuggee *debuggee_of(struct thread *thread)
{
	if (!thread->debuggee) {
		struct debuggee *debuggee = heap_allocate_scanned(sizeof(*debuggee));

		debuggee->thread = thread;
		set_suspensions(debuggee, suspensions_of_all);
		__atomic_store_n(&thread->debuggee, debuggee, __ATOMIC_RELEASE);
	}
	return thread->debuggee;
}

static void list_thread(struct thread *thread, void *context)
{
	struct debuggee **first = context;

	if (thread == agent.thread)
		return;
	debuggee_of(thread)->next = *first;
	*first = thread->debuggee;
}

struct debuggee *all_debuggees(void)
{
	struct debuggee *first = NULL;

	threads_visit(list_thread, &first);
	return first;
}

struct debuggee *find_debuggee(const struct object *java_thread)
{
	struct debuggee *debuggee = all_debuggees();

	while (debuggee && debuggee->thread->head.java_thread != java_thread)
		debuggee = debuggee->next;
	return debuggee;
}

struct debuggee *get_debuggee(struct command *command)
{
	struct object *java_thread = get_instance(command, agent.thread_class, JDWP_INVALID_THREAD);

	return java_thread && thread_of(java_thread) ? find_debuggee(java_thread)
						     : refuse(command, JDWP_INVALID_THREAD);
}

static int32_t changed_count(int32_t count, int32_t change)
{
	return count + change < 0 ? 0 : count + change;
}

static void change_suspensions(struct debuggee *one, enum suspend_policy policy, int32_t change)
{
	if (policy == SUSPEND_THREAD)
		set_suspensions(one, changed_count(one->suspensions, change));
	if (policy != SUSPEND_ALL)
		return;
	for (struct debuggee *next = all_debuggees(); next; next = next->next)
		set_suspensions(next, changed_count(next->suspensions, change));
	suspensions_of_all = changed_count(suspensions_of_all, change);
}

void suspend_threads(struct debuggee *debuggee, enum suspend_policy policy)
{
	change_suspensions(debuggee, policy, 1);
	if (policy != SUSPEND_NONE)
		threads_ask_to_yield();
}

void resume_threads(struct debuggee *debuggee, enum suspend_policy policy)
{
	change_suspensions(debuggee, policy, -1);
}

void release_all_threads(void)
{
	change_suspensions(NULL, SUSPEND_ALL, -INT32_MAX);
	pthread_cond_broadcast(&agent.changed);
}

void wait_while_suspended(struct debuggee *debuggee)
{
	while (debuggee->suspensions > 0)
		pthread_cond_wait(&agent.changed, &agent.lock);
}

struct debuggee *enter_agent(struct thread *thread)
{
	thread_pause(thread);
	pthread_mutex_lock(&agent.lock);
	wait_while_suspended(debuggee_of(thread));
	return thread->debuggee;
}

void leave_agent(struct thread *thread)
{
	pthread_mutex_unlock(&agent.lock);
	thread_continue(thread);
}

void debug_await_resumption(struct thread *thread)
{
	pthread_mutex_lock(&agent.lock);
	wait_while_suspended(thread->debuggee);
	pthread_mutex_unlock(&agent.lock);
}

struct errand {
	void (*action)(struct debuggee *debuggee);
};

static void run_errand(struct thread *target, void *context)
{
	((const struct errand *)context)->action(target->debuggee);
}

void with_thread_stopped(struct debuggee *debuggee, void (*action)(struct debuggee *debuggee))
{
	thread_inspect(agent.thread, debuggee->thread, run_errand, &(struct errand){ action });
}

static void note_stop(struct debuggee *debuggee)
{
	debuggee->stands_still = true;
}

void await_suspended_threads(void)
{
	if (!some_may_run)
		return;
	for (struct debuggee *next = all_debuggees(); next; next = next->next) {
		if (next->suspensions > 0 && !next->stands_still)
			with_thread_stopped(next, note_stop);
	}
	some_may_run = false;
}

void leave_compiled_frames(struct debuggee *debuggee)
{
	adaptive_leave_compiled_frames(debuggee->thread);
}

void note_heap_change(void)
{
	for (struct debuggee *next = all_debuggees(); next; next = next->next)
		with_thread_stopped(next, leave_compiled_frames);
}
