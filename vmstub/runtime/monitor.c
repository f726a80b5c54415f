/*
 * Monitors, waiting, sleeping and parking, on futexes.
 *
 * Objects never move, so an object's lock word is itself the futex and no monitor is ever
 * allocated. It holds the owner, how often the owner has entered again, and whether another thread
 * may be asleep on it. Threads in Object.wait queue in a table that is hashed by the object.
 */
#include "vmstub/runtime/monitor.h"

#include <time.h>

#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/futex.h"
#include "vmstub/runtime/java.h"
#include "vmstub/trace/hooks.h"

#define OWNER_MASK ((uint32_t)MAX_LOCK_ID)
#define CONTENDED 0x8000U
#define ONE_REENTRY 0x10000U
#define REENTRY_MASK 0xffff0000U

enum {
	SPINS = 100,
	QUEUE_COUNT = 256,
};

struct waiter {
	struct waiter *next;
	struct thread *thread;
	const struct object *object;
	bool is_notified;
};

static struct wait_queue {
	pthread_mutex_t lock;
	struct waiter *first;
} queues[QUEUE_COUNT] = { [0 ... QUEUE_COUNT - 1] = { PTHREAD_MUTEX_INITIALIZER, NULL } };

int64_t deadline_after(int64_t count, int64_t unit)
{
	struct timespec now;
	int64_t deadline;

	clock_gettime(CLOCK_MONOTONIC, &now);
	/* Whether there is a deadline must not depend on the time, which is not traced here. */
	if (__builtin_mul_overflow(count < 0 ? 0 : count, unit, &deadline) ||
	    deadline > INT64_MAX / 2)
		return NO_DEADLINE;
	return deadline + now.tv_sec * SECOND + now.tv_nsec;
}

static uint32_t lock_word(const struct object *object)
{
	return __atomic_load_n(&object->lock, __ATOMIC_RELAXED);
}

static bool change_lock(struct object *object, uint32_t from, uint32_t to)
{
	return __atomic_compare_exchange_n(&object->lock, &from, to, false, __ATOMIC_SEQ_CST,
					   __ATOMIC_RELAXED);
}

bool monitor_is_held(const struct thread *thread, const struct object *object)
{
	return (lock_word(object) & OWNER_MASK) == thread->head.lock_id;
}

/* Waits until the lock is free, and sets it to held. The caller has passed the barrier. */
static void acquire(struct thread *thread, struct object *object, uint32_t held)
{
	for (int spin = 0; spin < (is_traced(thread) ? 1 : SPINS); spin++) {
		if (lock_word(object) == 0 && change_lock(object, 0, held))
			return;
		__builtin_ia32_pause();
	}
	thread->head.awaited_monitor = object;
	thread_set_status(thread, THREAD_BLOCKED);
	/* Others may be asleep too, so a thread that has come this far keeps the flag set. */
	for (trace_write(thread, object); !change_lock(object, 0, held | CONTENDED);
	     trace_write(thread, object)) {
		uint32_t word = lock_word(object);

		if (word && change_lock(object, word, word | CONTENDED))
			futex_wait(thread, &object->lock, word | CONTENDED, NO_DEADLINE);
	}
	thread_set_status(thread, THREAD_RUNNABLE);
	thread->head.awaited_monitor = NULL;
}

/* Frees the lock, however often it was entered. Returns what acquire needs to restore it. */
static uint32_t release(struct object *object)
{
	uint32_t word = __atomic_exchange_n(&object->lock, 0, __ATOMIC_SEQ_CST);

	if (word & CONTENDED)
		futex_wake(&object->lock, 1);
	return word & ~CONTENDED;
}

bool monitor_enter(struct thread *thread, struct object *object)
{
	trace_write(thread, object);
	if (!monitor_is_held(thread, object)) {
		acquire(thread, object, thread->head.lock_id);
		return true;
	}
	if ((lock_word(object) & REENTRY_MASK) == REENTRY_MASK) {
		/* Only recursion enters a monitor so often. */
		throw_new(thread, "java/lang/StackOverflowError", NULL);
		return false;
	}
	__atomic_fetch_add(&object->lock, ONE_REENTRY, __ATOMIC_RELAXED);
	return true;
}

static bool check_owner(struct thread *thread, struct object *object)
{
	trace_write(thread, object);
	if (monitor_is_held(thread, object))
		return true;
	throw_new(thread, "java/lang/IllegalMonitorStateException", "current thread is not owner");
	return false;
}

bool monitor_exit(struct thread *thread, struct object *object)
{
	if (!check_owner(thread, object))
		return false;
	if (lock_word(object) & REENTRY_MASK)
		__atomic_fetch_sub(&object->lock, ONE_REENTRY, __ATOMIC_RELAXED);
	else
		release(object);
	return true;
}

void thread_wake(struct thread *target)
{
	__atomic_fetch_add(&target->wakeups, 1, __ATOMIC_SEQ_CST);
	futex_wake(&target->wakeups, 1);
}

static bool *interrupt_flag(const struct thread *thread)
{
	return &FIELD(bool, thread->head.java_thread, "interrupted");
}

/* Blocks until *flag, which belongs to holder, is set, or the thread is interrupted or too late. */
static void block_until(struct thread *thread, struct object *holder, const bool *flag,
			int64_t deadline, enum thread_status status)
{
	uint32_t wakeups;

	thread_set_status(thread, status);
	do {
		wakeups = __atomic_load_n(&thread->wakeups, __ATOMIC_SEQ_CST);
		trace_touch(thread, holder, thread->head.java_thread);
	} while (!__atomic_load_n(flag, __ATOMIC_SEQ_CST) &&
		 !__atomic_load_n(interrupt_flag(thread), __ATOMIC_SEQ_CST) &&
		 futex_wait(thread, &thread->wakeups, wakeups, deadline));
	thread_set_status(thread, THREAD_RUNNABLE);
}

static bool take_interrupt(struct thread *thread)
{
	trace_write(thread, thread->head.java_thread);
	return __atomic_exchange_n(interrupt_flag(thread), false, __ATOMIC_SEQ_CST);
}

static struct wait_queue *lock_queue(const struct object *object)
{
	struct wait_queue *queue = &queues[(uintptr_t)object / sizeof(*object) % QUEUE_COUNT];

	pthread_mutex_lock(&queue->lock);
	return queue;
}

/* Finds the link to waiter, or the end of the queue, and points it at replacement. */
static void relink(const struct object *object, const struct waiter *waiter,
		   struct waiter *const *replacement)
{
	struct wait_queue *queue = lock_queue(object);
	struct waiter **link = &queue->first;

	while (*link != waiter)
		link = &(*link)->next;
	*link = *replacement;
	pthread_mutex_unlock(&queue->lock);
}

void monitor_wait(struct thread *thread, struct object *object, int64_t deadline)
{
	struct waiter waiter = { NULL, thread, object, false }, *self = &waiter;

	if (!check_owner(thread, object))
		return;
	relink(object, NULL, &self);
	uint32_t held = release(object);

	thread->head.awaited_monitor = object;
	block_until(thread, object, &waiter.is_notified, deadline,
		    deadline == NO_DEADLINE ? THREAD_WAITING : THREAD_TIMED_WAITING);
	thread->head.awaited_monitor = NULL;
	trace_write(thread, object);
	relink(object, &waiter, &waiter.next);
	acquire(thread, object, held);
	/* A waiter that was notified too returns normally, so that the notification is not lost. */
	if (!waiter.is_notified && take_interrupt(thread))
		throw_new(thread, "java/lang/InterruptedException", NULL);
}

void monitor_notify(struct thread *thread, struct object *object, bool all)
{
	if (!check_owner(thread, object))
		return;
	struct wait_queue *queue = lock_queue(object);

	for (struct waiter *waiter = queue->first; waiter; waiter = waiter->next) {
		if (waiter->object != object || waiter->is_notified)
			continue;
		__atomic_store_n(&waiter->is_notified, true, __ATOMIC_SEQ_CST);
		thread_wake(waiter->thread);
		if (!all)
			break;
	}
	pthread_mutex_unlock(&queue->lock);
}

void thread_sleep(struct thread *thread, int64_t deadline)
{
	static const bool never;

	block_until(thread, thread->head.java_thread, &never, deadline, THREAD_SLEEPING);
	if (take_interrupt(thread))
		throw_new(thread, "java/lang/InterruptedException", "sleep interrupted");
}

void thread_park(struct thread *thread, int64_t deadline)
{
	block_until(thread, thread->head.java_thread, &thread->has_permit, deadline,
		    deadline == NO_DEADLINE ? THREAD_PARKED : THREAD_TIMED_PARKED);
	__atomic_store_n(&thread->has_permit, false, __ATOMIC_SEQ_CST);
}

void thread_unpark(struct thread *target)
{
	if (!__atomic_exchange_n(&target->has_permit, true, __ATOMIC_SEQ_CST))
		thread_wake(target);
}
