/*
 * Records what the collector lets a program see: cleared references, and a full heap.
 *
 * The collector is conservative, so what it finds differs from run to run. A recording therefore
 * clears references only in collections that it starts itself, at recorded places. A replay clears
 * the references that the trace names, and its heap has no limit.
 */
#include "vmstub/classfile/table.h"
#include "vmstub/runtime/classes.h"
#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/references.h"
#include "vmstub/trace/track.h"

enum {
	COLLECTIONS_PER_CLEARING = 16,
	TIME_TO_QUEUE = 500 * MICROSECOND
};

/* For each identity that the trace will clear: a root that holds the reference, once it is made. */
static struct table doomed;
static struct object *not_made;

/* Since the last clearing. */
static unsigned collections;
static bool has_new_references;

static bool is_due;

static const void *as_key(uint64_t identity)
{
	return (const void *)(uintptr_t)(identity * 0x9e3779b97f4a7c15U);
}

/* The word after the runtime's. */
static uint64_t *identity_of(const struct object *reference)
{
	return (uint64_t *)runtime_word(reference) + 1;
}

void expect_cleared(uint64_t identity)
{
	if (identity)
		table_put(&doomed, as_key(identity), &not_made);
}

void trace_reference_made(struct thread *thread, struct object *reference)
{
	if (!is_traced(thread))
		return;
	uint64_t identity = *identity_of(reference) = ++thread->track->names;

	if (!__atomic_load_n(&has_new_references, __ATOMIC_RELAXED))
		__atomic_store_n(&has_new_references, true, __ATOMIC_RELAXED);
	if (tracing.is_replay && table_get(&doomed, as_key(identity))) {
		struct object **root = heap_allocate_root();

		*root = reference;
		table_put(&doomed, as_key(identity), root);
	}
}

/* A clearing costs one more collection, so it is put off while no referents can pile up. */
void trace_collection_ended(void)
{
	if (!tracing.mode || tracing.is_replay ||
	    (++collections < COLLECTIONS_PER_CLEARING && !has_new_references))
		return;
	__atomic_store_n(&is_due, true, __ATOMIC_RELAXED);
	if (this_thread)
		thread_ask_to_yield(this_thread);
}

bool take_due_collection(void)
{
	return __atomic_load_n(&is_due, __ATOMIC_RELAXED) &&
	       __atomic_exchange_n(&is_due, false, __ATOMIC_RELAXED);
}

static void repeat_clearing(struct track *track)
{
	for (uint64_t identity; (identity = expect(track, RECORD_CLEARED)->numbers[0]);
	     consume(track)) {
		struct object **root = table_get(&doomed, as_key(identity));

		if (!root || !*root)
			depart("a collection without one of its references");
		clear_reference(*root);
		heap_free_root(root);
		table_put(&doomed, as_key(identity), &not_made);
	}
	consume(track);
}

static void note_cleared(struct object *reference)
{
	spool_number(this_thread->track, RECORD_CLEARED, *identity_of(reference));
}

static void pass_clearing(struct thread *thread, bool soft_ones_too)
{
	if (tracing.is_replay) {
		repeat_clearing(thread->track);
	} else {
		collect_and_clear(soft_ones_too, note_cleared);
		spool_number(thread->track, RECORD_CLEARED, 0);
		collections = 0;
		has_new_references = false;
		take_due_collection();
	}
	announce_cleared_references();
}

/* The thread that queues the references gets some time, before the heap fills again. */
void pass_due_collection(struct thread *thread)
{
	uint32_t never_changed = 0;

	pass_clearing(thread, false);
	trace_futex_wait(thread, &never_changed, 0, monotonic_now() + TIME_TO_QUEUE);
}

void trace_collect(struct thread *thread)
{
	trace_alone(thread);
	pass_clearing(thread, false);
}

bool trace_expects_full_heap(const struct thread *thread)
{
	return is_traced(thread) && thread->track->expects_full_heap;
}

bool trace_heap_was_full(struct thread *thread, size_t size)
{
	if (upcoming.clock != clock_of(thread->track) || upcoming.numbers[2] != size)
		return false;
	struct record here = record_at_place(thread->track, RECORD_HEAP_FULL);

	return upcoming.numbers[0] == here.numbers[0] && upcoming.numbers[1] == here.numbers[1];
}

void trace_heap_is_full(struct thread *thread, size_t size)
{
	struct record record = record_at_place(thread->track, RECORD_HEAP_FULL);

	record.numbers[2] = size;
	if (tracing.is_replay)
		consume(thread->track);
	else
		spool_put(&record);
	trace_alone(thread);
	pass_clearing(thread, true);
}
