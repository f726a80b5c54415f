/* Appends records to a slot's open batch, seals full batches, and marks code as freed. */
#include <stdlib.h>

#include "libjitlog/format/packing.h"
#include "libjitlog/record/recorder.h"

enum {
	FIRST_CAPACITY = 128,
	SMALLEST_BATCH = 2048,
	LARGEST_BATCH = 16384,
	CODE_PER_OPEN_BYTE = 128,
	CODE_PER_UNPACKED_BYTE = 12,
	BUDGET_PER_OPEN_BYTE = 16,
	TICKET_INDEX_SHIFT = 8,
	TICKET_SERIAL_SHIFT = 32,
};

_Static_assert(BATCH_LOGS <= 1 << TICKET_INDEX_SHIFT &&
		       JITLOG_MAX_BLOCKS <= 1 << (TICKET_SERIAL_SHIFT - TICKET_INDEX_SHIFT),
	       "a ticket holds a position, an index and a serial");

/* Unpacked logs must stay a small share of the code and of the budget, so batches start small. */
static size_t sealing_size(struct jitlog_anchor *anchor)
{
	uint64_t size = OBSERVE(anchor->header.code_bytes) / CODE_PER_OPEN_BYTE;
	uint64_t share = anchor->recorder->budget / BUDGET_PER_OPEN_BYTE;

	if (size < SMALLEST_BATCH)
		size = SMALLEST_BATCH;
	if (size > LARGEST_BATCH || anchor->recorder->compression == JITLOG_COMPRESS_NONE)
		size = LARGEST_BATCH;
	return size < share ? size : share;
}

/* zlib saves a quarter of most logs, and adds half to the cost of recording. */
static enum jitlog_compression compression_now(const struct jitlog_anchor *anchor)
{
	const struct recorder *recorder = anchor->recorder;
	uint64_t held = OBSERVE(anchor->header.log_bytes);
	bool is_small = held < OBSERVE(anchor->header.code_bytes) / CODE_PER_UNPACKED_BYTE &&
			held < recorder->budget / 2;

	return recorder->compression == JITLOG_COMPRESS_DEFAULT && is_small ? JITLOG_COMPRESS_NONE
									    : recorder->compression;
}

void jl_batch_count(struct block *batch, const struct record *record)
{
	batch->log_count++;
	if (!record->has_code)
		PUBLISH(batch->has_dead, true);
	if (!record->dropped && record->confidence >= batch->trust)
		batch->trust = record->confidence + 1;
}

struct block *jl_batch_make(const struct jitlog_anchor *anchor, const struct block *old,
			    struct span raw, const struct record_history *history)
{
	enum jitlog_compression compression = compression_now(anchor);
	uint8_t *buffer = compression == JITLOG_COMPRESS_NONE ? NULL : malloc(raw.size);
	struct span packed = { buffer, buffer ? jl_deflate(raw, buffer, compression) : 0 };
	struct span payload = packed.size ? packed : raw;
	struct block_header header = {
		.type = BLOCK_BATCH,
		.deflated = packed.size != 0,
		.word_count = (history->next_position + LOGS_PER_WORD - 1) / LOGS_PER_WORD,
		.index = old->header.index,
		.raw_size = (uint32_t)raw.size,
		.first_id = old->header.first_id,
		.last_id = history->id,
	};
	struct stream stream;

	if (jl_stream_new(anchor, &stream, header, payload.size)) {
		stream_publish(&stream,
			       put_bytes(stream_end(&stream), payload.bytes, payload.size));
		stream.block->serial = old->serial;
	}
	free(buffer);
	return stream.block;
}

void jl_batch_replace(struct jitlog_anchor *anchor, struct block *old, struct block *batch)
{
	memcpy(batch->words, old->words, batch->header.word_count * sizeof(*batch->words));
	jl_directory_set(anchor, batch->header.index, batch);
}

/* A batch that was hit stays as it is, since a new checksum would hide the damage. */
static void seal(struct jitlog_anchor *anchor, struct slot *slot)
{
	struct block *open = slot->batch.block, *sealed = NULL;

	if (slot->batch.size && jl_block_is_whole(anchor, open))
		sealed = jl_batch_make(anchor, open,
				       (struct span){ payload_of(open), slot->batch.size },
				       &slot->history);
	pthread_mutex_lock(&anchor->recorder->lock);
	slot->batch.block = NULL;
	open->is_open = false;
	if (sealed) {
		sealed->log_count = open->log_count;
		sealed->has_dead = open->has_dead;
		sealed->trust = open->trust;
		jl_batch_replace(anchor, open, sealed);
	}
	pthread_mutex_unlock(&anchor->recorder->lock);
}

static bool open_batch(struct jitlog_anchor *anchor, struct slot *slot, uint64_t id, size_t room)
{
	struct recorder *recorder = anchor->recorder;
	struct block_header header = { .type = BLOCK_BATCH,
				       .word_count = BATCH_WORDS,
				       .first_id = id };

	if (!jl_directory_find(anchor, &header.index) ||
	    !jl_stream_new(anchor, &slot->batch, header,
			   room + (is_busy(anchor) ? sealing_size(anchor) : FIRST_CAPACITY)))
		return false;
	recorder->batch_serial = recorder->batch_serial % UINT32_MAX + 1;
	slot->batch.block->serial = recorder->batch_serial;
	slot->batch.block->is_open = true;
	slot->history = (struct record_history){ 0 };
	slot->batch_index = header.index;
	jl_directory_set(anchor, header.index, slot->batch.block);
	return true;
}

static bool grow_batch(struct jitlog_anchor *anchor, struct slot *slot, size_t room)
{
	size_t capacity = slot->batch.size + slot->batch.size / 8 + FIRST_CAPACITY,
	       limit = sealing_size(anchor);

	if (!jl_stream_move(&slot->batch, (capacity < limit ? capacity : limit) + room))
		return false;
	jl_directory_set(anchor, slot->batch_index, slot->batch.block);
	return true;
}

static bool make_room(struct jitlog_anchor *anchor, struct slot *slot, const struct record *record)
{
	size_t room = record_room(record);

	/* Appending to a batch whose header was hit would lose more logs, or write astray. */
	if (slot->batch.block && !jl_header_is_whole(anchor, slot->batch.block))
		seal(anchor, slot);
	if (slot->batch.block && stream_room(&slot->batch) >= room)
		return true;
	pthread_mutex_lock(&anchor->recorder->lock);

	bool made = slot->batch.block ? grow_batch(anchor, slot, room)
				      : open_batch(anchor, slot, record->id, room);

	pthread_mutex_unlock(&anchor->recorder->lock);
	return made;
}

uint64_t jl_batch_append(struct jitlog_anchor *anchor, struct slot *slot, struct record *record)
{
	if (!make_room(anchor, slot, record))
		return 0;

	struct block *batch = slot->batch.block;
	uint64_t ticket = (uint64_t)batch->serial << TICKET_SERIAL_SHIFT |
			  (uint64_t)slot->batch_index << TICKET_INDEX_SHIFT |
			  slot->history.next_position;

	record->position = slot->history.next_position;
	jl_batch_count(batch, record);
	stream_publish(&slot->batch,
		       jl_put_record(stream_end(&slot->batch), &slot->history, record));
	if (slot->history.next_position == BATCH_LOGS || slot->batch.size >= sealing_size(anchor))
		seal(anchor, slot);
	return ticket;
}

void jitlog_code_freed(struct jitlog_anchor *anchor, uint64_t ticket)
{
	if (!anchor || !ticket)
		return;

	uint32_t position = ticket % BATCH_LOGS;

	pthread_mutex_lock(&anchor->recorder->lock);

	struct block *batch = jl_directory_get(anchor, (uint32_t)ticket >> TICKET_INDEX_SHIFT);

	if (batch && batch->serial == ticket >> TICKET_SERIAL_SHIFT &&
	    jl_header_is_whole(anchor, batch) &&
	    position / LOGS_PER_WORD < batch->header.word_count) {
		uint64_t *word = &batch->words[position / LOGS_PER_WORD];

		if (is_guarded(*word))
			PUBLISH(*word, guard((uint32_t)*word | 1U << position % LOGS_PER_WORD));
		PUBLISH(batch->has_dead, true);
	}
	pthread_mutex_unlock(&anchor->recorder->lock);
}
