/* Lends slots to compilations. A slot is never freed, so the list is walked without the lock. */
#include <stdlib.h>
#include <unistd.h>

#include "libjitlog/record/recorder.h"

static _Thread_local pid_t known_tid;

static uint64_t own_tid(void)
{
	if (!known_tid)
		known_tid = gettid();
	return (uint64_t)known_tid;
}

static uint64_t next_id(struct jitlog_anchor *anchor)
{
	return __atomic_load_n(&anchor->header.last_id, __ATOMIC_SEQ_CST) + 1;
}

static bool try_take(struct slot *slot, uint64_t mark)
{
	uint64_t idle = 0;

	return !OBSERVE(slot->taken) &&
	       __atomic_compare_exchange_n(&slot->taken, &idle, mark, false, __ATOMIC_SEQ_CST,
					   __ATOMIC_RELAXED);
}

static struct slot *add_slot(struct jitlog_anchor *anchor, uint64_t mark)
{
	struct block_header header = { .type = BLOCK_SLOT };
	struct slot *slot = malloc(sizeof(*slot));
	struct stream stream;

	if (!slot || !jl_directory_find(anchor, &header.index) ||
	    !jl_stream_new(anchor, &stream, header, sizeof(struct slot_words))) {
		free(slot);
		return NULL;
	}
	*slot = (struct slot){ .next = anchor->recorder->slots,
			       .taken = mark,
			       .block = stream.block };
	*words_of(slot) = (struct slot_words){ 0 };
	jl_directory_set(anchor, header.index, slot->block);
	TALLY(anchor->header.log_bytes, jl_cost(slot));
	PUBLISH(anchor->recorder->slots, slot);
	return slot;
}

struct slot *jl_slot_take(struct jitlog_anchor *anchor)
{
	struct recorder *recorder = anchor->recorder;
	struct slot *slot = OBSERVE(recorder->slots);
	uint64_t mark = next_id(anchor);

	while (slot && !try_take(slot, mark))
		slot = slot->next;
	if (!slot) {
		pthread_mutex_lock(&recorder->lock);
		/* Eviction may have held an idle slot, but only while it had the lock. */
		for (slot = recorder->slots; slot && !try_take(slot, mark);)
			slot = slot->next;
		if (!slot)
			slot = add_slot(anchor, mark);
		pthread_mutex_unlock(&recorder->lock);
	}
	if (slot)
		PUBLISH(words_of(slot)->tid, own_tid());
	return slot;
}

void jl_slot_release(struct slot *slot)
{
	PUBLISH(words_of(slot)->progress, 0);
	PUBLISH(words_of(slot)->transient_bytes, 0);
	PUBLISH(words_of(slot)->tid, 0);
	PUBLISH(slot->taken, 0);
}

void jitlog_suspend(struct jitlog *log)
{
	if (log)
		PUBLISH(words_of(log->slot)->tid, 0);
}

void jitlog_resume(struct jitlog *log)
{
	if (log)
		PUBLISH(words_of(log->slot)->tid, own_tid());
}

static void close_and_release(struct slot *slot)
{
	if (slot->batch.block)
		slot->batch.block->is_open = false;
	slot->batch.block = NULL;
	jl_slot_release(slot);
}

void jl_slots_close_idle(struct jitlog_anchor *anchor)
{
	for (struct slot *slot = anchor->recorder->slots; slot; slot = slot->next)
		if (try_take(slot, UINT64_MAX))
			close_and_release(slot);
}

/* The other threads are gone, perhaps in mid-append: only what they published can be trusted. */
void jl_slots_after_fork(struct jitlog_anchor *anchor)
{
	for (struct slot *slot = anchor->recorder->slots; slot; slot = slot->next) {
		bool is_suspended = words_of(slot)->progress && !words_of(slot)->tid;

		if (!slot->taken || is_suspended)
			continue;
		if (known_tid && words_of(slot)->tid == (uint64_t)known_tid)
			PUBLISH(words_of(slot)->tid, (uint64_t)gettid());
		else
			close_and_release(slot);
	}
}

void jl_thread_after_fork(void)
{
	known_tid = 0;
}

/* A compilation in progress can still come to read what is made now, so it counts as future. */
uint64_t jitlog_generation(struct jitlog_anchor *anchor)
{
	if (!anchor)
		return 0;

	uint64_t oldest = next_id(anchor);

	for (struct slot *slot = OBSERVE(anchor->recorder->slots); slot; slot = slot->next) {
		uint64_t taken = __atomic_load_n(&slot->taken, __ATOMIC_SEQ_CST);

		if (taken && taken < oldest)
			oldest = taken;
	}
	return oldest;
}
