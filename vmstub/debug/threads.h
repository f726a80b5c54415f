/* The program's threads as the agent knows them, and their suspension. */
#ifndef VMSTUB_DEBUG_THREADS_H
#define VMSTUB_DEBUG_THREADS_H

#include "vmstub/debug/agent.h"

/* Lives in the collected heap. */
struct debuggee {
	struct debuggee *next; /* in the list that all_debuggees() made last */
	struct thread *thread;
	int32_t suspensions;
	uint32_t resumptions; /* frame IDs hold until the next */
	bool stands_still;    /* it is suspended, and known to have stopped */
	bool is_at_event;     /* it waits where it can invoke methods */
	bool traces_calls;
	struct step *step;
	struct invocation *invocation;

	/* The thread itself uses these, without the lock. */
	const struct object *reported_exception;
	bool has_jumped;
};

/* A thread of the program takes the agent's lock so. Both wait while it is suspended. */
struct debuggee *enter_agent(struct thread *thread);
void leave_agent(struct thread *thread);

/* The rest needs the lock. */
struct debuggee *debuggee_of(struct thread *thread);

/* Lists the threads, oldest first, also those that have no live java.lang.Thread. */
struct debuggee *all_debuggees(void);

/* Reads the ID of a thread, which must be running. */
struct debuggee *get_debuggee(struct command *command);

/* Returns NULL if java_thread has not started, or has ended. */
struct debuggee *find_debuggee(const struct object *java_thread);

/* Suspensions nest. Those of all threads also hold for threads that start later. */
void suspend_threads(struct debuggee *debuggee, enum suspend_policy policy);
void resume_threads(struct debuggee *debuggee, enum suspend_policy policy);
void release_all_threads(void);

/* For the thread itself. It gives up the lock while it waits. */
void wait_while_suspended(struct debuggee *debuggee);

/* These three are for the agent's thread. The first calls action while the frames stand still. */
void with_thread_stopped(struct debuggee *debuggee, void (*action)(struct debuggee *debuggee));
void await_suspended_threads(void);

/* Compiled frames may have kept values of the heap that a debugger has changed since. */
void note_heap_change(void);

/* Sends the thread's present compiled frames to the interpreter. They must stand still. */
void leave_compiled_frames(struct debuggee *debuggee);

#endif
