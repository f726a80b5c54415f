/*
 * Java threads, one native thread each, and their yield points.
 *
 * Throughout the runtime, a function that takes a thread and fails returns NULL or false and leaves
 * an exception pending in thread->head.exception.
 */
#ifndef VMSTUB_THREAD_H
#define VMSTUB_THREAD_H

#include <pthread.h>

#include "vmstub/runtime/layout.h"

/* Lives in the collected heap, so that it outlasts whoever still wants to wake it. */
struct thread {
	struct thread_head head;
	uintptr_t overflow_limit; /* head.stack_limit while nobody asks the thread to yield */
	uint32_t wakeups;         /* a futex that counts the calls of thread_wake */
	uint32_t hash_state;      /* generates identity hashes */
	bool has_permit;          /* for LockSupport.park */
	bool is_daemon;
	bool is_out_of_memory;              /* it is making an OutOfMemoryError */
	bool ran_out_of_memory;             /* ever */
	const struct pending_load *loading; /* the classes whose supertypes it is loading */
	pthread_mutex_t running; /* held by the thread, except while its frames stand still */
	const void *stack_base,
		*stopped_at; /* the part of its stack in use at the last collection */
	uint32_t inspectors; /* how many threads wait for that, to walk its stack */
	bool is_held; /* a debugger has suspended it, so its next pause lasts until that ends */
	struct debuggee *debuggee;
	struct track *track; /* NULL unless it is recorded or replayed */
};

#define NO_DEADLINE INT64_MAX

extern struct thread_head *live_threads;

/* For signal handlers and the collector's callbacks. All other code is given its thread. */
extern _Thread_local struct thread *this_thread;

static inline bool failed(const struct thread *thread)
{
	return __builtin_expect(thread->head.exception != NULL, 0);
}

/*
 * The slow path of a yield point. Throws StackOverflowError if the stack is really low; otherwise
 * restores stack_limit and calls adaptive_yielded. Returns what trace_tick() does, or false.
 */
bool thread_yield_point(struct thread *thread);

/* Lets the thread use the part of its stack that is kept for making a StackOverflowError. */
void thread_use_stack_reserve(struct thread *thread, bool use);

/* A thread that may block calls these before and after. Between them, its frames stand still. */
void thread_pause(struct thread *thread);
void thread_continue(struct thread *thread);

/* Calls inspect once target's frames stand still, at a yield point or in a pause. */
void thread_inspect(struct thread *thread, struct thread *target,
		    void (*inspect)(struct thread *target, void *context), void *context);

/* Make one live thread, or each, take the slow path at its next yield point. For any thread. */
void thread_ask_to_yield(struct thread *thread);
void threads_ask_to_yield(void);

/* Calls visit for each live thread, while none can start or end. Any thread may call it. */
void threads_visit(void (*visit)(struct thread *thread, void *context), void *context);

/*
 * Runs body on a new daemon thread, which has no java.lang.Thread yet. A spectator never gets one,
 * and the program cannot tell that it is there.
 */
bool thread_spawn(void (*body)(struct thread *thread), bool is_spectator);

/* Makes java_thread, an instance of java.lang.Thread, stand for thread. */
void thread_bind(struct thread *thread, struct object *java_thread);

/* Starts a native thread for java_thread. A stack_size of 0 means the default. */
bool thread_start(struct thread *thread, struct object *java_thread, size_t stack_size);

/* Reports a pending exception as uncaught, marks the Java thread dead and wakes its joiners. */
void thread_finish(struct thread *thread);

/* Waits until only daemon threads are left. */
void threads_await_non_daemons(struct thread *thread);

/* Returns the thread that java_thread stands for, or NULL if it is not alive. */
struct thread *thread_of(struct object *java_thread);

void thread_set_status(struct thread *thread, enum thread_status status);

#endif
