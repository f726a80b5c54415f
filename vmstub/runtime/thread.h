/*
 * Java threads, one native thread each, and their yield points.
 *
 * Throughout the runtime, a function that takes a thread and fails returns NULL or false and leaves
 * an exception pending in thread->head.exception.
 */
#ifndef VMSTUB_THREAD_H
#define VMSTUB_THREAD_H

#include "vmstub/runtime/layout.h"

/* Lives in the collected heap, so that it outlasts whoever still wants to wake it. */
struct thread {
	struct thread_head head;
	uintptr_t overflow_limit; /* head.stack_limit while nobody asks the thread to yield */
	uint32_t wakeups;         /* a futex that counts the calls of thread_wake */
	uint32_t hash_state;      /* generates identity hashes */
	bool has_permit;          /* for LockSupport.park */
	bool is_daemon;
	bool is_overflowing; /* it uses the stack's reserve, to make a StackOverflowError */
	const struct pending_load *loading;  /* the classes whose supertypes it is loading */
	struct trace_request *trace_request; /* another thread wants this one's stack trace */
};

/* The values of Thread.threadStatus. */
enum thread_status {
	THREAD_TERMINATED = 0x002,
	THREAD_RUNNABLE = 0x005,
	THREAD_SLEEPING = 0x0e1,
	THREAD_WAITING = 0x191,
	THREAD_TIMED_WAITING = 0x1a1,
	THREAD_PARKED = 0x291,
	THREAD_TIMED_PARKED = 0x2a1,
	THREAD_BLOCKED = 0x401,
};

enum {
	MAX_LOCK_ID = 0x7fff
};

#define NO_DEADLINE INT64_MAX

extern struct thread_head *live_threads;

static inline bool failed(const struct thread *thread)
{
	return __builtin_expect(thread->head.exception != NULL, 0);
}

/*
 * The slow path of a yield point. Throws StackOverflowError if the stack is really low; otherwise
 * restores stack_limit and calls adaptive_yielded.
 */
void thread_yield_point(struct thread *thread);

/* Makes each live thread take the slow path at its next yield point. Any thread may call it. */
void threads_ask_to_yield(void);

/* Calls visit for each live thread, while none can start or end. Any thread may call it. */
void threads_visit(void (*visit)(struct thread *thread, void *context), void *context);

/* Runs body on the first Java thread, and waits for it. False if the thread cannot be made. */
bool thread_run_main(void (*body)(struct thread *thread), size_t default_stack_size);

/* Makes java_thread, an instance of java.lang.Thread, stand for thread. */
void thread_bind(struct thread *thread, struct object *java_thread);

/* Starts a native thread for java_thread. A stack_size of 0 means the default. */
bool thread_start(struct thread *thread, struct object *java_thread, size_t stack_size);

/* Reports a pending exception as uncaught, marks the Java thread dead and wakes its joiners. */
void thread_finish(struct thread *thread);

/* Waits until only daemon threads are left. */
void threads_await_non_daemons(void);

/* Returns the thread that java_thread stands for, or NULL if it is not alive. */
struct thread *thread_of(struct object *java_thread);

void thread_set_status(struct thread *thread, enum thread_status status);

#endif
