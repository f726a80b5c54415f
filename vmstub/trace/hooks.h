/*
 * What the runtime tells the recorder and the replayer of whole runs. A hook that takes a thread is
 * called by that thread, with no lock of the runtime's held, and does nothing if it is not traced.
 *
 * A thread's clock counts its yield points: the entries of methods that have bytecode, and the
 * jumps that do not lead forward. Its steps count the calls of the hooks that say so, and of
 * monitor operations. Both must come out the same in every tier, since a replay goes by them.
 */
#ifndef VMSTUB_TRACE_HOOKS_H
#define VMSTUB_TRACE_HOOKS_H

#include <time.h>

#include "vmstub/runtime/thread.h"
#include "vmstub/trace/format.h"

struct tracing {
	enum trace_mode mode;
	bool is_replay;
	bool is_exact; /* compilations are recorded, or repeated from the trace */
	bool analyses; /* compiled code leaves out the barriers that it can prove needless */
};

extern struct tracing tracing;

static inline bool is_traced(const struct thread *thread)
{
	return __builtin_expect(thread->track != NULL, 0);
}

/* start.c */

/* Call after the options. It may add to them, and ends the process if the trace is unusable. */
void trace_open(void);

/* Call when the adaptive system has started. */
void trace_begin(void);
void trace_exit(int status);

/* threads.c */

/* The first comes before the child's native thread is made, and the second if it has been. */
void trace_thread_created(struct thread *child);
void trace_thread_launched(struct thread *child);
void trace_thread_begins(struct thread *thread);
void trace_thread_ends(struct thread *thread);

/*
 * The slow path of a yield point. Returns true if other threads may have written memory, or if
 * code has changed: the innermost frame must then go on in the interpreter.
 */
bool trace_tick(struct thread *thread, bool is_stack_low);

/* The same where compiled code cannot stop, at the entry of a method that it has inlined. */
void trace_inlined_tick(struct thread *thread);

/* Call when a compiled frame goes on in the interpreter. */
void trace_frame_replaced(struct thread *thread);

/* A step. No other thread runs from here until this one's next step, access or yield point. */
void trace_alone(struct thread *thread);

/* A step. Other threads run between the two, and nothing there may touch the heap or the trace. */
void trace_go_outside(struct thread *thread);
void trace_come_back(struct thread *thread);

/* These stand for the functions of runtime/futex.h, and for sched_yield(). */
bool trace_futex_wait(struct thread *thread, uint32_t *word, uint32_t expected, int64_t deadline);
void trace_futex_wake(uint32_t *word, int count);
void trace_yield(struct thread *thread);

/* Yields now and then, as the thread that this one waits for may need its turn. */
void trace_spin(struct thread *thread);

/* Barriers. The thread may use the objects until its next step, access or yield point. */

/* What the barriers take for the object that holds all memory outside the heap. */
extern struct array off_heap;

/* For a bytecode or a method of Unsafe, whose place is saved. The result is as trace_tick()'s. */
bool trace_access_slowly(struct thread *thread, struct object *object, bool writes);

/* For a barrier that was moved out of a loop, and so must not wait. */
bool trace_hoisted_access(struct thread *thread, struct object *object, bool writes);
void trace_touch_slowly(struct thread *thread, struct object *read, struct object *written);

static inline uint32_t *owner_word(struct object *object)
{
	return &((struct array *)object)->owner;
}

static inline bool is_barred(const struct thread *thread, struct object *object, bool writes)
{
	return __atomic_load_n(owner_word(object), __ATOMIC_RELAXED) &
	       __atomic_load_n(&thread->head.barriers[writes], __ATOMIC_RELAXED);
}

static inline bool has_barriers(const struct thread *thread)
{
	return __builtin_expect(thread->head.owner != 0, 0);
}

static inline void trace_access(struct thread *thread, struct object *object, bool writes)
{
	if (has_barriers(thread) && is_barred(thread, object ?: &off_heap.header, writes))
		trace_access_slowly(thread, object ?: &off_heap.header, writes);
}

/* A step, for the runtime's own accesses. NULL stands for off_heap. */
static inline void trace_touch(struct thread *thread, struct object *read, struct object *written)
{
	if (!has_barriers(thread))
		return;
	read = read ?: &off_heap.header;
	written = written ?: &off_heap.header;
	thread->head.steps++;
	if (is_barred(thread, read, false) || is_barred(thread, written, true))
		trace_touch_slowly(thread, read, written);
}

static inline void trace_write(struct thread *thread, struct object *object)
{
	trace_touch(thread, object, object);
}

static inline void trace_read(struct thread *thread, struct object *object)
{
	if (!has_barriers(thread))
		return;
	thread->head.steps++;
	if (is_barred(thread, object ?: &off_heap.header, false))
		trace_touch_slowly(thread, object ?: &off_heap.header, NULL);
}

/* A step. What the thread has done so far comes before all that other threads do from now on. */
void trace_publish(struct thread *thread);

/* inputs.c: each returns what it was given, or in a replay what the recorded run gave it. */

static inline bool is_replaying(void)
{
	return tracing.is_replay && this_thread && this_thread->track;
}

int64_t trace_value(int64_t value);
int64_t trace_time(clockid_t clock, int64_t nanoseconds);
const char *trace_text(const char *text);

/* A replay does not evaluate the expression. */
#define TRACED_VALUE(expression) trace_value(is_replaying() ? 0 : (int64_t)(expression))
#define TRACED_TEXT(expression) trace_text(is_replaying() ? NULL : (expression))

/* calls.c */

enum {
	SYSTEM_CALL_ARGUMENTS = 6
};

typedef int64_t system_caller(long number, const long words[SYSTEM_CALL_ARGUMENTS]);

/* Records a system call that call makes, or repeats its outcome. */
int64_t trace_system_call(struct thread *thread, system_caller *call, long number,
			  long words[SYSTEM_CALL_ARGUMENTS]);

/* memory.c: like realloc(), with the same addresses in each run, and zeroes for what is new. */
void *trace_reallocate(struct thread *thread, void *memory, size_t size);

/* classes.c */
void trace_class_read(const struct loader *loader, const char *name, const uint8_t *bytes,
		      size_t size);
void trace_class_linked(struct class *class);

/* collector.c */
void trace_reference_made(struct thread *thread, struct object *reference);
void trace_collection_ended(void);
void trace_collect(struct thread *thread);

/* Tells whether the recorded run found the heap full here. The first is a quicker "maybe". */
bool trace_expects_full_heap(const struct thread *thread);
bool trace_heap_was_full(struct thread *thread, size_t size);

/* Call it if so, or if the heap is full. It clears soft references, to make room. */
void trace_heap_is_full(struct thread *thread, size_t size);

/* compilations.c */
void trace_compilation(struct thread *thread, const struct method *method, int level, int32_t bci);
void trace_retirement(struct thread *thread, uint32_t compilation);

/* For the compiler's inputs that depend on timing. */
uint64_t trace_answer(uint64_t answer);
const struct class *trace_class_answer(const struct class *answer);

#endif
