/*
 * Keeps an anchor within its budget. It gives up, each kind from the oldest on: what belongs to
 * freed code and data; whole logs of live code, from the most trusted down; and last their stubs.
 */
#include <stdlib.h>

#include "libjitlog/format/packing.h"
#include "libjitlog/record/recorder.h"

enum {
	BUDGET_PER_SPARE_BYTE = 16,
	MOST_SPARE_BYTES = 256 * 1024,
	/* A stage is the confidence from which it turns live logs into stubs, or one of these. */
	STAGE_DEAD = JITLOG_MAX_CONFIDENCE + 1,
	STAGE_EVERYTHING = -1,
};

struct victim {
	uint64_t age;
	uint32_t index;
};

/* A batch on its way to a smaller one. */
struct rewrite {
	uint8_t *start, *out;
	struct record_history history;
	struct block *tally;
	uint64_t evicted;
};

static bool sift(struct rewrite *rewrite, const struct block *batch, struct span raw, int stage)
{
	struct cursor in = cursor_over(raw);
	struct record_history history = { 0 };
	struct record record;

	while (cursor_left(&in)) {
		jl_take_record(&in, &history, &record);
		if (in.failed || record.position / LOGS_PER_WORD >= batch->header.word_count)
			return false;

		/* A bit that was hit must not pass for freed code; its word goes on as damage. */
		bool freed = is_guarded(batch->words[record.position / LOGS_PER_WORD]) &&
			     is_freed(batch->words, record.position);
		bool goes = freed || !record.has_code || stage == STAGE_EVERYTHING;

		if (!record.dropped && (goes || record.confidence >= stage)) {
			make_stub(&record, JITLOG_EVICTED);
			rewrite->evicted++;
		}
		if (!goes) {
			rewrite->out = jl_put_record(rewrite->out, &rewrite->history, &record);
			jl_batch_count(rewrite->tally, &record);
		}
	}
	return true;
}

static void finish(struct jitlog_anchor *anchor, struct block *batch, const struct rewrite *rewrite)
{
	struct span raw = { rewrite->start, (size_t)(rewrite->out - rewrite->start) };

	if (raw.size) {
		struct block *smaller = jl_batch_make(anchor, batch, raw, &rewrite->history);

		if (!smaller)
			return;
		smaller->log_count = rewrite->tally->log_count;
		smaller->trust = rewrite->tally->trust;
		jl_batch_replace(anchor, batch, smaller);
	} else {
		jl_directory_set(anchor, batch->header.index, NULL);
	}
	TALLY(anchor->header.evicted, rewrite->evicted);
}

static void shrink_batch(struct jitlog_anchor *anchor, struct block *batch, int stage)
{
	struct span stored = { payload_of(batch), (uint32_t)batch->header.state };
	size_t size = batch->header.deflated ? batch->header.raw_size : stored.size;
	/* A record's differences may grow when the one before it goes. */
	uint8_t *buffer = malloc(2 * size + BATCH_LOGS * record_room(&(struct record){ 0 }));

	if (!buffer)
		return;

	struct rewrite rewrite = { buffer + size, buffer + size, .tally = &(struct block){ 0 } };
	struct span raw = batch->header.deflated ? (struct span){ buffer, size } : stored;

	if ((!batch->header.deflated || jl_inflate(stored, buffer, size) == JITLOG_OK) &&
	    sift(&rewrite, batch, raw, stage))
		finish(anchor, batch, &rewrite);
	free(buffer);
}

static void evict(struct jitlog_anchor *anchor, struct block *block, int stage)
{
	if (block->header.type == BLOCK_COPY) {
		jl_copy_evict(anchor, block);
	} else if (block->header.type == BLOCK_TOMBSTONE) {
		jl_copy_forget(anchor, block);
	} else if (jl_block_is_whole(anchor, block)) {
		shrink_batch(anchor, block, stage);
	} else if (stage == STAGE_EVERYTHING) {
		TALLY(anchor->header.evicted, block->log_count);
		jl_directory_set(anchor, block->header.index, NULL);
	}
}

static bool is_victim(const struct jitlog_anchor *anchor, const struct block *block, int stage)
{
	if (block->header.type == BLOCK_COPY)
		return true;
	if (block->header.type == BLOCK_TOMBSTONE)
		return stage == STAGE_EVERYTHING ||
		       (block->header.first_id >= anchor->header.lost_first &&
			block->header.last_id <= anchor->header.lost_last);
	if (block->header.type != BLOCK_BATCH || block->is_open)
		return false;
	return stage == STAGE_DEAD ? block->has_dead : block->trust > stage;
}

/*
 * A copy goes with the logs that follow its data's birth, which most likely are its own. If the
 * birth is unknown, it outlasts all that may need it.
 */
static uint64_t age_of(const struct block_header *header)
{
	return header->type == BLOCK_BATCH || header->first_id > 1 ? header->first_id
								   : header->last_id + 1;
}

static int compare_ages(const void *left, const void *right)
{
	const struct victim *a = left, *b = right;

	return (a->age > b->age) - (a->age < b->age);
}

static bool holds_over(struct jitlog_anchor *anchor, uint64_t limit)
{
	return OBSERVE(anchor->header.log_bytes) > limit;
}

/* Evicts somewhat more than it must, so that the directory is not searched for every log. */
static void run_stage(struct jitlog_anchor *anchor, struct victim *victims, int stage)
{
	uint64_t budget = anchor->recorder->budget, spare = budget / BUDGET_PER_SPARE_BYTE;
	uint64_t goal = budget - (spare < MOST_SPARE_BYTES ? spare : MOST_SPARE_BYTES);
	size_t count = 0;

	if (!holds_over(anchor, budget))
		return;
	for (uint32_t i = 0; i < anchor->recorder->capacity; i++) {
		const struct block *block = jl_directory_get(anchor, i);

		if (!block || !is_victim(anchor, block, stage) ||
		    !jl_header_is_whole(anchor, block))
			continue;
		victims[count++] = (struct victim){ age_of(&block->header), i };
	}
	qsort(victims, count, sizeof(*victims), compare_ages);
	for (size_t i = 0; i < count && holds_over(anchor, goal); i++)
		evict(anchor, jl_directory_get(anchor, victims[i].index), stage);
}

void jl_keep_budget(struct jitlog_anchor *anchor)
{
	struct recorder *recorder = anchor->recorder;

	if (!holds_over(anchor, recorder->budget))
		return;
	pthread_mutex_lock(&recorder->lock);

	struct victim *victims = malloc((recorder->capacity + 1) * sizeof(*victims));

	if (victims) {
		run_stage(anchor, victims, STAGE_DEAD);
		if (holds_over(anchor, recorder->budget))
			jl_slots_close_idle(anchor);
		for (int stage = STAGE_DEAD; stage >= STAGE_EVERYTHING; stage--)
			run_stage(anchor, victims, stage);
	}
	pthread_mutex_unlock(&recorder->lock);
	free(victims);
}
