/* The natives of Thread. */
#include <sched.h>
#include <sys/prctl.h>

#include "vmstub/natives/support.h"
#include "vmstub/runtime/monitor.h"

NATIVE(current_thread)
{
	return reference(thread->head.java_thread);
}

NATIVE(yield_processor)
{
	if (is_traced(thread))
		trace_yield(thread);
	else
		sched_yield();
	return NOTHING;
}

NATIVE(sleep_for)
{
	if (args[0].j < 0)
		throw_new(thread, "java/lang/IllegalArgumentException",
			  "timeout value is negative");
	else
		thread_sleep(thread, deadline_after(args[0].j, MILLISECOND));
	return NOTHING;
}

NATIVE(start)
{
	int64_t stack_size = FIELD(int64_t, args[0].ref, "stackSize");

	return integer(thread_start(thread, args[0].ref, stack_size > 0 ? stack_size : 0));
}

NATIVE(is_alive)
{
	trace_read(thread, args[0].ref);
	return integer(thread_of(args[0].ref) != NULL);
}

NATIVE(holds_lock)
{
	return integer(require(thread, args[0].ref) && monitor_is_held(thread, args[0].ref));
}

NATIVE(interrupt)
{
	trace_read(thread, args[0].ref);
	struct thread *target = thread_of(args[0].ref);

	if (target)
		thread_wake(target);
	return NOTHING;
}

static void list_thread(struct thread *thread, void *list)
{
	if (thread->head.java_thread && thread_of(thread->head.java_thread))
		list_add(list, thread->head.java_thread);
}

NATIVE(get_threads)
{
	struct list threads = { 0 };

	trace_alone(thread);
	threads_visit(list_thread, &threads);
	return reference(list_to_array(thread, &threads, "java/lang/Thread"));
}

NATIVE(set_native_name)
{
	if (args[0].ref == thread->head.java_thread)
		prctl(PR_SET_NAME, string_text(args[1].ref));
	return NOTHING;
}

const struct native thread_natives[] = {
	IN_CLASS("java/lang/Thread"),
	METHOD("currentThread", current_thread),
	METHOD("yield", yield_processor),
	METHOD("sleep", sleep_for),
	METHOD("start", start),
	METHOD("isAlive", is_alive),
	METHOD("holdsLock", holds_lock),
	METHOD("interrupt", interrupt),
	METHOD("getThreads", get_threads),
	METHOD("setPriority", do_nothing),
	METHOD("clearInterruptEvent", do_nothing),
	METHOD("setNativeName", set_native_name),
	END_OF_NATIVES,
};
