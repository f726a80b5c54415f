/* Starts and ends threads, keeps the list of the live ones, and serves their yield points. */
#include "vmstub/runtime/thread.h"

#define GC_THREADS
#define GC_NO_THREAD_REDIRECTS
#include <gc.h>
#include <sched.h>
#include <string.h>
#include <unistd.h>

#include "vmstub/debug/hooks.h"
#include "vmstub/interp/interp.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/futex.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/monitor.h"
#include "vmstub/runtime/options.h"
#include "vmstub/runtime/process.h"
#include "vmstub/runtime/resolve.h"
#include "vmstub/runtime/text.h"
#include "vmstub/trace/hooks.h"

enum {
	/* Frames are larger here than on HotSpot, and programs expect to recurse as deeply. */
	STACK_FACTOR = 6,
	/* Below the limit: room to make a StackOverflowError, for the largest frame, and for C. */
	STACK_RESERVE = 256 << 10,
	STACK_MARGIN = 1280 << 10,
	SMALLEST_STACK = 64 << 10,
	/* A replay overflows where the trace says, and its frames may be larger until then. */
	EXACT_REPLAY_FACTOR = 2,
	REPLAY_FACTOR = 48,
};

struct launch {
	struct thread *thread;
	void (*body)(struct thread *thread);
	size_t usable_stack;
};

struct thread_head *live_threads;
_Thread_local struct thread *this_thread;

static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;

static bool lock_id_is_used[MAX_LOCK_ID + 1];
static uint32_t threads_made, non_daemons;

void thread_use_stack_reserve(struct thread *thread, bool use)
{
	uintptr_t old = thread->overflow_limit;

	thread->overflow_limit = use ? old - STACK_RESERVE : old + STACK_RESERVE;
	/* This fails, as it should, if a request to yield has come in. */
	__atomic_compare_exchange_n(&thread->head.stack_limit, &old, thread->overflow_limit, false,
				    __ATOMIC_RELAXED, __ATOMIC_RELAXED);
}

void thread_pause(struct thread *thread)
{
	pthread_mutex_unlock(&thread->running);
}

void thread_continue(struct thread *thread)
{
	for (;; debug_await_resumption(thread)) {
		while (__atomic_load_n(&thread->inspectors, __ATOMIC_ACQUIRE))
			sched_yield();
		pthread_mutex_lock(&thread->running);
		if (!__atomic_load_n(&thread->is_held, __ATOMIC_SEQ_CST))
			return;
		thread_pause(thread);
	}
}

bool thread_yield_point(struct thread *thread)
{
	bool is_stack_low = (uintptr_t)__builtin_frame_address(0) < thread->overflow_limit;

	if (is_stack_low && !is_traced(thread)) {
		throw_stack_overflow(thread);
		return false;
	}
	bool was_asked = __atomic_exchange_n(&thread->head.stack_limit, thread->overflow_limit,
					     __ATOMIC_SEQ_CST) == UINTPTR_MAX;

	if (__atomic_load_n(&thread->inspectors, __ATOMIC_SEQ_CST) ||
	    __atomic_load_n(&thread->is_held, __ATOMIC_SEQ_CST)) {
		thread_pause(thread);
		thread_continue(thread);
	}
	if (was_asked)
		adaptive_yielded(thread);
	return is_traced(thread) && trace_tick(thread, is_stack_low);
}

void thread_ask_to_yield(struct thread *thread)
{
	__atomic_store_n(&thread->head.stack_limit, UINTPTR_MAX, __ATOMIC_SEQ_CST);
}

static void ask_to_yield(struct thread *thread, void *context)
{
	(void)context;
	thread_ask_to_yield(thread);
}

void thread_inspect(struct thread *thread, struct thread *target,
		    void (*inspect)(struct thread *target, void *context), void *context)
{
	thread_pause(thread);
	__atomic_add_fetch(&target->inspectors, 1, __ATOMIC_SEQ_CST);
	thread_ask_to_yield(target);
	pthread_mutex_lock(&target->running);
	__atomic_sub_fetch(&target->inspectors, 1, __ATOMIC_SEQ_CST);
	inspect(target, context);
	pthread_mutex_unlock(&target->running);
	thread_continue(thread);
}

void threads_visit(void (*visit)(struct thread *thread, void *context), void *context)
{
	pthread_mutex_lock(&list_lock);
	for (struct thread_head *head = live_threads; head; head = head->next)
		visit((struct thread *)head, context);
	pthread_mutex_unlock(&list_lock);
}

void threads_ask_to_yield(void)
{
	threads_visit(ask_to_yield, NULL);
}

/* Returns NULL if there are too many. A spectator leaves the others their ids and hashes. */
static struct thread *new_thread(bool is_daemon, bool is_spectator)
{
	struct thread *thread = heap_allocate_scanned(sizeof(*thread));
	uint32_t id = is_spectator ? MAX_LOCK_ID : 1;

	pthread_mutex_init(&thread->running, NULL);
	thread->is_daemon = is_daemon;
	thread->head.countdown = INT64_MAX;
	pthread_mutex_lock(&list_lock);
	while (id <= MAX_LOCK_ID && lock_id_is_used[id])
		id++;
	if (id <= MAX_LOCK_ID) {
		lock_id_is_used[id] = true;
		thread->head.lock_id = id;
		thread->hash_state = (is_spectator ? id : ++threads_made) * 0x9e3779b9U;
		thread->head.next = live_threads;
		__atomic_store_n(&live_threads, &thread->head, __ATOMIC_RELEASE);
		non_daemons += !is_daemon;
		if (tracing.mode && !is_spectator)
			trace_thread_created(thread);
	}
	pthread_mutex_unlock(&list_lock);
	return id <= MAX_LOCK_ID ? thread : NULL;
}

static void remove_thread(struct thread *thread)
{
	struct thread_head **link = &live_threads;

	pthread_mutex_lock(&list_lock);
	while (*link != &thread->head)
		link = &(*link)->next;
	*link = thread->head.next;
	lock_id_is_used[thread->head.lock_id] = false;
	non_daemons -= !thread->is_daemon;
	bool was_last = !thread->is_daemon && !non_daemons;

	pthread_mutex_unlock(&list_lock);
	if (was_last)
		futex_wake(&non_daemons, ALL_WAITERS);
}

void threads_await_non_daemons(struct thread *thread)
{
	for (uint32_t count; (count = __atomic_load_n(&non_daemons, __ATOMIC_SEQ_CST));)
		futex_wait(thread, &non_daemons, count, NO_DEADLINE);
}

static void *run_thread(void *argument)
{
	const struct launch *launch = argument;
	struct thread *thread = launch->thread;

	thread->stack_base = __builtin_frame_address(0);
	__atomic_store_n(&this_thread, thread, __ATOMIC_RELEASE);
	thread->head.tid = gettid();
	thread->overflow_limit = (uintptr_t)__builtin_frame_address(0) - launch->usable_stack;
	thread->head.stack_limit = thread->overflow_limit;
	adaptive_thread_started(&thread->head);
	thread_continue(thread);
	trace_thread_begins(thread);
	launch->body(thread);
	trace_alone(thread);
	thread_pause(thread);
	remove_thread(thread);
	trace_thread_ends(thread);
	return NULL;
}

static bool launch_thread(struct thread *thread, void (*body)(struct thread *thread),
			  size_t stack_size)
{
	struct launch *launch = heap_allocate_scanned(sizeof(*launch));
	pthread_attr_t attributes;
	pthread_t handle;

	if (!stack_size || (tracing.is_replay && stack_size < vm_options.stack_size))
		stack_size = vm_options.stack_size;
	stack_size = stack_size < SMALLEST_STACK ? SMALLEST_STACK : stack_size;
	stack_size = stack_size > INT32_MAX ? INT32_MAX : stack_size;
	if (tracing.is_replay)
		stack_size *= tracing.is_exact ? EXACT_REPLAY_FACTOR : REPLAY_FACTOR;
	*launch = (struct launch){ thread, body, stack_size * STACK_FACTOR };
	pthread_attr_init(&attributes);
	pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
	pthread_attr_setstacksize(&attributes, launch->usable_stack + STACK_RESERVE + STACK_MARGIN);
	int error = is_traced(thread) && is_replaying() ? (int)trace_value(0) : 0;

	if (!error && (error = GC_pthread_create(&handle, &attributes, run_thread, launch)) &&
	    tracing.is_replay)
		vm_fatal("cannot start a thread that the recorded run had: %s", strerror(error));
	if (is_traced(thread) && !tracing.is_replay)
		trace_value(error);

	pthread_attr_destroy(&attributes);
	if (error)
		remove_thread(thread);
	else if (is_traced(thread))
		trace_thread_launched(thread);
	return !error;
}

bool thread_spawn(void (*body)(struct thread *thread), bool is_spectator)
{
	if (this_thread && !is_spectator)
		trace_alone(this_thread);
	struct thread *thread = new_thread(true, is_spectator);

	return thread && launch_thread(thread, body, 0);
}

static int32_t *status_field(struct object *java_thread)
{
	return &FIELD(int32_t, java_thread, "threadStatus");
}

void thread_set_status(struct thread *thread, enum thread_status status)
{
	if (!thread->head.java_thread)
		return;
	trace_write(thread, thread->head.java_thread);
	*status_field(thread->head.java_thread) = status;
}

static struct thread **native_thread_field(struct object *java_thread)
{
	return &FIELD(struct thread *, java_thread, "eetop");
}

struct thread *thread_of(struct object *java_thread)
{
	return __atomic_load_n(native_thread_field(java_thread), __ATOMIC_SEQ_CST);
}

void thread_bind(struct thread *thread, struct object *java_thread)
{
	thread->head.java_thread = java_thread;
	*status_field(java_thread) = THREAD_RUNNABLE;
	__atomic_store_n(native_thread_field(java_thread), thread, __ATOMIC_SEQ_CST);
}

/* Calls a private method of Thread, which a subclass may have a namesake of. */
static void call_thread_method(struct thread *thread, const char *name, const char *descriptor,
			       struct object *argument)
{
	struct method *method =
		find_method(base_class(thread, "java/lang/Thread"), name, descriptor);
	union slot arguments[] = { { .ref = thread->head.java_thread }, { .ref = argument } };

	call_method(thread, method, arguments);
	if (failed(thread) && argument)
		fprintf(stderr,
			"\nException: %s thrown from the UncaughtExceptionHandler in thread "
			"\"%s\"\n",
			external_name(thread->head.exception->class),
			string_text(REFERENCE_FIELD(thread->head.java_thread, "name")));
	take_exception(thread);
}

void thread_finish(struct thread *thread)
{
	struct object *java_thread = thread->head.java_thread;

	if (failed(thread))
		call_thread_method(thread, "dispatchUncaughtException", "(Ljava/lang/Throwable;)V",
				   take_exception(thread));
	call_thread_method(thread, "exit", "()V", NULL);
	debug_thread_ends(thread);
	monitor_enter(thread, java_thread);
	thread_set_status(thread, THREAD_TERMINATED);
	*native_thread_field(java_thread) = NULL;
	monitor_notify(thread, java_thread, true);
	monitor_exit(thread, java_thread);
}

static void run_java_thread(struct thread *thread)
{
	debug_thread_started(thread);
	call_virtual(thread, thread->head.java_thread, "run", "()V");
	thread_finish(thread);
}

bool thread_start(struct thread *thread, struct object *java_thread, size_t stack_size)
{
	trace_alone(thread);
	struct thread *child = new_thread(FIELD(bool, java_thread, "daemon"), false);

	if (child) {
		thread_bind(child, java_thread);
		if (launch_thread(child, run_java_thread, stack_size))
			return true;
		*status_field(java_thread) = THREAD_NEW;
		*native_thread_field(java_thread) = NULL;
	}
	throw_new(
		thread, "java/lang/OutOfMemoryError",
		"unable to create native thread: possibly out of memory or process/resource limits "
		"reached");
	return false;
}
