/* Keeps the threads' clocks and turns, and hands their hooks to the scheduler that is in use. */
#include <sched.h>
#include <stdlib.h>

#include "vmstub/adaptive/adaptive.h"
#include "vmstub/classfile/arena.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/futex.h"
#include "vmstub/trace/track.h"

enum {
	NO_TURN,
	HAS_TURN,
	SLEEPS_FOR_TURN
};

/* Numbers of different threads differ from this bit up. */
enum {
	NAME_BITS = 40
};

struct track *tracks[THREAD_LIMIT];
struct array off_heap;

static bool records_in_parallel(void)
{
	return tracing.mode == TRACE_PARALLEL && !tracing.is_replay;
}

int64_t monotonic_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000 + now.tv_nsec;
}

void stop_in(struct track *track, uint64_t ticks)
{
	track->clock_base = clock_of(track) + ticks - 1;
	track->thread->head.countdown = (int64_t)ticks - 1;
}

struct record record_at_clock(const struct track *track, enum record_kind kind)
{
	return (struct record){ .kind = kind, .thread = track->id, .clock = clock_of(track) };
}

/* Compiled code has no frame for a native that it has replaced by instructions. */
static bool count_frame(struct method *method, uint32_t bci, void *context)
{
	struct record *record = context;

	if (record->numbers[0] == 0 && !method->bytecode)
		return true;
	if (record->numbers[0]++ == 0)
		record->numbers[1] = bci;
	return true;
}

struct record record_at_place(const struct track *track, enum record_kind kind)
{
	struct record record = record_at_clock(track, kind);

	walk_stack(track->thread, count_frame, &record);
	return record;
}

struct record record_at_step(const struct track *track, enum record_kind kind)
{
	struct record record = record_at_clock(track, kind);

	record.numbers[0] = track->thread->head.steps;
	return record;
}

void give_turn(struct track *track)
{
	if (__atomic_exchange_n(&track->turn, HAS_TURN, __ATOMIC_SEQ_CST) == SLEEPS_FOR_TURN)
		kernel_futex_wake(&track->turn, 1);
}

bool await_turn(struct track *track, int64_t deadline)
{
	bool has_turn, is_in_time = true;

	thread_pause(track->thread);
	do {
		uint32_t none = NO_TURN;

		__atomic_compare_exchange_n(&track->turn, &none, SLEEPS_FOR_TURN, false,
					    __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
		has_turn = none == HAS_TURN;
		if (!has_turn)
			is_in_time = kernel_futex_wait(&track->turn, SLEEPS_FOR_TURN, deadline);
	} while (!has_turn && is_in_time);
	if (has_turn)
		__atomic_store_n(&track->turn, NO_TURN, __ATOMIC_SEQ_CST);
	thread_continue(track->thread);
	if (has_turn && tracing.is_replay)
		prepare_for_upcoming(track);
	return has_turn;
}

void trace_thread_created(struct thread *child)
{
	static uint64_t threads_made;
	struct track **track = &tracks[child->head.lock_id];

	if (!*track)
		*track = must_have(malloc(sizeof(**track)));
	**track = (struct track){ .thread = child,
				  .id = child->head.lock_id,
				  .names = ++threads_made << NAME_BITS };
	child->track = *track;
	child->head.countdown = 0;
	stop_in(*track, NEVER_AGAIN);
	if (tracing.mode == TRACE_PARALLEL)
		child->head.owner = owner_token(child->head.lock_id);
	child->head.off_heap = &off_heap.header;
	if (!off_heap.owner)
		off_heap.owner = child->head.owner;
}

void trace_thread_launched(struct thread *child)
{
	if (tracing.mode == TRACE_SERIAL)
		serial_add(child->track);
	else if (tracing.is_replay && !this_thread)
		give_turn(child->track);
}

void trace_thread_begins(struct thread *thread)
{
	if (!is_traced(thread))
		return;
	if (tracing.mode == TRACE_SERIAL)
		serial_begin(thread->track);
	else if (tracing.is_replay)
		await_turn(thread->track, NO_DEADLINE);
	else
		parallel_return(thread->track);
}

void trace_thread_ends(struct thread *thread)
{
	if (!is_traced(thread))
		return;
	thread->head.steps++;
	if (tracing.mode == TRACE_SERIAL)
		serial_leave();
	else if (tracing.is_replay)
		replay_thread_ends(thread->track);
	else
		parallel_end(thread->track);
}

void mark_progress(void)
{
	if (tracing.mode == TRACE_SERIAL)
		serial_mark();
	else
		parallel_mark();
}

static void spool_at_clock(const struct track *track, enum record_kind kind)
{
	struct record record = record_at_clock(track, kind);

	spool_put(&record);
}

/* Code and references change only here, at a yield point that a replay can find again. */
static bool do_due_work(struct track *track)
{
	bool compiles = adaptive_take_deferred_work(), collects = take_due_collection();

	if (!compiles && !collects)
		return false;
	bool is_disturbed =
		has_barriers(track->thread) && parallel_alone(track, RECORD_END_AT_TICK);

	is_disturbed |= compiles && adaptive_do_deferred_work(track->thread);
	if (collects) {
		spool_at_clock(track, RECORD_COLLECT);
		pass_due_collection(track->thread);
	}
	return is_disturbed || collects;
}

bool trace_tick(struct thread *thread, bool is_stack_low)
{
	struct track *track = thread->track;

	if (is_stack_low && tracing.is_replay)
		stop_replay(
			"the replay needs more stack than the recorded run; give a larger -Xss");
	if (tracing.is_replay)
		return replay_tick(track);
	if (__atomic_exchange_n(&track->wants_mark, false, __ATOMIC_RELAXED))
		spool_at_clock(track, RECORD_MARK_AT_TICK);
	bool is_disturbed =
		tracing.mode == TRACE_SERIAL ? serial_tick(track) : parallel_tick(track);

	is_disturbed |= do_due_work(track);
	if (is_stack_low) {
		spool_at_clock(track, RECORD_OVERFLOW);
		throw_stack_overflow(thread);
	}
	return is_disturbed;
}

void trace_inlined_tick(struct thread *thread)
{
	if (tracing.is_replay)
		prepare_for_upcoming(thread->track);
}

/* Returns whether the recorder of a parallel run has something to do at this step. */
static bool take_step(struct thread *thread)
{
	if (!has_barriers(thread))
		return false;
	thread->head.steps++;
	if (tracing.is_replay)
		replay_step(thread->track);
	return !tracing.is_replay;
}

void trace_alone(struct thread *thread)
{
	if (take_step(thread))
		parallel_alone(thread->track, RECORD_END_AT_STEP);
}

void trace_publish(struct thread *thread)
{
	if (!take_step(thread))
		return;
	struct record mark = record_at_step(thread->track, RECORD_MARK_AT_STEP);

	spool_put(&mark);
}

void trace_go_outside(struct thread *thread)
{
	if (take_step(thread))
		parallel_leave(thread->track);
	else if (is_traced(thread) && tracing.mode == TRACE_SERIAL)
		serial_leave();
	thread_pause(thread);
}

void trace_come_back(struct thread *thread)
{
	thread_continue(thread);
	if (is_traced(thread) && tracing.mode == TRACE_SERIAL)
		serial_return(thread->track);
	else if (is_traced(thread) && records_in_parallel())
		parallel_return(thread->track);
}

bool trace_futex_wait(struct thread *thread, uint32_t *word, uint32_t expected, int64_t deadline)
{
	if (tracing.mode == TRACE_SERIAL)
		return *word != expected || serial_wait(thread->track, word, deadline);
	trace_go_outside(thread);
	bool is_in_time = tracing.is_replay || kernel_futex_wait(word, expected, deadline);

	trace_come_back(thread);
	return deadline == NO_DEADLINE || trace_value(is_in_time);
}

void trace_futex_wake(uint32_t *word, int count)
{
	if (tracing.mode == TRACE_SERIAL)
		serial_wake(word, count);
	else if (!tracing.is_replay)
		kernel_futex_wake(word, count);
}

void trace_yield(struct thread *thread)
{
	if (tracing.mode == TRACE_SERIAL) {
		serial_yield(thread->track);
		return;
	}
	trace_go_outside(thread);
	if (!tracing.is_replay)
		sched_yield();
	trace_come_back(thread);
}

void trace_spin(struct thread *thread)
{
	enum {
		SPINS_PER_YIELD = 64
	};

	if (is_traced(thread) && ++thread->track->spins % SPINS_PER_YIELD == 0)
		trace_yield(thread);
}

bool trace_access_slowly(struct thread *thread, struct object *object, bool writes)
{
	if (tracing.is_replay)
		return replay_place(thread->track, false);
	return parallel_take(thread->track, RECORD_END_AT_PLACE, object, writes ? object : NULL);
}

bool trace_hoisted_access(struct thread *thread, struct object *object, bool writes)
{
	if (tracing.is_replay)
		return replay_place(thread->track, true);
	if (parallel_try(thread->track, object, writes))
		return false;
	struct record leave = record_at_place(thread->track, RECORD_LEAVE);

	spool_put(&leave);
	return true;
}

void trace_touch_slowly(struct thread *thread, struct object *read, struct object *written)
{
	if (tracing.is_replay)
		replay_step(thread->track);
	else
		parallel_take(thread->track, RECORD_END_AT_STEP, read, written);
}
